import { flagOption, requireObject } from "../text/option-values.js";
/** How a response may be cached. Times are in seconds. */
export interface CachePolicy {
  /** Shared caches may keep it, even for a request with credentials. */
  public?: boolean;
  /** Only the user's own browser may keep it. */
  private?: boolean;
  /** A cache must ask before each reuse. */
  noCache?: boolean;
  /** Nothing may keep it. */
  noStore?: boolean;
  maxAge?: number;
  /** `maxAge` for shared caches alone. */
  sharedMaxAge?: number;
  /** How long a stale copy may be served while a fresh one is fetched. */
  staleWhileRevalidate?: number;
  /** How long a stale copy may be served while the script fails. */
  staleIfError?: number;
  mustRevalidate?: boolean;
  immutable?: boolean;
}

const FLAGS = /^(?:public|private|noCache|noStore|mustRevalidate|immutable)$/;

/**
 * The value of a Cache-Control header.
 *
 * @example
 * json(data).setHeader("Cache-Control", cacheControl({ maxAge: 60, staleWhileRevalidate: 600 }));
 */
export function cacheControl(policy: CachePolicy): string {
  requireObject(policy, "cacheControl: the policy");
  const directives = Object.entries(policy).flatMap(([key, given]: [string, unknown]) => {
    const value = FLAGS.test(key) ? flagOption(given, `cacheControl: ${key}`) : given;
    const name = key === "sharedMaxAge" ? "s-maxage" : key.replace(/[A-Z]/g, "-$&").toLowerCase();
    if (value === undefined || value === false) return [];
    if (value === true) return name;
    if (!Number.isInteger(value) || (value as number) < 0)
      throw new RangeError(`${key} must be whole seconds, 0 or more.`);
    return `${name}=${value}`;
  });
  if (directives.includes("public") && directives.includes("private")) {
    throw new TypeError("A response cannot be both public and private.");
  }
  return directives.join(", ");
}
