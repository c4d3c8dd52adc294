import { BadRequest, LengthRequired } from "../status/client-errors.js";
import { quote } from "../status/quote.js";
import type { CgiEnv } from "./cgi-env.js";
import { hostKind } from "./host-kind.js";
import { isIndirect } from "./indirect.js";

/**
 * How many bytes the body has (RFC 3875 §4.2), or `undefined` if it ends with the input. Throws where the host would
 * deliver a body cut short, still framed, or not at all.
 */
export function bodyLength(env: CgiEnv): number | undefined {
  // Apache turns a POST into a GET for an error document or an include, and leaves its headers as they were.
  return isRead(env) && isIndirect(env) ? 0 : inputLength(env);
}

/** As `bodyLength`, but counting a failed request's body, which may still arrive and must then be drained. */
export function inputLength(env: CgiEnv): number | undefined {
  const declared = env.get("CONTENT_LENGTH");
  if (declared) {
    const length = env.content_length;
    if (length === undefined) throw new BadRequest(`Content-Length must be a number of bytes, not ${quote(declared)}.`);
    return length;
  }
  const chunked = Boolean(env.get("HTTP_TRANSFER_ENCODING"));
  if (!chunked && (isRead(env) || env.get("HTTP_CONTENT_LENGTH") === "0")) return 0;
  // From HTTP/2 on, a body needs no header to announce it. The hosts that speak it all close the input.
  if (/^HTTP\/[2-9]/.test(env.server_protocol ?? "")) return undefined;
  // These hosts may hide Transfer-Encoding, which leaves Content-Type as the only sign of a body.
  const hasBody = chunked || env.content_type !== undefined;
  if (!hasBody) return 0;
  switch (hostKind(env)) {
    case "busybox":
      throw new LengthRequired("This server (BusyBox httpd) delivers a body only in a POST with a Content-Length.");
    case "tomcat":
    case "python":
      throw new LengthRequired("This server cannot deliver a chunked body. Send it with a Content-Length.");
    case "apache":
      // Apache always closes the input.
      return undefined;
    default:
      return chunked ? undefined : 0;
  }
}

function isRead({ request_method: method = "GET" }: CgiEnv): boolean {
  return method === "GET" || method === "HEAD";
}
