import { headerVariable } from "./cgi-env.js";

export interface HttpRequestHead {
  method: string;
  /** The path and query as the client sent them. */
  target: string;
  scriptName: string;
  pathInfo: string;
  headers: Iterable<readonly [string, string]>;
}

/** Adds a variable that may be repeated, joined as its header would be (RFC 3875 §4.1.18, RFC 6265 §5.4). */
export function addVariable(map: Map<string, string>, name: string, value: string): void {
  // Any other repeated variable is a server configuration that overrides its own default.
  const earlier = name.startsWith("HTTP_") && name !== "HTTP_HOST" ? map.get(name) : undefined;
  map.set(name, earlier === undefined ? value : earlier + (name === "HTTP_COOKIE" ? "; " : ", ") + value);
}

/** The meta-variables that follow from the request line and headers. */
export function variablesFor(head: HttpRequestHead): Record<string, string> {
  const mark = head.target.indexOf("?");
  const fromHeaders = new Map<string, string>();
  const map: Record<string, string> = {
    GATEWAY_INTERFACE: "CGI/1.1",
    SERVER_PROTOCOL: "HTTP/1.1",
    SERVER_SOFTWARE: "typed-cgi",
    REQUEST_METHOD: head.method,
    REQUEST_URI: head.target,
    SCRIPT_NAME: head.scriptName,
    QUERY_STRING: mark < 0 ? "" : head.target.slice(mark + 1),
  };
  if (head.pathInfo !== "") map.PATH_INFO = head.pathInfo;
  for (const [name, value] of head.headers) {
    // As in Apache: X_User could pass for X-User, and HTTP clients obey HTTP_PROXY.
    if (/^[a-z\d-]+$/i.test(name) && name.toLowerCase() !== "proxy")
      addVariable(fromHeaders, headerVariable(name), value);
  }
  return { ...map, ...Object.fromEntries(fromHeaders) };
}
