import type { CgiRequest } from "../request/request.js";
import { originTest } from "../routing/cors.js";
import { type Wrappable, wrapping } from "../routing/middleware.js";
import { Forbidden } from "../status/client-errors.js";

/**
 * Refuses, with a 403, a request that changes something and comes from a page on another origin (CSRF). It goes by
 * Sec-Fetch-Site, then Origin. A request with neither is not from a current browser, and passes.
 *
 * @example
 * run(sameOrigin(app, { trustedOrigins: ["https://admin.example.com"] }));
 */
export function sameOrigin<Rest extends unknown[]>(
  handler: Wrappable<Rest>,
  { trustedOrigins = [] }: { trustedOrigins?: readonly string[] } = {},
): Wrappable<Rest> {
  const isTrusted = originTest(trustedOrigins);
  return wrapping<Wrappable<Rest>>(handler, (request, ...rest) => {
    const isSafe = ["GET", "HEAD", "OPTIONS"].includes(request.method);
    if (isSafe || isTrusted(request.header("origin") ?? "") || isOwnOrigin(request)) return handler(request, ...rest);
    throw new Forbidden("This request came from another site.");
  });
}

function isOwnOrigin(request: CgiRequest): boolean {
  const site = request.header("sec-fetch-site");
  if (site !== undefined) return site === "same-origin" || site === "none";
  const origin = request.header("origin");
  if (origin === undefined) return true;
  const { url } = request;
  // Behind a proxy that ends TLS, the script may see http where the page saw https. The reverse is another origin.
  return origin === url.origin || origin === `https://${url.host}`;
}
