import type { CgiEnv } from "./cgi-env.js";
import { hostKind } from "./host-kind.js";
import { clientTarget, decodePath } from "./self-url.js";

/** Divides the path into SCRIPT_NAME and PATH_INFO at `mount`, if the request lies below it. */
export function mountAt(env: CgiEnv, mount: string): CgiEnv {
  const isBelow = (path: string | undefined): boolean => path === mount || path?.startsWith(`${mount}/`) === true;
  const resolved = wholePath(env);
  // Under a fallback rewrite (Apache's FallbackResource), only the client's own path still has the rest.
  const sent = decodePath(new URL(`http://host${clientTarget(env).path}`).pathname);
  const path = [sent, resolved].find(isBelow);
  return path === undefined ? env : splitAt(env, path, mount.length);
}

/**
 * nginx's stock params and Apache's ProxyPass put the whole path in SCRIPT_NAME. The script then ends with the first
 * segment that is named like one; with no such segment, it answers for the whole site.
 */
export function inferPathInfo(env: CgiEnv): CgiEnv {
  if (env.path_info !== "") return env;
  const unsplit =
    hostKind(env) === "nginx" ? env.get("PATH_INFO") === undefined : env.script_filename?.startsWith("proxy:");
  if (!unsplit) return env;
  const path = wholePath(env);
  const extension = /\.[fs]?cgi(?=\/|$)/.exec(path);
  return splitAt(env, path, extension ? extension.index + extension[0].length : 0);
}

/** Without a UTF-8 locale Tomcat writes "?" for every other character of PATH_INFO. REQUEST_URI still has them. */
export function repairPathInfo(env: CgiEnv): CgiEnv {
  if (!env.path_info.includes("?") || hostKind(env) !== "tomcat") return env;
  const path = decodePath(clientTarget(env).path);
  const extra = path?.slice(env.script_name.length);
  return extra?.replace(/[^\0-\x7f]/gu, "?") === env.path_info ? env.with({ PATH_INFO: extra }) : env;
}

function wholePath(env: CgiEnv): string {
  return env.script_name + env.path_info || (env.get("DOCUMENT_URI") ?? "");
}

function splitAt(env: CgiEnv, path: string, index: number): CgiEnv {
  return env.with({ SCRIPT_NAME: path.slice(0, index), PATH_INFO: path.slice(index) });
}
