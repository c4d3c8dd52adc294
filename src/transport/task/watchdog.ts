import type { Worker } from "node:worker_threads";
import { builtin } from "../../lazy/builtin.js";
import { WATCHER_DESCRIPTOR } from "./handover.js";

/** What the watchdog does when its time is up. */
export interface Alarm {
  /** Milliseconds from now. */
  after: number;
  /** For the log, without its time. */
  entry: string;
  /** For the watcher, if there is one. */
  report: string | undefined;
  /** The process or group to kill. */
  target: number;
}

const PROGRAM = `let timer;
process.getBuiltinModule("node:worker_threads").parentPort.on("message", ({ after, entry, report, target }) => {
  clearTimeout(timer);
  if (after < 2 ** 31) timer = setTimeout(() => {
    try {
      const { writeSync } = process.getBuiltinModule("node:fs");
      writeSync(2, new Date().toISOString() + entry);
      if (report) writeSync(${WATCHER_DESCRIPTOR}, report);
    } finally {
      process.kill(target, "SIGKILL");
    }
  }, after);
});`;

/** By default a thread reserves 512 MiB for compiled code, and aborts the whole process if the host refuses that. */
const RESOURCE_LIMITS = { codeRangeSizeMb: 4, maxYoungGenerationSizeMb: 2 };

/** A timer cannot stop an endless loop or `execSync`, and no server watches a task's process. Another thread can. */
export class Watchdog {
  readonly #onRefusal: () => void;
  #worker: Worker | undefined;
  #hasTried = false;

  constructor(onRefusal: () => void) {
    this.#onRefusal = onRefusal;
  }

  /** Replaces the alarm that was set before. */
  set(alarm: Alarm): void {
    if (!this.#hasTried && alarm.after < 2 ** 31) this.#start();
    this.#worker?.postMessage(alarm);
  }

  #start(): void {
    this.#hasTried = true;
    try {
      const options = { eval: true, execArgv: [], env: {}, resourceLimits: RESOURCE_LIMITS };
      this.#worker = new (builtin("node:worker_threads").Worker)(PROGRAM, options).on("error", this.#onRefusal);
      this.#worker.unref();
    } catch {
      this.#onRefusal();
    }
  }
}
