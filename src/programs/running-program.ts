import type { ChildProcessWithoutNullStreams } from "node:child_process";
import { builtin } from "../lazy/builtin.js";
import type { RequestContext } from "../request/context.js";
import { holdExit } from "../transport/process/last-work.js";
import { pour } from "./pour.js";

export interface Command {
  program: string;
  args: readonly string[];
  cwd: string;
  env: NodeJS.ProcessEnv;
}

/** From SIGTERM to SIGKILL: within the second for which a CGI process waits before it exits. */
const STOP_MS = 700;
/** How long a program may go on after closing its output, as under Apache. */
const LINGER_MS = 3000;
/** A daemon that the program left behind may hold its stderr for ever. */
const LAST_LOG_MS = 50;
const MAX_LOG_LINE = 8192;

/** A child process that serves one request, and does not outlive it. */
export class RunningProgram {
  readonly #child: ChildProcessWithoutNullStreams;
  readonly #output: AsyncIterator<Buffer, undefined>;
  readonly #exited: Promise<unknown>;
  readonly #closed: Promise<unknown>;
  #failure: unknown;
  #isOver = false;

  constructor(command: Command, input: AsyncIterable<Buffer> | Iterable<Buffer>, context: RequestContext) {
    const { program, args, cwd, env } = command;
    const { signal } = context;
    signal.throwIfAborted();
    // In a group of its own, so that stopping it reaches its children too.
    const options = { cwd, env, detached: process.platform !== "win32" };
    const child = builtin("node:child_process").spawn(program, args, options);
    child.on("error", (cause: NodeJS.ErrnoException) => this.stop(startFailure(program, cause)));
    // Out of descriptors, Node makes no streams.
    if (child.stdout === undefined) throw new Error(`${program} could not be started: too many open files.`);
    this.#child = child;
    this.#output = child.stdout[Symbol.asyncIterator]();
    this.#exited = new Promise((resolve) => child.on("exit", resolve));
    this.#closed = new Promise((resolve) => child.on("close", resolve));
    // A program need not read its input.
    for (const stream of [child.stdin, child.stdout, child.stderr]) stream.on("error", () => {});
    this.#passLog((text) => context.log(`${builtin("node:path").basename(program)}: ${text}`));
    signal.addEventListener("abort", () => this.stop(signal.reason));
    context.atEnd(() => this.stop());
    pour(input, child.stdin).catch((error: unknown) => this.stop(error));
  }

  /** Its next output, or `undefined` once it has ended. Rejects with the reason for which it was stopped. */
  async read(): Promise<Buffer | undefined> {
    const { value } = await this.#output.next().catch((error: unknown) => Promise.reject(this.#failure ?? error));
    if (value === undefined && this.#child.pid !== undefined) {
      if (await settlesWithin(this.#exited, LINGER_MS)) this.#isOver = true;
      await settlesWithin(this.#closed, LAST_LOG_MS);
    }
    if (this.#failure !== undefined) throw this.#failure;
    return value;
  }

  /** How it ended, unless that was well. */
  get badEnding(): string | undefined {
    const { exitCode, signalCode } = this.#child;
    if (signalCode) return `was killed by ${signalCode}`;
    return exitCode ? `exited with code ${exitCode}` : undefined;
  }

  stop(reason: unknown = new DOMException("The request has ended.", "AbortError")): void {
    if (this.#isOver) return;
    this.#isOver = true;
    this.#failure = reason;
    void holdExit(this.#terminate());
    this.#child.stdout.destroy();
  }

  /** Its input stays open until it is dead, or it could take a body that was cut short for a whole one. */
  async #terminate(): Promise<void> {
    const deadline = Date.now() + STOP_MS;
    for (let isAlive = this.#signal("SIGTERM"); isAlive; isAlive = this.#signal(0)) {
      if (Date.now() > deadline) {
        this.#signal("SIGKILL");
        break;
      }
      await new Promise((resume) => setTimeout(resume, 10));
    }
    this.#child.stdin.destroy();
  }

  #signal(signal: NodeJS.Signals | 0): boolean {
    const { pid } = this.#child;
    try {
      return pid !== undefined && process.kill(process.platform === "win32" ? pid : -pid, signal);
    } catch {
      return false;
    }
  }

  /** In whole lines, so that a credential is not split between two entries and missed. */
  #passLog(log: (text: string) => void): void {
    let unfinished = "";
    const { stderr } = this.#child;
    stderr.setEncoding("utf8").on("data", (text: string) => {
      const all = unfinished + text;
      const end = all.lastIndexOf("\n") + 1 || (all.length > MAX_LOG_LINE ? all.length : 0);
      unfinished = all.slice(end);
      if (end > 0) log(all.slice(0, end).trimEnd());
    });
    stderr.on("end", () => unfinished !== "" && log(unfinished));
  }
}

export function settlesWithin(promise: Promise<unknown>, milliseconds: number): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, milliseconds, false);
    const settle = (): void => {
      clearTimeout(timer);
      resolve(true);
    };
    promise.then(settle, settle);
  });
}

function startFailure(program: string, { code }: NodeJS.ErrnoException): Error {
  let advice = "";
  if (code === "ENOENT") advice = " It is missing, or so is the interpreter on its #! line.";
  else if (code === "EACCES") advice = " The script's user may not run it: see chmod.";
  return new Error(`${program} could not be started (${code}).${advice}`);
}
