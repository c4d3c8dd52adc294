import { builtin } from "../lazy/builtin.js";
import { settlesWithin } from "../response/settles-within.js";
import { logFor } from "../transport/process/surroundings.js";
import type { Invocation } from "./launch.js";
import type { Chunks } from "./pour.js";
import { type Owner, RunningProgram } from "./running-program.js";

/** A program that `command` started has failed. Unless it is caught, it is a logged 500. */
export class CommandError extends Error {
  override readonly name: string = "CommandError";
  /** `undefined` if it did not exit by itself. */
  readonly exitCode: number | undefined;
  /** The end of what it wrote to stderr, which is in the log too. */
  readonly stderr: string;

  /** @internal */
  constructor(message: string, exitCode: number | undefined, stderr: string) {
    super(message);
    this.exitCode = exitCode;
    this.stderr = stderr;
  }
}

/** A program that floods its stderr must not fill the disk, or the memory of a transport that queues its log. */
const MAX_LOG_LENGTH = 1_048_576;
const KEPT_LOG_LENGTH = 4096;
/** How long a program's children may keep its output open in silence, once it has exited. */
const CHILDREN_MS = 1000;
const OUTLASTED: unique symbol = Symbol();

/** One run of a command: its output, which ends well only if the program did. */
export class CommandRun {
  readonly #program: RunningProgram;
  readonly #path: string;
  readonly #owner: Owner;
  readonly #successCodes: readonly number[];
  #logLength = 0;
  #lastLog = "";
  #timer: NodeJS.Timeout | undefined;
  #onExit: (() => void) | undefined;

  constructor(invocation: Invocation, input: Chunks, owner: Owner, successCodes: readonly number[], timeout: number) {
    this.#path = invocation.program;
    this.#owner = owner;
    this.#successCodes = successCodes;
    const program = new RunningProgram(invocation, input, owner, (text) => this.#passLog(text));
    this.#program = program;
    const giveUp = (): void => {
      if (program.isAlive) this.fail(`took more than ${timeout} ms. Its timeout option raises this`);
    };
    if (timeout < 2 ** 31) this.#timer = setTimeout(giveUp, timeout).unref();
    void program.ended.then(() => {
      if (!program.isAlive) clearTimeout(this.#timer);
      this.#onExit?.();
    });
  }

  get exitCode(): number | undefined {
    return this.#program.exitCode;
  }

  /** The next bytes, or `undefined` once the program has succeeded. */
  async read(): Promise<Buffer | undefined> {
    const program = this.#program;
    try {
      const chunk = await this.#readWhileWanted();
      if (chunk) return chunk;
      await program.exitsWithin(Infinity);
    } catch (error) {
      if (error !== OUTLASTED) throw error;
      this.log("exited, but left a child that kept its output open. The child was stopped.");
    }
    clearTimeout(this.#timer);
    if (!program.isAlive) program.release();
    if (!this.#successCodes.includes(program.exitCode ?? -1)) throw this.fail(program.ending as string);
    return undefined;
  }

  /** Stops the program for a fault, which is worded to follow its name. */
  fail(fault: string): CommandError {
    const error = new CommandError(`${this.#path} ${fault}.`, this.exitCode, this.#lastLog);
    this.stop(error);
    return error;
  }

  stop(reason?: unknown): void {
    clearTimeout(this.#timer);
    this.#program.stop(reason);
  }

  /** `message` is worded to follow the program's name. */
  log(message: string): void {
    logFor(this.#owner, `${this.#path} ${message}`);
  }

  #readWhileWanted(): Promise<Buffer | undefined> {
    const program = this.#program;
    const reading = program.read();
    const watch = async (): Promise<void> => {
      if (!(await settlesWithin(reading, CHILDREN_MS))) program.stop(OUTLASTED);
    };
    if (program.ending === undefined) this.#onExit = watch;
    else void watch();
    return reading;
  }

  #passLog(text: string): void {
    this.#lastLog = `${this.#lastLog}${text}\n`.slice(-KEPT_LOG_LENGTH);
    if (this.#logLength > MAX_LOG_LENGTH) return;
    this.#logLength += text.length + 1;
    logFor(this.#owner, `${builtin("node:path").basename(this.#path)}: ${text}`);
    if (this.#logLength > MAX_LOG_LENGTH) this.log("has written 1 MiB to stderr. The rest is not logged.");
  }
}
