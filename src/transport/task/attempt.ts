import type { CgiEnv } from "../../env/cgi-env.js";
import { describeError } from "../../exchange/log-text.js";
import type { TaskResult } from "../process/stand-in.js";
import type { Definition } from "./definition.js";
import { taskLogEntry } from "./log.js";

/** How long a task may take to tidy up after its signal aborts. */
export const TIDYING_MS = 2000;

export function timeoutMessage(timeout: number): string {
  return `It timed out after ${timeout} ms. Its timeout option raises this.`;
}

type Log = (entry: string, isFailure: boolean) => void;

/** One run of a task, in whatever process: it ends once, in time, and its log says how. */
export class Attempt {
  /** `undefined` until it has ended. */
  result: TaskResult | undefined;
  readonly #name: string;
  readonly #log: Log;
  readonly #controller = new AbortController();
  readonly #startedAt = Date.now();

  constructor(name: string, log: Log) {
    this.#name = name;
    this.#log = log;
    log(taskLogEntry(name, "started."), false);
  }

  async run({ work, timeout }: Definition, data: unknown, env: CgiEnv): Promise<TaskResult> {
    const { signal } = this.#controller;
    let timer = timeout < 2 ** 31 ? setTimeout(() => this.fail(timeoutMessage(timeout)), timeout) : undefined;
    await new Promise((resolve) => {
      signal.addEventListener("abort", () => {
        clearTimeout(timer);
        timer = setTimeout(resolve, TIDYING_MS);
      });
      (async () => work(data, { env, signal }))()
        // Lets Node report a rejection that the task left unhandled, while the result can still say so.
        .then(() => new Promise(setImmediate))
        .then(resolve, (error: unknown) => resolve(this.#end(describeError(error))));
    });
    clearTimeout(timer);
    return this.#end(undefined);
  }

  /** Ends it from outside its own promise. */
  fail(reason: string): TaskResult {
    const result = this.#end(reason);
    this.#controller.abort(new DOMException(reason, "AbortError"));
    return result;
  }

  #end(error: string | undefined): TaskResult {
    if (this.result) return this.result;
    const name = this.#name;
    this.result = { name, error };
    const message = error === undefined ? `finished in ${Date.now() - this.#startedAt} ms.` : `failed: ${error}`;
    this.#log(taskLogEntry(name, message), error !== undefined);
    return this.result;
  }
}
