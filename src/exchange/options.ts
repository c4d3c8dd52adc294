import { type ProxyTest, proxyTest, type TrustProxy } from "../env/forwarded.js";
import { type Limits, type ReadSettings, withDefaultLimits } from "../params/limits.js";
import type { CgiRequest } from "../request/request.js";
import type { StatusPageData } from "../response/error-response.js";
import { HeaderList, headerEntries } from "../response/header-list.js";
import type { Reply } from "../response/response.js";
import { charsetNamed } from "../text/charsets.js";
import { flagOption, requireObject } from "../text/option-values.js";

/** Makes the page for an error. The function that `template` returns is one. */
export type StatusPage = (page: StatusPageData, request: CgiRequest) => Reply | Promise<Reply>;

/** The options of `run`. */
export interface Options {
  /** Bounds on the request. */
  limits?: Partial<Limits>;
  /** Defaults for every response. `X-Content-Type-Options: nosniff` is one already; `""` removes it. */
  headers?: Readonly<Record<string, string>>;
  /** Pages for errors, by status or class. A client that prefers JSON or plain text gets that instead. */
  statusPages?: { readonly [status: number]: StatusPage; readonly "4xx"?: StatusPage; readonly "5xx"?: StatusPage };
  /** Sees every unexpected error, after it is logged. It may return a reply; a string or HTML is sent as a 500. */
  // biome-ignore lint/suspicious/noConfusingVoidType: a callback that only logs must be accepted
  onError?: (error: unknown, request: CgiRequest) => Reply | void | Promise<Reply | void>;
  /** The proxies whose forwarded headers count. None unless given. */
  trustProxy?: TrustProxy;
  /** The charset of input that declares none. `"utf-8"` unless given. */
  charset?: string;
  /** Milliseconds for the handler to start its reply, then 504. No limit unless given. */
  timeout?: number;
  /** Shows errors and their stacks in 5xx responses. For development only. */
  debug?: boolean;
  /** The path at which clients reach the script, for a server that does not set PATH_INFO. */
  mount?: string;
  /** Writes a whole HTTP response, for a script whose name starts with `nph-` (RFC 3875 §5). */
  nph?: boolean;
  /** How the process behaves under FastCGI and SCGI. */
  resident?: Partial<ResidentOptions>;
}

/** How a FastCGI or SCGI process behaves. */
export interface ResidentOptions {
  /** Requests that may run at once; more are refused as overloaded. 1,024 unless given. */
  maxRequests: number;
  /** Milliseconds before a silent connection, or one that takes no output, is closed. 75,000 unless given. */
  idleTimeout: number;
  /** Milliseconds for running requests to finish after SIGTERM. 10,000 unless given. */
  shutdownTimeout: number;
  /** Milliseconds without a request before the resident copy of a `--warm` build exits. 300,000 unless given. */
  warmTimeout: number;
}

/** @internal Options, checked and with their defaults. */
export interface Settings extends ReadSettings, Omit<Options, "limits" | "charset" | "headers" | "trustProxy"> {
  headers: HeaderList;
  isProxy: ProxyTest | undefined;
}

/** @internal */
export function settingsFrom(options: Options = {}): Settings {
  requireObject(options, "The options of run");
  if (options.limits !== undefined) requireObject(options.limits, "The limits option");
  const { charset = "utf-8", mount, timeout } = options;
  try {
    charsetNamed(charset);
  } catch {
    throw new TypeError(`The charset option, "${charset}", is not a charset that this Node knows.`);
  }
  if (mount !== undefined && !/^(?:\/|$)/.test(mount)) throw new TypeError('The mount option must start with "/".');
  if (timeout !== undefined && !(timeout > 0)) throw new TypeError("The timeout option must be milliseconds above 0.");
  const headers = new HeaderList();
  headers.entries.push(["X-Content-Type-Options", "nosniff"]);
  for (const [name, value] of headerEntries(options.headers || {})) {
    if (value !== undefined) headers.set(name, value || []);
  }
  return {
    ...options,
    charset,
    debug: flagOption(options.debug, "The debug option", false),
    nph: flagOption(options.nph, "The nph option", true),
    headers,
    limits: withDefaultLimits(options.limits),
    isProxy: proxyTest(options.trustProxy),
    mount: mount?.replace(/\/$/, ""),
  };
}
