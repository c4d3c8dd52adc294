import { assertStatus, reasonPhrase } from "./reason-phrases.js";

/** Response headers by name. An array is sent as one line for each item. */
export type HeaderMap = Readonly<Record<string, string | readonly string[]>>;

/** What every status exception accepts. */
export interface ExceptionOptions {
  /** Extra headers for the response. */
  headers?: HeaderMap;
  /** The underlying error. It is logged with a 5xx, and never shown. */
  cause?: unknown;
}

/** The options of a status that can say when to come back. */
export interface RetryOptions extends ExceptionOptions {
  /** Seconds to wait, or the time to come back. */
  retryAfter?: number | Date;
}

/**
 * Throw one anywhere below a handler, and it becomes the response.
 *
 * @example
 * throw new HttpException(418, "Short and stout");
 */
export class HttpException extends Error {
  readonly status: number;
  readonly headers: HeaderMap;

  constructor(status: number, message?: string, options: ExceptionOptions = {}) {
    assertStatus(status);
    super(message ?? reasonPhrase(status), options.cause === undefined ? undefined : { cause: options.cause });
    this.name = new.target.name;
    this.status = status;
    this.headers = options.headers ?? {};
  }
}

/** The base of every 3xx exception. */
export class Redirection extends HttpException {}

/** The base of every 4xx exception. Its message is shown to the client. */
export class ClientError extends HttpException {}

/** The base of every 5xx exception. Its message goes to the log alone. */
export class ServerError extends HttpException {}

/** @internal */
export function withHeader(
  options: ExceptionOptions | undefined,
  name: string,
  value: string | readonly string[],
): ExceptionOptions {
  return { ...options, headers: { ...options?.headers, [name]: value } };
}

/** @internal */
export function withRetryAfter(options: RetryOptions | undefined): ExceptionOptions | undefined {
  const after = options?.retryAfter;
  if (after === undefined) return options;
  return withHeader(options, "Retry-After", after instanceof Date ? after.toUTCString() : String(Math.ceil(after)));
}
