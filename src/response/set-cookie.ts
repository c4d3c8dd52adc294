import loadCookie from "../lazy/cookie.cjs";
import { percentEncode } from "../status/location.js";
import { flagOption, requireObject } from "../text/option-values.js";

/** The attributes of a cookie. */
export interface CookieAttributes {
  /** Seconds until it expires. With neither this nor `expires`, it lasts until the browser closes. */
  maxAge?: number;
  expires?: Date;
  domain?: string;
  /** `"/"` unless given. */
  path?: string;
  /** Hidden from scripts in the page. On unless turned off. */
  httpOnly?: boolean;
  /** Sent only over HTTPS. Unless given, on when the request came over HTTPS or the cookie needs it. */
  secure?: boolean;
  /** `"lax"` unless given. */
  sameSite?: "strict" | "lax" | "none";
  /** Kept apart for each top-level site (CHIPS). */
  partitioned?: boolean;
}

/** @internal A Set-Cookie line that may still become Secure, once the request's scheme is known. */
export interface PendingCookie {
  line: string;
  followsScheme: boolean;
}

const MAX_COOKIE_BYTES = 4096;

/** @internal Refuses the cookies that a browser would drop without a word (RFC 6265bis §5.7). */
export function pendingCookie(name: string, value: string, attributes: CookieAttributes): PendingCookie {
  requireObject(attributes, `The attributes of the cookie ${name}`);
  const flag = (key: "httpOnly" | "secure" | "partitioned"): boolean | undefined =>
    flagOption(attributes[key], `The cookie ${name}: ${key}`, true);
  const path = attributes.path ?? "/";
  const httpOnly = flag("httpOnly") ?? true;
  const partitioned = flag("partitioned");
  const chosenSecure = flag("secure");
  const sameSite = attributes.sameSite || "lax";
  const needsSecure = /^__(?:host|http|secure)-/i.test(name) || /^none$/i.test(sameSite) || partitioned === true;
  if (needsSecure && chosenSecure === false) {
    throw new TypeError(`The cookie ${name} must be Secure, because of its prefix, SameSite=None or Partitioned.`);
  }
  if (/^__(?:host-)?http-/i.test(name) && !httpOnly) {
    throw new TypeError(`The cookie ${name} must be HttpOnly, because of its prefix.`);
  }
  if (/^__host-/i.test(name) && (attributes.domain !== undefined || path !== "/")) {
    throw new TypeError(`The cookie ${name} has the __Host- prefix, so it needs the path "/" and no domain.`);
  }
  const encoded = percentEncode(value);
  const size = name.length + encoded.length;
  if (size > MAX_COOKIE_BYTES) {
    throw new RangeError(
      `The cookie ${name} takes ${size} bytes, and browsers keep at most ${MAX_COOKIE_BYTES}. Store the data on the server, and its id in the cookie.`,
    );
  }
  const secure = chosenSecure ?? needsSecure;
  // As one object, and without a spread, which in Node 20 is slower than all the rest.
  const cookie = Object.assign({}, attributes, { name, value, path, httpOnly, sameSite, secure, partitioned });
  return {
    line: loadCookie().stringifySetCookie(cookie, { encode: () => encoded }),
    followsScheme: !secure && chosenSecure === undefined,
  };
}
