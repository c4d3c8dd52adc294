import { anyResponseHeaders } from "../request/reply-headers.js";
import type { CgiRequest } from "../request/request.js";
import { type Reply, respond } from "../response/response.js";
import { allowListOption, flagOption, listOption, refuseOtherNames, requireObject } from "../text/option-values.js";
import { isApproval } from "./approval.js";
import { answersPreflight, type Wrappable, wrapping } from "./middleware.js";

const ORIGIN = /^[a-z][\w+.-]*:\/\/[^/*]+\/?$/i;

/** The options of `cors`. */
export interface CorsOptions {
  /** Who may read the responses: `"*"`, origins such as `https://example.com`, or a test. `"*"` unless given. */
  origins?: "*" | readonly string[] | ((origin: string) => boolean | Promise<boolean>);
  /** The methods allowed. Unless given, the one that the browser asks for. */
  methods?: readonly string[];
  /** The request headers allowed. Unless given, those that the browser asks for. */
  headers?: readonly string[];
  /** The response headers that the page may read. */
  exposeHeaders?: readonly string[];
  /** Allows cookies and HTTP authentication. It needs named origins. */
  credentials?: boolean;
  /** Seconds for which a browser may remember a preflight. */
  maxAge?: number;
}

/**
 * Lets pages on other origins call the handler. It answers preflights, and marks error responses too.
 *
 * @example
 * run(cors(api, { origins: ["https://app.example.com"], credentials: true }));
 */
export function cors<Rest extends unknown[], Api = never, Patterns extends string = never>(
  handler: Wrappable<Rest, Api, Patterns>,
  options: CorsOptions = {},
): Wrappable<Rest, Api, Patterns> {
  requireObject(options, "cors: the options");
  refuseOtherNames(options, "cors", { origins: /^(?:allow(?:ed)?_?)?origins?$/i });
  const { origins = "*" } = options;
  const credentials = flagOption(options.credentials, "cors: credentials");
  const listed = typeof origins === "function" ? [] : listOption(origins, "cors: origins");
  const isOpen = listed.includes("*");
  if (isOpen && credentials)
    throw new TypeError("cors with credentials needs named origins: any site could act as the user.");
  const allows = typeof origins === "function" ? origins : originTest(isOpen ? [] : listed);
  const [methods, requestHeaders, exposed] = (["methods", "headers", "exposeHeaders"] as const).map((name) =>
    (options[name] ?? undefined) === undefined ? undefined : allowListOption(options[name], `cors: ${name}`).join(", "),
  );

  const answer = (request: CgiRequest, rest: Rest, allowed: string | undefined): Reply | Promise<Reply> => {
    const headers = anyResponseHeaders(request);
    const grant = (name: string, value: string | undefined): void => {
      if (allowed && value) headers.set(`Access-Control-${name}`, value);
    };
    grant("Allow-Origin", allowed);
    grant("Allow-Credentials", credentials ? "true" : undefined);
    const method = request.header("access-control-request-method");
    if (request.method !== "OPTIONS" || method === undefined) {
      grant("Expose-Headers", exposed);
      return handler(request, ...rest);
    }
    headers.vary("Access-Control-Request-Method, Access-Control-Request-Headers");
    grant("Allow-Methods", methods ?? method);
    grant("Allow-Headers", requestHeaders ?? request.header("access-control-request-headers"));
    grant("Max-Age", options.maxAge?.toString());
    return respond(null);
  };
  const wrapped: typeof handler = (request, ...rest) => {
    if (isOpen) return answer(request, rest, "*");
    anyResponseHeaders(request).vary("Origin");
    const origin = request.header("origin");
    if (origin === undefined) return answer(request, rest, undefined);
    const result = allows(origin);
    if (typeof result === "boolean") return answer(request, rest, result ? origin : undefined);
    return Promise.resolve(result).then((late) => answer(request, rest, admits(late, origin) ? origin : undefined));
  };
  answersPreflight.add(wrapped);
  return wrapping(handler, wrapped);
}

/** Other libraries have the function return the origins to allow. Those are truthy, but admit only themselves. */
function admits(result: unknown, origin: string): boolean {
  if (!isApproval(result)) return false;
  const items = [result].flat();
  const isMatch = Array.isArray(result) && "index" in result;
  return isMatch || items.includes(origin) || !items.every((item) => typeof item === "string" && ORIGIN.test(item));
}

/** @internal Tests an Origin header against a list, whose entries may have a final slash or a default port. */
export function originTest(origins: readonly string[]): (origin: string) => boolean {
  const known = origins.map((origin) => {
    if (!ORIGIN.test(origin)) {
      throw new TypeError(`"${origin}" is not an origin. Write it as https://example.com, with no path or wildcard.`);
    }
    return /^https?:/i.test(origin) ? new URL(origin).origin : origin.replace(/\/$/, "");
  });
  return (origin) => known.includes(origin);
}
