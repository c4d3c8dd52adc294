import { builtin } from "../lazy/builtin.js";
import type { CgiEnv } from "./cgi-env.js";
import { hostKind } from "./host-kind.js";
import { isIncluded, isIndirect } from "./indirect.js";
import { clientTarget, decodePath } from "./self-url.js";

/** Divides the path into SCRIPT_NAME and PATH_INFO at `mount`, if the request lies below it. */
export function mountAt(env: CgiEnv, mount: string): CgiEnv {
  const isBelow = (path: string): boolean => path === mount || path.startsWith(`${mount}/`);
  const resolved = wholePath(env);
  // Under a fallback rewrite (Apache's FallbackResource), only the client's own path still has the rest.
  const path = [sentPath(env), resolved].find(isBelow);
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

/** Some hosts put one of SCRIPT_NAME and PATH_INFO inside the other. */
export function removeOverlap(env: CgiEnv): CgiEnv {
  const { script_name: script, path_info: extra } = env;
  if (extra === "") return env;
  // Apache does in an include.
  if (isIncluded(env) && script.endsWith(extra) && !env.script_filename?.endsWith(extra)) {
    return env.with({ SCRIPT_NAME: script.slice(0, -extra.length) });
  }
  const isIis = env.server_software?.startsWith("Microsoft-IIS") === true;
  const isRepeated = isIis && `${extra}/`.toLowerCase().startsWith(`${script}/`.toLowerCase());
  return isRepeated ? env.with({ PATH_INFO: extra.slice(script.length) }) : env;
}

/** Under Apache's FallbackResource, a script answers for the paths in its folder that are not files. */
export function inferFallback(env: CgiEnv): CgiEnv {
  // mod_rewrite sets one of these, and its rules may mean anything.
  if (!mayHidePath(env) || env.redirect_url || env.script_url) return env;
  const path = sentPath(env).replace(/\/{2,}/g, "/");
  const folder = env.script_name.slice(0, env.script_name.lastIndexOf("/") + 1);
  const isFallback = path.startsWith(folder) && path !== folder && !namesScript(path, env.script_name);
  return isFallback ? splitAt(env, path, folder.length - 1) : env;
}

/** What to tell the author if the server seems to have dropped the path below the script. */
export function lostPathAdvice(env: CgiEnv): string | undefined {
  // After a local redirect, the path was another script's.
  if (!mayHidePath(env) || env.get("REDIRECT_GATEWAY_INTERFACE")) return undefined;
  const path = sentPath(env).replace(/\/{2,}/g, "/");
  // A folder's index, a ScriptAlias, and a name of one step are each likely to be the script's own address.
  const isTop =
    path === env.script_name ? !/.\/./.test(path) || path === env.get("CONTEXT_PREFIX") : path.endsWith("/");
  if (isTop || env.script_filename === undefined || namesScript(path, env.script_filename)) return undefined;
  return (
    'request.path is "/", because the server gave no PATH_INFO for this URL. If the script answers for several paths ' +
    '(FallbackResource, ScriptAliasMatch or a rewrite), say where they start: run(app, { mount: "/shop" }).'
  );
}

/** A changed query is a rewrite into parameters, which leaves no path to pass on. */
function mayHidePath(env: CgiEnv): boolean {
  if (env.path_info !== "" || hostKind(env) !== "apache" || isIndirect(env)) return false;
  return clientTarget(env).query === env.query_string;
}

/** Whether a path ends with the script's name, with or without its extension. */
function namesScript(path: string, script: string): boolean {
  const last = (text: string): string => text.slice(text.lastIndexOf("/") + 1);
  return last(path) !== "" && `${last(script)}.`.startsWith(`${last(path)}.`);
}

/** The client's own path, decoded. Bytes that are not UTF-8 become U+FFFD, as they do in PATH_INFO. */
function sentPath(env: CgiEnv): string {
  const { path } = clientTarget(env);
  const resolved = /\/(?:\.|%2e)/i.test(path) ? new URL(`http://host${path}`).pathname : path;
  return decodePath(resolved) ?? builtin("node:querystring").unescape(resolved);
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
