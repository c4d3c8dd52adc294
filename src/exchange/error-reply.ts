import type { CgiRequest } from "../request/request.js";
import { toResponse } from "../request/to-response.js";
import { builtInErrorResponse, type ErrorFormat, errorFormat, statusPageData } from "../response/error-response.js";
import { CgiResponse, type Reply, respond } from "../response/response.js";
import { adviceFilter } from "../status/advice.js";
import { HttpException } from "../status/http-exception.js";
import { Html } from "../template/markup.js";
import { describeError, withoutCredentials } from "./log-text.js";
import type { Settings } from "./options.js";

let describeForAuthor: ((error: unknown) => string) | undefined;

/** For `typed-cgi serve`: shows errors as the `debug` option does, in these words, unless that option is false. */
export function showErrorsInPages(describe: (error: unknown) => string): void {
  describeForAuthor = describe;
}

/** The one place where a throw becomes a reply. */
export async function errorReply(error: unknown, request: CgiRequest, settings: Settings): Promise<Reply> {
  const isExpected = error instanceof HttpException;
  if (!isExpected || error.status >= 500) request.context.log(describeError(error));
  if (!isExpected) {
    const reply = await settings.onError?.(error, request);
    if (reply instanceof CgiResponse) return reply;
    // Anything else is a logger's return value, not a reply.
    if (typeof reply === "string" || reply instanceof Html) return respond(reply, { status: 500 });
  }
  const exception = isExpected ? error : new HttpException(500);
  const { status, headers } = exception;
  if (status < 400) return respond(null, { status, headers });

  const format = formatFor(request);
  const whole = statusPageData(exception, status >= 500 ? shownStack(error, request, settings) : undefined);
  const withoutAdvice = adviceFilter(request.context);
  const issues = whole.issues.map((issue) => ({ ...issue, message: withoutAdvice(issue.message, issue.path) }));
  const data = { ...whole, message: withoutAdvice(whole.message), issues };
  const page = settings.statusPages?.[status] ?? settings.statusPages?.[status < 500 ? "4xx" : "5xx"];
  let response: CgiResponse;
  if (page && (format === "html" || format === "any")) {
    const reply = await page(data, request);
    response = await toResponse(keepStatus(reply, status), request);
  } else response = builtInErrorResponse(data, format);
  response.headerList.setAll(headers);
  response.headerList.vary("Accept");
  return response;
}

/** A 500 that runs none of the script's code, for when that code has failed twice or the process is ending. */
export function lastResortResponse(error: unknown, request: CgiRequest, settings: Settings): CgiResponse {
  const data = statusPageData(new HttpException(500), shownStack(error, request, settings));
  return builtInErrorResponse(data, formatFor(request));
}

/** An endpoint's clients expect problem details, even those that do not ask for JSON. */
function formatFor({ env, context }: CgiRequest): ErrorFormat {
  const format = errorFormat(env.accept);
  return format === "any" && context.isApi ? "json" : format;
}

/** A status page is sent with the error's status, unless it chose another, as a redirect to a login page does. */
function keepStatus(reply: Reply, status: number): Reply {
  if (!(reply instanceof CgiResponse)) return respond(reply, { status });
  if (reply.status !== 200) return reply;
  return Object.assign(reply.copy(), { status });
}

function shownStack(error: unknown, request: CgiRequest, settings: Settings): string | undefined {
  if (!(settings.debug ?? describeForAuthor)) return undefined;
  return withoutCredentials((describeForAuthor ?? describeError)(error), request.env);
}
