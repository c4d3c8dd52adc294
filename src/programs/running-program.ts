import type { CgiRequest } from "../request/request.js";
import { settlesWithin } from "../response/settles-within.js";
import type { WithEnv } from "../transport/process/surroundings.js";
import { type Invocation, type Launched, launch, startFailure } from "./launch.js";
import { type Chunks, pour } from "./pour.js";
import { ProcessGroup } from "./process-group.js";
import { passLog } from "./program-log.js";
import { requestEnded } from "./request-ended.js";

/** What a program runs for: a request, or a task. */
export interface Owner extends WithEnv {
  readonly signal: AbortSignal;
}

/** A daemon that the program left behind may hold its stderr for ever. */
const LAST_LOG_MS = 50;

/** One set of listeners serves all of an owner's programs, however many it runs. `null` once it has ended. */
const programsBySignal: WeakMap<AbortSignal, Set<RunningProgram> | null> = /* @__PURE__ */ new WeakMap();

/** A child process that serves one request, and does not outlive it. */
export class RunningProgram {
  /** Resolves when it has exited or been stopped. Its children may go on. */
  readonly ended: Promise<void>;
  readonly #process: Launched;
  readonly #group: ProcessGroup | undefined;
  readonly #siblings: Set<RunningProgram>;
  readonly #output: AsyncIterator<Buffer, undefined>;
  readonly #logClosed: Promise<unknown>;
  #markEnded: (() => void) | undefined;
  #stopped: { reason: unknown } | undefined;

  constructor(invocation: Invocation, input: Chunks, owner: Owner, log: (text: string) => void) {
    this.#siblings = programsOf(owner);
    this.#process = launch(invocation);
    this.#siblings.add(this);
    const { child, stdin, stdout, stderr } = this.#process;
    this.#group = child.pid === undefined ? undefined : new ProcessGroup(child.pid);
    this.#output = stdout[Symbol.asyncIterator]();
    this.#logClosed = new Promise((resolve) => stderr.on("close", resolve));
    this.ended = new Promise((resolve) => {
      this.#markEnded = resolve;
    });
    child.on("exit", () => {
      if (!this.isAlive) this.#group?.release();
      this.#markEnded?.();
    });
    child.on("error", (cause) => this.stop(startFailure(invocation, cause)));
    passLog(stderr, log);
    pour(input, stdin).catch((error: unknown) => this.stop(error));
  }

  /** Its next output, or `undefined` at the end of that. Rejects with the reason for which it was stopped. */
  async read(): Promise<Buffer | undefined> {
    try {
      return (await this.#output.next()).value;
    } finally {
      this.#throwIfStopped();
    }
  }

  /** Whether it exits in time. Its last words are in the log by then. Rejects if it is stopped first. */
  async exitsWithin(milliseconds: number): Promise<boolean> {
    const hasExited = await settlesWithin(this.ended, milliseconds);
    await settlesWithin(this.#logClosed, LAST_LOG_MS);
    this.#throwIfStopped();
    return hasExited;
  }

  /** `undefined` while it runs, and if a signal ended it. */
  get exitCode(): number | undefined {
    return this.#process.child.exitCode ?? undefined;
  }

  /** How it ended, in words. `undefined` while it runs. */
  get ending(): string | undefined {
    const { exitCode, signalCode } = this.#process.child;
    if (signalCode) return `was killed by ${signalCode}`;
    return exitCode === null ? undefined : `exited with code ${exitCode}`;
  }

  /** Whether it, or any of its children, is still there. */
  get isAlive(): boolean {
    return this.#group?.signal(0) ?? false;
  }

  /** Lets whatever is left of it go on after the request. */
  release(): void {
    if (!this.#siblings.delete(this)) return;
    this.#group?.release();
    this.#process.stdin.destroy();
  }

  stop(reason: unknown = requestEnded()): void {
    if (!this.#siblings.delete(this)) return;
    this.#stopped = { reason };
    this.#markEnded?.();
    const { stdin, stdout } = this.#process;
    // Its input stays open until it is dead, or it could take a body that was cut short for a whole one.
    void Promise.resolve(this.#group?.terminate()).then(() => stdin.destroy());
    stdout.destroy();
  }

  #throwIfStopped(): void {
    if (this.#stopped) throw this.#stopped.reason;
  }
}

function programsOf(owner: Owner): Set<RunningProgram> {
  const { signal } = owner;
  signal.throwIfAborted();
  if (!programsBySignal.has(signal)) {
    const programs = new Set<RunningProgram>();
    const stopAll = (): void => {
      programsBySignal.set(signal, null);
      for (const program of programs) program.stop(signal.reason);
    };
    programsBySignal.set(signal, programs);
    signal.addEventListener("abort", stopAll);
    (owner as Partial<CgiRequest>).context?.atEnd(stopAll);
  }
  const programs = programsBySignal.get(signal);
  if (!programs) throw requestEnded();
  return programs;
}
