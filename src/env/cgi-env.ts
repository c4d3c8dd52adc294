/** Variables by name, such as `process.env` or a test's fixture. */
export type EnvMap = Readonly<Record<string, string | undefined>>;

/**
 * The meta-variables of a request (RFC 3875 §4.1). Hosts differ on whether an absent variable is unset or empty, so
 * the accessors treat both alike; `get` tells them apart.
 *
 * @example
 * new CgiEnv({ SERVER_PORT: "8080" }).server_port; // 8080
 */
export class CgiEnv {
  readonly #map: ReadonlyMap<string, string | undefined>;

  constructor(map: EnvMap | ReadonlyMap<string, string>) {
    this.#map = map instanceof Map ? map : new Map(Object.entries(map));
  }

  /** A variable exactly as the host set it: `undefined` if unset, `""` if empty. */
  get(name: string): string | undefined {
    return this.#map.get(name);
  }

  /** A request header, named in any case. `undefined` if it is absent or empty. */
  header(name: string): string | undefined {
    return this.get(headerVariable(name)) || undefined;
  }

  /** Every request header that has a value, by lower-case name. */
  headers(): Record<string, string> {
    const entries: [string, string][] = [];
    for (const [variable, value] of this.entries()) {
      const name = variable
        .replace(/^HTTP_/, "")
        .toLowerCase()
        .replaceAll("_", "-");
      if (value !== "" && headerVariable(name) === variable) entries.push([name, value]);
    }
    return Object.fromEntries(entries);
  }

