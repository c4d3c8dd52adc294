import { anyResponseHeaders } from "../request/reply-headers.js";
import { respond } from "../response/response.js";
import { answersPreflight, type Wrappable } from "./middleware.js";

/** The options of `cors`. */
export interface CorsOptions {
  /** Who may read the responses: `"*"`, origins such as `https://example.com`, or a test. `"*"` unless given. */
  origins?: "*" | readonly string[] | ((origin: string) => boolean);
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
export function cors<Rest extends unknown[]>(handler: Wrappable<Rest>, options: CorsOptions = {}): Wrappable<Rest> {
  const { origins = "*", credentials = false } = options;
  const isOpen = origins === "*" || (typeof origins !== "function" && origins.includes("*"));
  if (isOpen && credentials)
    throw new TypeError("cors with credentials needs named origins: any site could act as the user.");
  const allows = typeof origins === "function" ? origins : originTest(isOpen ? [] : [origins].flat());

  const wrapped: Wrappable<Rest> = (request, ...rest) => {
    const origin = request.header("origin");
    const allowed = isOpen ? "*" : origin !== undefined && allows(origin) ? origin : undefined;
    const headers = anyResponseHeaders(request);
    if (!isOpen) headers.vary("Origin");
    const grant = (name: string, value: string | undefined): void => {
      if (allowed && value) headers.set(`Access-Control-${name}`, value);
    };
    grant("Allow-Origin", allowed);
    grant("Allow-Credentials", credentials ? "true" : undefined);
    const method = request.header("access-control-request-method");
    if (request.method !== "OPTIONS" || method === undefined) {
      grant("Expose-Headers", options.exposeHeaders?.join(", "));
      return handler(request, ...rest);
    }
    headers.vary("Access-Control-Request-Method, Access-Control-Request-Headers");
    grant("Allow-Methods", options.methods?.join(", ") ?? method);
    grant("Allow-Headers", options.headers?.join(", ") ?? request.header("access-control-request-headers"));
    grant("Max-Age", options.maxAge?.toString());
    return respond(null);
  };
  answersPreflight.add(wrapped);
  return wrapped;
}

/** @internal Tests an Origin header against a list, whose entries may have a final slash or a default port. */
export function originTest(origins: readonly string[]): (origin: string) => boolean {
  const known = origins.map((origin) => {
    if (!/^[a-z][\w+.-]*:\/\/[^/*]+\/?$/i.test(origin)) {
      throw new TypeError(`"${origin}" is not an origin. Write it as https://example.com, with no path or wildcard.`);
    }
    return /^https?:/i.test(origin) ? new URL(origin).origin : origin.replace(/\/$/, "");
  });
  return (origin) => known.includes(origin);
}
