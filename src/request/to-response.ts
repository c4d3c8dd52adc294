import { serverErrorStatus } from "../env/indirect.js";
import { CgiResponse, type Reply, respond } from "../response/response.js";
import { Html } from "../template/markup.js";
import type { CgiRequest } from "./request.js";

/**
 * Turns any reply into a response that is finished and is yours to change. This is what middleware needs.
 *
 * @example
 * const timed = (handler: Handler): Handler => async (request) => {
 *   const start = Date.now();
 *   const response = await toResponse(await handler(request), request);
 *   return response.setHeader("Server-Timing", `app;dur=${Date.now() - start}`);
 * };
 */
export async function toResponse(reply: Reply, request: CgiRequest): Promise<CgiResponse> {
  return finishReply(reply, request);
}

/** @internal A promise only if the response must wait for something, as a file's does. */
export function finishReply(reply: Reply, request: CgiRequest): CgiResponse | Promise<CgiResponse> {
  const { env, context } = request;
  const isText = typeof reply === "string" || reply instanceof Html;
  if (!isText && !(reply instanceof CgiResponse)) throw new TypeError(notAReply(reply));
  const response = isText ? respond(reply) : reply.copy();
  if (response.status === response.defaultStatus) response.status = serverErrorStatus(env) ?? response.status;
  const { complete } = response;
  response.complete = undefined;
  const completion = complete?.(response, { env, request, atEnd: (cleanUp) => context.atEnd(cleanUp) });
  return completion instanceof Promise
    ? completion.then(() => withRequestHeaders(response, request))
    : withRequestHeaders(response, request);
}

function withRequestHeaders(response: CgiResponse, { context }: CgiRequest): CgiResponse {
  if (context.anyResponseHeaders) response.headerList.fillFrom(context.anyResponseHeaders);
  if (context.successHeaders && response.status < 300) response.headerList.fillFrom(context.successHeaders);
  return response;
}

function notAReply(value: unknown): string {
  if (value === undefined)
    return "The handler returned nothing. Return a string, html`...`, json(...) or respond(null).";
  if (Object.prototype.toString.call(value) === "[object Response]") {
    return "The handler returned a Fetch Response. Wrap such a handler in fromFetch().";
  }
  const kind = value === null ? "null" : `a value of type ${typeof value}`;
  return `The handler returned ${kind}, which is not a reply. Wrap it in json(...) or respond(...).`;
}