  /** Every variable that is set, as `[name, value]`. */
  entries(): [string, string][] {
    return [...this.#map].filter((entry): entry is [string, string] => entry[1] !== undefined);
  }

  /** A copy with some variables replaced. `undefined` unsets one. */
  with(overrides: EnvMap): CgiEnv {
    const map = new Map(this.#map);
    for (const name of Object.keys(overrides)) map.set(name, overrides[name]);
    return new CgiEnv(map as Map<string, string>);
  }

  /** Whether the request reached this server over TLS. */
  get https(): boolean {
    const flag = this.get("HTTPS")?.toLowerCase();
    return flag === "on" || flag === "1" || this.get("REQUEST_SCHEME")?.toLowerCase() === "https";
  }
  /** The scheme by which the server authenticated the user. */
  get auth_type(): string | undefined {
    return this.get("AUTH_TYPE") || undefined;
  }
  /** The length of the body in bytes. */
  get content_length(): number | undefined {
    return wholeNumber(this.get("CONTENT_LENGTH"));
  }
  /** The media type of the body, with its parameters. */
  get content_type(): string | undefined {
    return this.get("CONTENT_TYPE") || undefined;
  }
  /** The folder that the server serves. */
  get document_root(): string | undefined {
    return this.get("DOCUMENT_ROOT") || undefined;
  }
  /** The CGI version: `CGI/1.1`. */
  get gateway_interface(): string | undefined {
    return this.get("GATEWAY_INTERFACE") || undefined;
  }
  /** The part of the path after the script's name, decoded. */
  get path_info(): string {
    return this.get("PATH_INFO") ?? "";
  }
  /** `path_info` mapped to the file system. */
  get path_translated(): string | undefined {
    return this.get("PATH_TRANSLATED") || undefined;
  }
  /** The query, without its `?` and still encoded. */
  get query_string(): string {
    return this.get("QUERY_STRING") ?? "";
  }
  /** The request that was redirected internally. */
  get redirect_request(): string | undefined {
    return this.get("REDIRECT_REQUEST") || undefined;
  }
  /** The status that led to an internal redirect. */
  get redirect_status(): string | undefined {
    return this.get("REDIRECT_STATUS") || undefined;
  }
  /** The path before an internal redirect. */
  get redirect_url(): string | undefined {
    return this.get("REDIRECT_URL") || undefined;
  }
  /** The address of the peer, which may be a proxy. */
  get remote_addr(): string | undefined {
    return this.get("REMOTE_ADDR") || undefined;
  }
  /** The name of the peer, if the server looked it up. */
  get remote_host(): string | undefined {
    return this.get("REMOTE_HOST") || undefined;
  }
  /** The user according to identd (RFC 1413). */
  get remote_ident(): string | undefined {
    return this.get("REMOTE_IDENT") || undefined;
  }
  /** The port of the peer. */
  get remote_port(): number | undefined {
    return wholeNumber(this.get("REMOTE_PORT"));
  }
  /** The user's name. Some hosts set it unverified: use `serverUser` to rely on it. */
  get remote_user(): string | undefined {
    return this.get("REMOTE_USER") || undefined;
  }
  /** The method, as sent. */
  get request_method(): string | undefined {
    return this.get("REQUEST_METHOD") || undefined;
  }
  /** `http` or `https`. */
  get request_scheme(): string | undefined {
    return this.get("REQUEST_SCHEME") || undefined;
  }
  /** The path and query that the client sent. Hosts differ; prefer `request.url`. */
  get request_uri(): string | undefined {
    return this.get("REQUEST_URI") || undefined;
  }
  /** The script's file. */
  get script_filename(): string | undefined {
    return this.get("SCRIPT_FILENAME") || undefined;
  }
  /** The path of the script in the URL, decoded. */
  get script_name(): string {
    return this.get("SCRIPT_NAME") ?? "";
  }
  /** The full URL before a rewrite (Apache). */
  get script_uri(): string | undefined {
    return this.get("SCRIPT_URI") || undefined;
  }
  /** The path before a rewrite (Apache). */
  get script_url(): string | undefined {
    return this.get("SCRIPT_URL") || undefined;
  }
  /** The address that received the request. */
  get server_addr(): string | undefined {
    return this.get("SERVER_ADDR") || undefined;
  }
  /** The name of the server. */
  get server_name(): string | undefined {
    return this.get("SERVER_NAME") || undefined;
  }
  /** The port that received the request. */
  get server_port(): number | undefined {
    return wholeNumber(this.get("SERVER_PORT"));
  }
  /** The protocol: `HTTP/1.1`. */
  get server_protocol(): string | undefined {
    return this.get("SERVER_PROTOCOL") || undefined;
  }
  /** The server's product and version. */
  get server_software(): string | undefined {
    return this.get("SERVER_SOFTWARE") || undefined;
  }
  /** The Accept header. */
  get accept(): string | undefined {
    return this.get("HTTP_ACCEPT") || undefined;
  }
  /** The Accept-Charset header. */
  get accept_charset(): string | undefined {
    return this.get("HTTP_ACCEPT_CHARSET") || undefined;
  }
  /** The Accept-Encoding header. */
  get accept_encoding(): string | undefined {
    return this.get("HTTP_ACCEPT_ENCODING") || undefined;
  }
  /** The Accept-Language header. */
  get accept_language(): string | undefined {
    return this.get("HTTP_ACCEPT_LANGUAGE") || undefined;
  }
  /** The Referer header. */
  get referer(): string | undefined {
    return this.get("HTTP_REFERER") || undefined;
  }
  /** The User-Agent header. */
  get user_agent(): string | undefined {
    return this.get("HTTP_USER_AGENT") || undefined;
  }
}

/** @internal The variable that carries a header (RFC 3875 §4.1.18). */
export function headerVariable(name: string): string {
  let variable = knownVariables.get(name);
  if (variable !== undefined) return variable;
  variable = name.toUpperCase().replaceAll("-", "_");
  if (variable !== "CONTENT_TYPE" && variable !== "CONTENT_LENGTH") variable = `HTTP_${variable}`;
  if (knownVariables.size < MAX_KNOWN_VARIABLES && name.length < 64) knownVariables.set(name, variable);
  return variable;
}

/** A script asks for the same few headers in every request. */
const knownVariables: Map<string, string> = /* @__PURE__ */ new Map();
const MAX_KNOWN_VARIABLES = 256;

function wholeNumber(text: string | undefined): number | undefined {
  if (!text || !/^\d+$/.test(text)) return undefined;
  return Number(text);
}
