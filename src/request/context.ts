import type { ProxyTest } from "../env/forwarded.js";
import type { ReadSettings } from "../params/limits.js";
import type { HeaderList } from "../response/header-list.js";
import type { Body } from "./body.js";

/** What the library's own parts share about one request. */
export interface RequestContext {
  readonly settings: ReadSettings & { isProxy: ProxyTest | undefined; mount?: string | undefined };
  readonly body: Body;
  readonly signal: AbortSignal;
  /** Headers for the response, whatever it turns out to be. */
  anyResponseHeaders?: HeaderList;
  /** Headers for the response if it is a 2xx. */
  successHeaders?: HeaderList;
  /** What a router has matched, and the rest of the path for a nested one. */
  route?: { rest: string; params: Readonly<Record<string, string>>; suffixes: readonly string[] } | undefined;
  log(message: string): void;
  /** Runs `cleanUp` when the request ends, however it ends. It must be synchronous. */
  atEnd(cleanUp: () => void): void;
}
