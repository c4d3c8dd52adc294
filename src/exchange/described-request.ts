import { variablesFor } from "../env/from-http.js";
import { builtin } from "../lazy/builtin.js";

export interface DescribedRequest {
  method: string;
  /** A path below the script, with any query. A whole URL sets the scheme and host too. */
  url: string;
  scriptName: string;
  headers: readonly (readonly [string, string])[];
  bodyType?: string | undefined;
  bodyLength?: number | undefined;
}

/** The env that a host would give for a request which is described rather than received. */
export function describedVariables(request: DescribedRequest): Record<string, string> {
  const { method, scriptName, headers, bodyType, bodyLength } = request;
  const isWhole = /^https?:\/\//i.test(request.url);
  const url = new URL(isWhole ? request.url : `http://localhost${request.url.replace(/^(?=[^/?])/, "/")}`);
  const path = isWhole || /^[^?]/.test(request.url) ? url.pathname : "";
  const isSecure = url.protocol === "https:";
  return {
    HTTP_HOST: url.host,
    SERVER_NAME: url.hostname,
    SERVER_PORT: url.port || (isSecure ? "443" : "80"),
    REQUEST_SCHEME: isSecure ? "https" : "http",
    REMOTE_ADDR: "127.0.0.1",
    ...(isSecure && { HTTPS: "on" }),
    ...(bodyType !== undefined && { CONTENT_TYPE: bodyType }),
    ...(bodyLength !== undefined && { CONTENT_LENGTH: String(bodyLength) }),
    ...variablesFor({
      method,
      scriptName,
      headers,
      target: scriptName + path + url.search,
      pathInfo: builtin("node:querystring").unescape(path),
    }),
  };
}
