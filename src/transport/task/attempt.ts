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

/** One run of a task, in whatever process: it ends once, in time, and its log says how. */
export class Attempt {
  /** `undefined` until it has ended. */
  result: TaskResult | undefined;
  readonly #definition: Definition;
  readonly #log: (entry: string) => void;
  readonly #controller = new AbortController();
  readonly #startedAt = Date.now();

  constructor(definition: Definition, log: (entry: string) => void) {
    this.#definition = definition;
    this.#log = log;
  }

  async run(data: unknown, env: CgiEnv): Promise<TaskResult> {
    const { name, work, timeout } = this.#definition;
    const { signal } = this.#controller;
    this.#log(taskLogEntry(name, "started."));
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
    const { name } = this.#definition;
    this.result = { name, error };
    const message = error === undefined ? `finished in ${Date.now() - this.#startedAt} ms.` : `failed: ${error}`;
    this.#log(taskLogEntry(name, message));
    return this.result;
  }
}
