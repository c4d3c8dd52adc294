import { ApiError } from "./api-error.js";
import { fieldsOf, hasFile, toJson } from "./fields.js";
import { fillPath } from "./path.js";
import type { Empty, EndpointsOf, InputOf, ReplyOf } from "./wire-types.js";

/** The options of `client`. Any other option of `fetch`, such as `credentials`, is passed on. */
export interface ClientOptions extends CallOptions {
  /** The global `fetch` unless given. */
  fetch?: (url: string, init: RequestInit) => Promise<Response>;
}

type CallOptions = Omit<RequestInit, "method" | "body">;

type Arguments<Input> = Empty extends Input ? [input?: Input & CallOptions] : [input: Input & CallOptions];

/** Calls an endpoint by its whole pattern, and gives its data. It throws an `ApiError` for all but a success. */
export interface Client<App, Endpoints = EndpointsOf<App>> {
  <Pattern extends keyof Endpoints>(
    pattern: Pattern,
    ...input: Arguments<InputOf<Pattern, Endpoints[Pattern]>>
  ): Promise<ReplyOf<Endpoints[Pattern]>>;
  /** The same call, but it gives the response: for its status and headers, or a body that is not JSON. */
  response<Pattern extends keyof Endpoints>(
    pattern: Pattern,
    ...input: Arguments<InputOf<Pattern, Endpoints[Pattern]>>
  ): Promise<{ json(): Promise<ReplyOf<Endpoints[Pattern]>> } & Response>;
}

type Input = CallOptions & { path?: Record<string, unknown>; query?: object; body?: unknown };

/**
 * A client for the endpoints of an app, which `base` is the URL of. Import only the app's type.
 *
 * @example
 * const api = client<typeof app>("/cgi-bin/shop.cgi");
 * const item = await api("GET /items/:id", { path: { id: 7 } });
 */
export function client<App>(base: string, { fetch: send = fetch, ...shared }: ClientOptions = {}): Client<App> {
  const response = async (pattern: string, { path, query, body, ...init }: Input = {}): Promise<Response> => {
    const headers = new Headers({ accept: "application/json, */*;q=0.1" });
    for (const given of [shared, init])
      new Headers(given.headers).forEach((value, name) => void headers.set(name, value));
    let content: FormData | string | undefined;
    if (hasFile(body)) {
      content = new FormData();
      for (const [name, value] of fieldsOf(body, true)) content.append(name, value);
      headers.delete("content-type");
    } else if (body !== undefined) {
      content = toJson(body);
      headers.set("content-type", "application/json");
    }
    const below = fillPath(pattern, path).replace(/[^/]+/g, encodeURIComponent);
    const search = String(new URLSearchParams(fieldsOf(query ?? {}, false) as [string, string][]));
    const url = (below ? base.replace(/\/$/, "") + below : base || "/") + (search && `?${search}`);
    const method = /^[A-Z-]+/.exec(pattern)?.[0] ?? (content ? "POST" : "GET");
    const answer = await send(url, { ...shared, ...init, method, headers, body: content });
    // By the type too, as Python's http.server sends every answer as a 200.
    const isProblem = /problem\+json/.test(typeOf(answer));
    if (answer.ok && !isProblem) return answer;
    throw new ApiError(answer, isProblem ? ((await answer.json().catch(() => ({}))) as object) : {});
  };
  const call = async (pattern: string, input?: Input): Promise<unknown> => {
    const answer = await response(pattern, input);
    if (/json/.test(typeOf(answer))) return answer.json();
    // A login page in place of the data must not pass for it.
    if (await answer.clone().text()) throw new ApiError(answer, { detail: "The answer is not JSON." });
    return undefined;
  };
  return Object.assign(call, { response }) as Client<App>;
}

const typeOf = (response: Response): string => response.headers.get("content-type") ?? "";
