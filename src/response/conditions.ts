import type { CgiEnv } from "../env/cgi-env.js";
import { parseHttpDate } from "./http-date.js";
import type { CgiResponse } from "./response.js";

/** The current version of a resource. */
export interface Validators {
  /** With its quotes. */
  etag: string | undefined;
  /** Milliseconds, in whole seconds. */
  modified: number | undefined;
}

/** Apache's mod_deflate and mod_brotli add this to a tag on its way out, and leave it on when it comes back. */
const SERVER_MARK = /-(?:gzip|br)"$/;

/** The status that the request's preconditions call for, in the order of RFC 9110 §13.2.2. `null`: no resource. */
export function failedCondition(env: CgiEnv, current: Validators | null): 304 | 412 | undefined {
  const isRead = ["GET", "HEAD"].includes(env.request_method ?? "GET");
  const changedSince = (header: string): boolean | undefined => {
    const date = parseHttpDate(env.header(header));
    return date === undefined || current?.modified === undefined ? undefined : current.modified > date;
  };
  const ifMatch = env.header("if-match");
  if (ifMatch === undefined ? changedSince("if-unmodified-since") : !matches(ifMatch, current, "strong")) return 412;
  const ifNoneMatch = env.header("if-none-match");
  if (ifNoneMatch === undefined) return isRead && changedSince("if-modified-since") === false ? 304 : undefined;
  if (!matches(ifNoneMatch, current, "weak")) return undefined;
  return isRead ? 304 : 412;
}

/** Whether a Range applies to this version (§13.1.5). */
export function rangeIsCurrent(env: CgiEnv, current: Validators): boolean {
  const ifRange = env.header("if-range");
  if (ifRange === undefined) return true;
  // The client has part of the compressed bytes, and ours would not fit them.
  if (SERVER_MARK.test(ifRange) && ifRange !== current.etag) return false;
  return ifRange.includes('"') ? matches(ifRange, current, "strong") : parseHttpDate(ifRange) === current.modified;
}

function matches(header: string, current: Validators | null, comparison: "strong" | "weak"): boolean {
  if (header.trim() === "*") return current !== null;
  const etag = current?.etag;
  if (etag === undefined) return false;
  // People often leave the quotes off by hand, or lose them to a shell.
  const sent = (header.match(/(?:W\/)?"[^"]*"|[^\s,]+/g) ?? []).map((tag) => (tag.endsWith('"') ? tag : `"${tag}"`));
  const meant = sent.flatMap((tag) => [tag, tag.replace(SERVER_MARK, '"')]);
  if (comparison === "strong") return !etag.startsWith("W/") && meant.includes(etag);
  return meant.some((tag) => tag.replace(/^W\//, "") === etag.replace(/^W\//, ""));
}

/** A cache refreshes only the copy whose tag a 304 has (RFC 9111 §4.3.4). mod_brotli may mark a 304; mod_deflate never does. */
export function restoreGzipMark({ headerList }: CgiResponse, env: CgiEnv): void {
  const marked = headerList.get("etag")?.replace(/"$/, '-gzip"');
  if (marked?.endsWith('"') && env.header("if-none-match")?.includes(marked)) headerList.set("ETag", marked);
}

export function wholeSeconds(milliseconds: number): number {
  return Math.floor(milliseconds / 1000) * 1000;
}
