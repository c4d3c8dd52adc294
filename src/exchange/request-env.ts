import type { CgiEnv } from "../env/cgi-env.js";
import { inferFallback, mountAt, removeOverlap, repairPathInfo } from "../env/script-path.js";

/** fcgiwrap and BusyBox fill it from the client's Proxy header, and HTTP clients obey it ("httpoxy"). */
export const PROXY_VARIABLE = "HTTP_PROXY";

/** The env that a handler sees, from the one that any transport received. */
export function requestEnv(received: CgiEnv, mount: string | undefined): CgiEnv {
  const safe = received.get(PROXY_VARIABLE) === undefined ? received : received.with({ [PROXY_VARIABLE]: undefined });
  const env = removeOverlap(safe);
  return mount === undefined ? inferFallback(repairPathInfo(env)) : mountAt(env, mount);
}
