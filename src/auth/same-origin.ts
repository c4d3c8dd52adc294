import { originAdvice } from "../env/host-kind.js";
import type { CgiRequest } from "../request/request.js";
import { originTest } from "../routing/cors.js";
import { type Wrappable, wrapping } from "../routing/middleware.js";
import { Forbidden } from "../status/client-errors.js";
import { quote } from "../status/quote.js";
import { listOption } from "../text/option-values.js";

const SAFE_METHODS = ["GET", "HEAD", "OPTIONS"];
const CREDENTIAL_VARIABLES = ["HTTP_COOKIE", "HTTP_AUTHORIZATION", "AUTH_TYPE", "REMOTE_USER"];

/**
 * Refuses, with a 403, a request that changes something and comes from a page on another origin (CSRF). It goes by
 * Sec-Fetch-Site, then Origin, then Referer. A request with none is not from a browser, and passes; but on a host that
 * withholds the first two, only if it has no cookies or credentials.
 *
 * @example
 * run(sameOrigin(app, { trustedOrigins: ["https://admin.example.com"] }));
 */
export function sameOrigin<Rest extends unknown[], Api = never, Patterns extends string = never>(
  handler: Wrappable<Rest, Api, Patterns>,
  { trustedOrigins = [] }: { trustedOrigins?: readonly string[] } = {},
): Wrappable<Rest, Api, Patterns> {
  const isTrusted = originTest(listOption(trustedOrigins, "sameOrigin: trustedOrigins"));
  return wrapping<typeof handler>(handler, (request, ...rest) => {
    if (!SAFE_METHODS.includes(request.method)) checkSource(request, isTrusted);
    return handler(request, ...rest);
  });
}

function checkSource(request: CgiRequest, isTrusted: (origin: string) => boolean): void {
  const { env, context } = request;
  const site = env.header("sec-fetch-site");
  if (site === "same-origin" || site === "none") return;
  const origin = env.header("origin") ?? originOf(env.referer);
  if (origin !== undefined && (isTrusted(origin) || (site === undefined && isOwnOrigin(origin, request)))) return;
  if (site === undefined && origin === undefined) {
    const advice = originAdvice(env);
    if (advice === undefined || !CREDENTIAL_VARIABLES.some((name) => env.get(name))) return;
    context.log(`403: sameOrigin refused a request with cookies or credentials, and no Referer. ${advice}`);
    throw new Forbidden("This request does not show which site it came from.");
  }
  if (site === undefined && env.header("origin") === undefined) {
    context.log(
      `403: sameOrigin had only the Referer to go by, and ${quote(origin ?? "")} is not ${request.url.origin}. If it is yours, add it to trustedOrigins.`,
    );
  }
  throw new Forbidden("This request came from another site.");
}

function originOf(referer: string | undefined): string | undefined {
  if (referer === undefined) return undefined;
  return URL.canParse(referer) ? new URL(referer).origin : "null";
}

function isOwnOrigin(origin: string, request: CgiRequest): boolean {
  const { url, env } = request;
  // Behind a proxy that ends TLS, the script may see http where the page saw https. The reverse is another origin.
  if (origin === url.origin || origin === `https://${url.host}`) return true;
  // Python withholds Host too, and gives its own name for the machine. A browser on that machine has three others.
  if (env.header("host") !== undefined || !/^(?:(?:::ffff:)?127\.|::1$)/.test(env.remote_addr ?? "")) return false;
  const port = url.port && `:${url.port}`;
  return ["localhost", "127.0.0.1", "[::1]"].some((name) => origin === `${url.protocol}//${name}${port}`);
}
