import { inputLength } from "../../env/body-length.js";
import { CgiEnv } from "../../env/cgi-env.js";
import { hostKind } from "../../env/host-kind.js";
import type { Outcome } from "../../exchange/channel.js";
import type { Settings } from "../../exchange/options.js";
import { PROXY_VARIABLE } from "../../exchange/request-env.js";
import { builtin } from "../../lazy/builtin.js";
import { DEFAULT_LIMITS, type Limits, maxBodyBytes } from "../../params/limits.js";
import { writeAll, writeAllSync, writeLog } from "../process/descriptors.js";
import { type OneShotTransport, ProcessGuard } from "../process/guard.js";
import { StdinReader } from "../process/stdin-reader.js";

const DRAIN_IDLE_MS = 2000;
const DRAIN_TOTAL_MS = 30_000;
const BLOCKED_WRITE_MS = 100;

let guard: ProcessGuard | undefined;

/** Whether a CGI host, or a fixture that imitates one, started this process. Its argv is then the client's text. */
export function isCgiProcess(): boolean {
  const { env } = process;
  return env.GATEWAY_INTERFACE !== undefined || env.REQUEST_METHOD !== undefined || env.QUERY_STRING !== undefined;
}

/** Takes charge of this process for its one request. */
export function guardCgiProcess(): ProcessGuard {
  guard ??= new ProcessGuard(new CgiTransport());
  return guard;
}

/** RFC 3875: the request is the environment and stdin, and the response is stdout. */
class CgiTransport implements OneShotTransport {
  readonly env: CgiEnv;
  readonly log = writeLog;
  readonly rawVariables = rawEnvironment;
  readonly #stdin: StdinReader;
  #limits: Readonly<Limits> = DEFAULT_LIMITS;
  #drained: Promise<void> | undefined;

  constructor() {
    // Only here is the process's own environment the client's word too.
    delete process.env[PROXY_VARIABLE];
    this.env = new CgiEnv(process.env);
    this.#stdin = new StdinReader(deliveredLength(this.env));
  }

  configure(settings: Settings): void {
    this.#limits = settings.limits;
  }

  read(mayReuse?: boolean): Promise<Buffer | null> {
    return this.#stdin.read(mayReuse);
  }

  write(chunk: string | Uint8Array, isWhole: boolean): Promise<void> | undefined {
    if (this.#stdin.isExhausted) return isWhole ? void writeAllSync(1, chunk) : writeAll(1, chunk);
    if (!isWhole) return this.#writeBesideInput(chunk);
    void this.#drain();
    return writeAll(1, chunk);
  }

  writeAtExit(response: string): void {
    try {
      writeAllSync(1, response);
    } catch {
      // The client has gone too.
    }
  }

  finish(outcome: Outcome): number | Promise<number> {
    const code = outcome === "broken" ? 1 : 0;
    if (this.#stdin.isExhausted || outcome === "abandoned") return code;
    // The response ends now, however long the client takes over the rest of its body. But BusyBox would close at once,
    // and its unread input would reset the connection, response and all.
    if (hostKind(this.env) !== "busybox") builtin("node:fs").closeSync(1);
    return this.#drain().then(() => code);
  }

  /** With input unread, mod_cgid sends an empty reply, nginx a 502 and Tomcat a 500. */
  #drain(): Promise<void> {
    this.#drained ??= this.#stdin.discard(Math.min(DRAIN_IDLE_MS, this.#limits.bodyTimeout), DRAIN_TOTAL_MS);
    return this.#drained;
  }

  async #writeBesideInput(chunk: string | Uint8Array): Promise<void> {
    let isBlocked = true;
    const timer = setTimeout(
      () => this.#stdin.readAhead(() => isBlocked, maxBodyBytes(this.#limits)),
      BLOCKED_WRITE_MS,
    );
    try {
      await writeAll(1, chunk);
    } finally {
      isBlocked = false;
      clearTimeout(timer);
    }
  }
}

/** `process.env` has U+FFFD for bytes that are not UTF-8. Like it, this keeps the first of a repeated variable. */
function rawEnvironment(): Map<string, string> {
  try {
    const entries = builtin("node:fs").readFileSync("/proc/self/environ", "latin1").split("\0").reverse();
    return new Map(entries.map((entry) => [entry.split("=", 1)[0] as string, entry.slice(entry.indexOf("=") + 1)]));
  } catch {
    return new Map();
  }
}

/** How much of standard input may be read. */
export function deliveredLength(env: CgiEnv): number {
  try {
    return inputLength(env) ?? Infinity;
  } catch {
    // The script hears of it if it asks for the body. Nothing can be read safely.
    return 0;
  }
}
