import type { CgiEnv } from "./cgi-env.js";
import { hostKind } from "./host-kind.js";

/** Whether the output goes into a page as a server-side include (RFC 3875 §4.1.16). */
export function isIncluded(env: CgiEnv): boolean {
  return env.server_protocol === "INCLUDED";
}

/** The status of the error for which the server runs this script, as Apache does with an ErrorDocument. */
export function serverErrorStatus(env: CgiEnv): number | undefined {
  const status = env.redirect_status;
  if (status === undefined || !/^[45]\d\d$/.test(status) || isIncluded(env)) return undefined;
  // lighttpd keeps an error's status by itself, and its error-handler-404 is meant for answering with another.
  return hostKind(env) === "lighttpd" ? undefined : Number(status);
}

/** Whether the client asked for something else, so that the URL and the body's headers are not this script's. */
export function isIndirect(env: CgiEnv): boolean {
  return isIncluded(env) || serverErrorStatus(env) !== undefined;
}
