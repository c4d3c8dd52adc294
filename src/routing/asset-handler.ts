import type { CgiRequest } from "../request/request.js";
import { failedCondition } from "../response/conditions.js";
import { type CgiResponse, respond } from "../response/response.js";
import { PreconditionFailed } from "../status/client-errors.js";

/** A file that ships inside the script. It is a handler, which sends the file. */
export interface Asset {
  (request: CgiRequest): CgiResponse;
  /** Its Content-Type. */
  readonly type: string;
  /** Changes with its content. Asked for with `?v=` and this, it may be cached for a year. */
  readonly version: string;
  /** Its content, as it is sent. */
  bytes(): Uint8Array;
  /** Its content, read as UTF-8. */
  text(): string;
}

/** @internal `read` gives bytes that the caller may keep. */
export function assetHandler(type: string, version: string, read: () => Buffer): Asset {
  const handler = ({ env, query }: CgiRequest): CgiResponse => {
    const etag = `"${version}"`;
    const isPinned = query.getAll("v").includes(version);
    const headers = { ETag: etag, "Cache-Control": isPinned ? "max-age=31536000, immutable" : "no-cache" };
    const failed = failedCondition(env, { etag, modified: undefined });
    if (failed === 412) throw new PreconditionFailed("The file has changed.");
    return failed
      ? respond(null, { status: 304, headers })
      : respond(read(), { headers: { ...headers, "Content-Type": type } });
  };
  return Object.assign(handler, {
    type,
    version,
    bytes: read,
    text: () =>
      read()
        .toString()
        .replace(/^\ufeff/, ""),
  });
}
