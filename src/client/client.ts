import { ApiError } from "./api-error.js";
import { addFields, hasFile, toJson } from "./fields.js";
import { fillPath } from "./path.js";
import type { CallArguments, EndpointsOf, ReplyOf } from "./wire-types.js";

/** The options of `client`. Any other option of `fetch`, such as `credentials`, is passed on. */
export interface ClientOptions extends CallOptions {
  /** The global `fetch` unless given. */
  fetch?: (url: string, init: RequestInit) => Promise<Response>;
}

type CallOptions = Omit<RequestInit, "method" | "body">;

/** Calls an endpoint by its whole pattern, and gives its data. It throws an `ApiError` for all but a success. */
export interface Client<App> {
  <Pattern extends keyof EndpointsOf<App>>(
    pattern: Pattern,
    ...input: CallArguments<Pattern, EndpointsOf<App>[Pattern], CallOptions>
  ): Promise<ReplyOf<EndpointsOf<App>[Pattern]>>;
  /** The same call, but it gives the response: for its status and headers, or a body that is not JSON. */
  response<Pattern extends keyof EndpointsOf<App>>(
    pattern: Pattern,
    ...input: CallArguments<Pattern, EndpointsOf<App>[Pattern], CallOptions>
  ): Promise<{ json(): Promise<ReplyOf<EndpointsOf<App>[Pattern]>> } & Response>;
}

type Input = CallOptions & { path?: Record<string, unknown>; query?: object; body?: unknown };

/**
 * A client for the endpoints of an app, which `base` is the URL of. Import only the app's type.
 *
 * @example
 * const api = client<typeof app>("/cgi-bin/shop.cgi");
 * const item = await api("GET /items/:id", { path: { id: 7 } });
 */
export function client<App>(base: string, shared: ClientOptions = {}): Client<App> {
  const response = async (pattern: string, { path, query = {}, body, ...init }: Input = {}): Promise<Response> => {
    const headers = new Headers({ accept: "application/json" });
    for (const given of [shared, init])
      for (const [name, value] of new Headers(given.headers)) headers.set(name, value);
    const isForm = hasFile(body);
    const content = isForm ? addFields(new FormData(), body) : toJson(body);
    if (content && !isForm) headers.set("content-type", "application/json");
    const below = fillPath(pattern, path).replace(/[^/]+/g, encodeURIComponent);
    const search = `${addFields(new URLSearchParams(), query)}`;
    const url = (below ? base.replace(/\/$/, "") + below : base || "/") + (search && `?${search}`);
    const method = /^[\w-]+/.exec(pattern)?.[0] ?? (content ? "POST" : "GET");
    const answer = await (shared.fetch ?? fetch)(url, { ...shared, ...init, method, headers, body: content });
    // By the type too, as Python's http.server sends every answer as a 200.
    if (hasType(answer, /problem/)) throw new ApiError(answer, (await answer.json().catch(() => ({}))) as object);
    if (!answer.ok) throw new ApiError(answer, {});
    return answer;
  };
  const call = async (pattern: string, input?: Input): Promise<unknown> => {
    const answer = await response(pattern, input);
    if (hasType(answer, /json/)) return answer.json();
    // A login page in place of the data must not pass for it.
    if (await answer.clone().text()) throw new ApiError(answer, { detail: "Not JSON" });
    return undefined;
  };
  call.response = response;
  return call as Client<App>;
}

const hasType = (response: Response, type: RegExp): boolean => type.test(`${response.headers.get("content-type")}`);
