import { successHeaders } from "../request/reply-headers.js";
import type { CgiRequest } from "../request/request.js";
import { failedCondition, wholeSeconds } from "../response/conditions.js";
import { PreconditionFailed } from "../status/client-errors.js";
import { NotModified } from "../status/non-errors.js";

/** The current version of a resource. */
export interface Version {
  /** Changes whenever the resource does. Quotes are added if it has none. */
  etag?: string | number;
  lastModified?: Date;
  /** Sent with the resource and with its 304 alike. */
  cacheControl?: string;
}

/**
 * Evaluates If-Match, If-Unmodified-Since, If-None-Match and If-Modified-Since against the current version, or `null`
 * for a resource that does not exist yet. Throws a 304 or a 412. For a GET, it also puts the version on the response.
 *
 * @example
 * checkPreconditions(request, { etag: note.revision }); // before reading or changing the note
 */
export function checkPreconditions(request: CgiRequest, version: Version | null): void {
  if ([version, version?.etag].some((value: unknown) => value instanceof Promise)) {
    throw new TypeError("checkPreconditions was given a promise; await it first.");
  }
  const etag = version?.etag === undefined ? undefined : entityTag(String(version.etag));
  const modified = version?.lastModified && wholeSeconds(version.lastModified.getTime());
  if (Number.isNaN(modified)) throw new TypeError("lastModified is an invalid date.");
  const headers = {
    ETag: etag ?? [],
    "Last-Modified": modified === undefined ? [] : new Date(modified).toUTCString(),
    "Cache-Control": version?.cacheControl ?? [],
  };
  const failed = failedCondition(request.env, version ? { etag, modified } : null);
  if (failed === 304) throw new NotModified({ headers });
  if (failed === 412) throw new PreconditionFailed("The resource is not at the version that the request expects.");
  if (request.method === "GET" || request.method === "HEAD") successHeaders(request).setAll(headers);
}

function entityTag(text: string): string {
  return /^(?:W\/)?"[!#-~]*"$/.test(text) ? text : `"${text.replace(/[^!#$&-~]+/g, encodeURIComponent)}"`;
}
