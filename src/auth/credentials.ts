import { authorizationAdvice } from "../env/host-kind.js";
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

/** @internal The credentials of one scheme. If there are none at all, the log says what the host may have done. */
export function credentialsFor(request: CgiRequest, scheme: "basic" | "bearer" | "digest"): Credentials | undefined {
  const found = credentials(request);
  const advice = found === undefined ? authorizationAdvice(request.env, scheme) : undefined;
  if (advice) request.context.log(`401: no credentials arrived. If the client did send some: ${advice}`);
  return found?.scheme === scheme ? found : undefined;
}

/** @internal RFC 9110 §11.2 */
export function challenge(scheme: string, parameters: Readonly<Record<string, string | undefined>>): string {
  const pairs = Object.entries(parameters).flatMap(([name, value]) =>
    value === undefined ? [] : `${name}="${value.replace(/["\\]/g, "\\$&")}"`,
  );
  return `${scheme} ${pairs.join(", ")}`;
}
