/** One fault in what a call sent. */
export interface ApiIssue {
  /** Unset if the handler itself found the fault. */
  in?: "path" | "query" | "body";
  /** The field, with dots between its levels: `rows.0.qty`. */
  path: string;
  message: string;
}

/** What a call throws for an answer that is not a success, with its problem details (RFC 9457). */
export class ApiError extends Error {
  override name = "ApiError";
  declare readonly status: number;
  /** The reason phrase: `Not Found`. */
  declare readonly title: string | undefined;
  declare readonly detail: string | undefined;
  declare readonly issues: ApiIssue[];
  /** For its headers, and for a body that is not problem details. */
  declare readonly response: Response;

  /** @internal */
  constructor(response: Response, problem: Partial<ApiError>) {
    super(problem.detail ?? problem.title ?? `HTTP ${response.status}`);
    Object.assign(this, { status: response.status, issues: [] }, problem, { response });
  }
}
