import type { ProxyTest } from "../env/forwarded.js";
import type { ReadSettings } from "../params/limits.js";
import type { HeaderList } from "../response/header-list.js";
import type { Body } from "./body.js";

/** What the innermost router has matched. */
export interface RouteMatch {
  /** The path that its wildcard took, for a nested router. */
  rest: string;
  params: Readonly<Record<string, string>>;
  /** The endings that were taken off the path. */
  suffixes: readonly string[];
}

/** What the library's own parts share about one request. */
export interface RequestContext {
  readonly settings: ReadSettings & { isProxy: ProxyTest | undefined; mount?: string | undefined };
  readonly body: Body;
  readonly signal: AbortSignal;
  /** Headers for the response, whatever it turns out to be. */
  anyResponseHeaders?: HeaderList;
  /** Headers for the response if it is a 2xx. */
  successHeaders?: HeaderList;
  route?: RouteMatch | undefined;
  /** Whether an error is sent as JSON to a client that has no preference. */
  isApi?: boolean;
  /** The variables with one byte in each character. `undefined` if they were text from the start, as in a fixture. */
  rawVariables(): ReadonlyMap<string, string> | undefined;
  log(message: string): void;
  /** Runs `cleanUp` when the request ends, however it ends. It must be synchronous. */
  atEnd(cleanUp: () => void): void;
}
