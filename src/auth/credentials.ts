import { authorizationAdvice, hostKind } from "../env/host-kind.js";
import type { CgiRequest } from "../request/request.js";
import { UTF_8 } from "../text/charsets.js";

/** What the Authorization header says. None of it is verified. */
export interface Credentials {
  /** In lower case: `basic`, `bearer`, `digest`. */
  scheme: string;
  /** All that follows the scheme. */
  token: string;
  /** For well-formed Basic credentials. */
  user?: string;
  password?: string;
}

const MAX_REDIRECTS = 10;

/**
 * The request's credentials, unverified, from wherever the host has put them. `undefined` if there are none.
 *
 * @example
 * if (credentials(request)?.scheme === "bearer") await bearerAuth(request, { tokens });
 */
export function credentials(request: CgiRequest): Credentials | undefined {
  const header = throughRedirects(request, "HTTP_AUTHORIZATION")?.trim();
  if (!header) return undefined;
  const [word = ""] = header.split(/\s/, 1);
  const found = { scheme: word.toLowerCase(), token: header.slice(word.length).trim() };
  if (found.scheme !== "basic" || !/^[\w+/-]+={0,2}$/.test(found.token)) return found;
  const bytes = Buffer.from(found.token, "base64");
  // Older clients send Latin-1 (RFC 7617 §B.2).
  const text = UTF_8.decode(bytes) ?? bytes.toString("latin1");
  const colon = text.indexOf(":");
  if (colon < 0 || /[\0-\x1f\x7f]/.test(text)) return found;
  return { ...found, user: text.slice(0, colon), password: text.slice(colon + 1) };
}

/** @internal Apache puts REDIRECT_ before a variable's name at each internal redirect. */
export function throughRedirects({ env }: CgiRequest, name: string): string | undefined {
  for (let depth = 0; depth <= MAX_REDIRECTS; depth++) {
    const value = env.get("REDIRECT_".repeat(depth) + name);
    if (value) return value;
  }
  return undefined;
}

type Scheme = "basic" | "bearer" | "digest";

/** @internal The credentials of one scheme. */
export function credentialsFor(request: CgiRequest, scheme: Scheme): Credentials | undefined {
  const found = credentials(request);
  return found?.scheme === scheme ? found : undefined;
}

/**
 * @internal The message of a 401. If the host may have withheld the credentials, it says so, since only the client
 * knows whether it sent any. The log names the setting, unless a request without them is the normal first step.
 */
export function demandCredentials(request: CgiRequest, scheme: Scheme, message: string): string {
  const { env, context } = request;
  const advice = credentials(request) === undefined ? authorizationAdvice(env, scheme) : undefined;
  if (advice === undefined) return message;
  const isBrowser = env.user_agent?.startsWith("Mozilla/") || env.accept?.includes("text/html");
  const awaitsChallenge = scheme === "digest" || isBrowser;
  const neverPasses = ["python", "busybox"].includes(hostKind(env));
  if (neverPasses || !awaitsChallenge)
    context.log(`401: no credentials arrived. If the client did send some: ${advice}`);
  return `${message} If you sent credentials, the web server did not pass the Authorization header on to the script.`;
}

/** @internal RFC 9110 §11.2 */
export function challenge(scheme: string, parameters: Readonly<Record<string, string | undefined>>): string {
  const pairs = Object.entries(parameters).flatMap(([name, value]) =>
    value === undefined ? [] : `${name}="${value.replace(/["\\]/g, "\\$&")}"`,
  );
  return `${scheme} ${pairs.join(", ")}`;
}
