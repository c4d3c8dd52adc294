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

export function hostKind(env: CgiEnv): HostKind {
  const software = env.server_software?.toLowerCase();
  // nginx's stock scgi_params do not name the server.
  if (software === undefined) return env.get("SCGI") && env.get("DOCUMENT_URI") ? "nginx" : "unknown";
  return SOFTWARE.find(([word]) => software.includes(word))?.[1] ?? "unknown";
}

/** How to make this host pass the Authorization header on, if it holds it back unless told otherwise. */
export function authorizationAdvice(env: CgiEnv, scheme?: string): string | undefined {
  switch (hostKind(env)) {
    case "apache":
      return "Apache withholds the Authorization header unless the script's folder has `CGIPassAuth On`.";
    case "tomcat":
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
