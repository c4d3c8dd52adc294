import type { CgiRequest } from "../request/request.js";
import type { Reply } from "../response/response.js";
import type { OpenApiOptions } from "./openapi/options.js";

/**
 * The handler of a route that sends an OpenAPI 3.1 document of the routers that it is in. Nothing of that is loaded or
 * computed for any other route.
 *
 * @example
 * router({ "GET /openapi.json": openapi({ title: "Shop", version: "1" }) });
 */
export function openapi(options: OpenApiOptions): (request: CgiRequest) => Promise<Reply> {
  return async (request) => (await import("./openapi/document.js")).documentReply(request, options);
}
