import { BadRequest } from "../status/client-errors.js";
import { percentEncode } from "../status/location.js";
import { quote } from "../status/quote.js";
import type { CgiEnv } from "./cgi-env.js";
import type { Hop } from "./forwarded.js";
import { hostKind } from "./host-kind.js";
import { isIndirect } from "./indirect.js";

export function encodePath(path: string): string {
  return path.replace(/[^\w!$&'()*+,\-./:;=@~]+/g, percentEncode);
}

export function decodePath(path: string): string | undefined {
  try {
    return decodeURIComponent(path);
  } catch {
    return undefined;
  }
}

/** The path and the query as the client wrote them, before any rewrite. */
export function clientTarget(env: CgiEnv): { path: string; query: string } {
  const uri = env.request_uri?.replace(/^https?:\/\/[^/?]*/i, "");
  const kind = hostKind(env);
  // Python has no REQUEST_URI, and BusyBox decodes it, which makes %3F look like the start of the query.
  if (!uri?.startsWith("/") || kind === "busybox") {
    return { path: encodePath(env.script_name + env.path_info) || "/", query: env.query_string };
  }
  const mark = uri.indexOf("?");
  if (mark >= 0) return { path: uri.slice(0, mark), query: uri.slice(mark + 1) };
  return { path: uri, query: kind === "tomcat" ? env.query_string : "" };
}

export function isSecure(env: CgiEnv, hop: Hop | undefined): boolean {
  return hop?.proto ? hop.proto.toLowerCase() === "https" : env.https;
}

export function selfUrl(env: CgiEnv, hop: Hop | undefined): URL {
  const host = authority(env, hop);
  const origin = `${isSecure(env, hop) ? "https" : "http"}://${host}`;
  if (/[\s/\\?#@]/.test(host) || !URL.canParse(origin)) {
    throw new BadRequest(`The Host header, ${quote(host)}, is not a host name.`);
  }
  const { path, query } = clientTarget(env);
  return new URL((origin + path + (query && `?${query}`)).replaceAll("#", "%23"));
}

function authority(env: CgiEnv, hop: Hop | undefined): string {
  const withPort = (host: string, port: string | number | undefined): string =>
    port === undefined || /:\d+$/.test(host) ? host : `${host}:${port}`;
  const header = env.header("host");
  // Set by the manual's nginx configuration. It is trusted for its port, and the server for the name.
  const sent = /^(.*?)\.?(?::(\d+))?$/.exec(env.get("HOST_HEADER")?.toLowerCase() ?? "");
  const isSentKnown = header !== undefined && sent?.[1] === header.toLowerCase().replace(/\.?(?::\d+)?$/, "");
  const proxied = hop?.host ?? (hop && header);
  if (proxied) return withPort(proxied, hop?.port ?? (isSentKnown && !hop?.host ? sent?.[2] : undefined));
  if (isSentKnown) return withPort(header, sent?.[2]);
  // Debian's fastcgi_params for nginx strip the port from HTTP_HOST, which leaves only a guess.
  if (header) return hostKind(env) === "nginx" ? withPort(header, env.server_port) : header;
  const name = env.server_name ?? env.server_addr ?? "localhost";
  return withPort(name.includes(":") && !name.startsWith("[") ? `[${name}]` : name, env.server_port);
}

/** The path under which the client reaches this script: SCRIPT_NAME, unless a rewrite hides it. Decoded. */
function publicScriptPath(env: CgiEnv): string {
  const { script_name: script, path_info: extra } = env;
  if (isIndirect(env)) return script;
  const target = clientTarget(env);
  const path = decodePath(target.path)?.replace(/\/{2,}/g, "/");
  if (path === undefined || path.startsWith(`${script}/`) || path === script) return script;
  if (extra !== "") return path.endsWith(extra) ? path.slice(0, -extra.length) : script;
  // With no PATH_INFO, a path inside the script's own folder is an index page or a fallback, and a changed query is
  // a rewrite into parameters. Neither would pass a longer path on; the script's own name does.
  const folder = script.slice(0, script.lastIndexOf("/") + 1);
  const isAlias = script.startsWith(`${path}.`) || (!path.startsWith(folder) && target.query === env.query_string);
  return isAlias ? path.replace(/\/$/, "") : script;
}

/** A root-relative URL for `path` below the script. Dot segments cannot climb out of it. */
export function scriptLink(env: CgiEnv, path: string): string {
  const base = publicScriptPath(env);
  // The top of a rewrite is often a folder, which Apache redirects to add the slash. BusyBox refuses any final slash.
  const isFolder = path === "" ? base !== env.script_name && env.path_info !== "" : path.endsWith("/");
  const segments: string[] = [];
  for (const segment of path.split("/")) {
    if (segment === "..") segments.pop();
    else if (segment !== "" && segment !== ".") segments.push(`/${segment}`);
  }
  const joined = base.replace(/\/$/, "") + segments.join("") + (isFolder && hostKind(env) !== "busybox" ? "/" : "");
  // One leading slash: two would name another host.
  return encodePath(joined.replace(/^\/*/, "/"));
}
