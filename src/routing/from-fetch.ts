import { headerVariable } from "../env/cgi-env.js";
import { encodePath } from "../env/self-url.js";
import type { CgiRequest, Handler } from "../request/request.js";
import { splitAtWildcard } from "../request/route-rest.js";
import { refuseAlteredUrl, sentBytes } from "../request/sent-bytes.js";
import { CgiResponse } from "../response/response.js";
import { HttpException } from "../status/http-exception.js";
import { NotImplemented } from "../status/server-errors.js";

/** The options of `fromFetch`. */
export interface FetchOptions {
  /**
   * What the app routes on: the path below the script (`"path_info"`, the default), what a router's `*` leaves of that
   * (`"rest"`), or the whole path that the client used (`"full"`).
   */
  path?: "path_info" | "rest" | "full";
}

/**
 * Runs an app that is written for the Fetch API, such as a Hono app. Bodies stream both ways, under `limits.upload`.
 *
 * @example
 * run(fromFetch(app.fetch));
 */
export function fromFetch(
  app: (request: Request) => Response | Promise<Response>,
  options: FetchOptions = {},
): Handler {
  return async (request) => {
    let refusal: HttpException | undefined;
    const response = await app(
      toFetchRequest(request, options, (error) => {
        if (error instanceof HttpException) refusal = error;
      }),
    );
    // The app would report our 413 or 408 as an error of its own.
    if (refusal) throw refusal;
    if (typeof response?.headers?.getSetCookie !== "function")
      throw new TypeError("The Fetch app returned no Response.");
    return fromFetchResponse(response);
  };
}

function toFetchRequest(request: CgiRequest, options: FetchOptions, onBodyError: (error: unknown) => void): Request {
  const { method, env, url, signal } = request;
  if (/^(?:CONNECT|TRACE|TRACK)$/i.test(method))
    throw new NotImplemented(`Fetch cannot represent a ${method} request.`);
  if (options.path !== "full") {
    url.pathname = encodePath(options.path === "rest" ? splitAtWildcard(request).rest : request.path);
    url.search = env.query_string;
  }
  refuseAlteredUrl(request, url.href);
  const headers = new Headers();
  // Fetch holds a header as bytes, one in each character.
  for (const name in env.headers()) headers.set(name, sentBytes(request, headerVariable(name)).toString("latin1"));
  headers.set("host", url.host);
  if (method === "GET" || method === "HEAD" || request.context.body.isEmpty)
    return new Request(url, { method, headers, signal });

  // The app gets the body decompressed, or else with the header that names its coding.
  if (request.context.body.isCompressed)
    for (const name of ["content-encoding", "content-length"]) headers.delete(name);
  const chunks = request.stream()[Symbol.asyncIterator]();
  const body = new ReadableStream<Uint8Array>(
    {
      async pull(controller): Promise<void> {
        try {
          const { done, value } = await chunks.next();
          if (done) controller.close();
          else controller.enqueue(value);
        } catch (error) {
          onBodyError(error);
          throw error;
        }
      },
    },
    { highWaterMark: 0 },
  );
  return new Request(url, { method, headers, signal, body, duplex: "half" });
}

function fromFetchResponse(response: Response): CgiResponse {
  const result = new CgiResponse(response.status, response.body);
  // Iteration gives each Set-Cookie on its own.
  for (const [name, value] of response.headers) {
    // Apps write a Location such as "/café" as text, which browsers read as UTF-8.
    if (name === "location") result.appendHeader(name, value);
    else result.headerList.appendBytes(name, value);
  }
  // A response that came from fetch() has been decompressed, but keeps the headers that say otherwise.
  if (response.url !== "" && response.headers.has("content-encoding")) {
    result.deleteHeader("content-encoding").deleteHeader("content-length");
  }
  return result.deleteHeader("connection").deleteHeader("keep-alive");
}
