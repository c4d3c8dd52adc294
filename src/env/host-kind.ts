import type { CgiEnv } from "./cgi-env.js";

export type HostKind = "apache" | "lighttpd" | "nginx" | "busybox" | "tomcat" | "python" | "unknown";

const SOFTWARE: readonly (readonly [string, HostKind])[] = [
  ["tomcat", "tomcat"],
  ["apache", "apache"],
  ["lighttpd", "lighttpd"],
  ["nginx", "nginx"],
  ["openresty", "nginx"],
  ["busybox", "busybox"],
  ["python", "python"],
];
let last: { software: string; kind: HostKind } | undefined;

export function hostKind(env: CgiEnv): HostKind {
  const software = env.server_software;
  // nginx's stock scgi_params do not name the server.
  if (software === undefined) return env.get("SCGI") && env.get("DOCUMENT_URI") ? "nginx" : "unknown";
  if (software !== last?.software) {
    last = { software, kind: SOFTWARE.find(([word]) => software.toLowerCase().includes(word))?.[1] ?? "unknown" };
  }
  return last.kind;
}

/** Whether REMOTE_USER is proof. nginx and Python fill it from credentials that they have not checked. */
export function verifiesUsers(env: CgiEnv): boolean {
  return ["apache", "lighttpd", "tomcat", "busybox"].includes(hostKind(env)) || env.server_software === "typed-cgi";
}

/** Tomcat passes only the headers that `envHttpHeaders` matches. Nobody lists these by name, so one shows a wildcard. */
function passesEveryHeader(env: CgiEnv): boolean {
  return ["HTTP_CONNECTION", "HTTP_CONTENT_LENGTH", "HTTP_CONTENT_TYPE"].some((name) => env.get(name));
}

/** Why a browser's Origin and Sec-Fetch-Site may not have arrived, on a host that holds them back. */
export function originAdvice(env: CgiEnv): string | undefined {
  switch (hostKind(env)) {
    case "python":
      return "Python's http.server withholds Origin and Sec-Fetch-Site.";
    case "tomcat":
      if (passesEveryHeader(env)) return undefined;
      return "Tomcat withholds Origin and Sec-Fetch-Site unless the CGI servlet's `envHttpHeaders` matches them.";
    case "unknown":
      // Every current browser sends Origin with a POST.
      if (env.server_software === "typed-cgi" || !env.user_agent?.startsWith("Mozilla/")) return undefined;
      return "This server seems to withhold Origin and Sec-Fetch-Site.";
    default:
      return undefined;
  }
}

/** How to make this host pass the Authorization header on, if it holds it back unless told otherwise. */
export function authorizationAdvice(env: CgiEnv, scheme?: string): string | undefined {
  switch (hostKind(env)) {
    case "apache":
      // The manual's recipes leave the variable empty when the client sent no such header.
      if (env.entries().some(([name]) => /^(?:REDIRECT_)*HTTP_AUTHORIZATION$/.test(name))) return undefined;
      return "Apache withholds the Authorization header unless the script's folder has `CGIPassAuth On`.";
    case "tomcat":
      if (passesEveryHeader(env)) return undefined;
      return "Tomcat withholds the Authorization header unless the CGI servlet's `envHttpHeaders` matches it.";
    case "busybox":
      if (scheme !== undefined && scheme !== "basic") return undefined;
      return "BusyBox httpd keeps Basic credentials to itself; protect the folder in httpd.conf and use serverUser.";
    case "python":
      return "Python's http.server never passes the Authorization header on; use another host.";
    default:
      return undefined;
  }
}
