import { CgiEnv } from "../../env/cgi-env.js";
import { describeError } from "../../exchange/log-text.js";
import { builtin } from "../../lazy/builtin.js";
import { writeAllSync, writeLog } from "../process/descriptors.js";
import { lastWork } from "../process/last-work.js";
import { divertStdout, endPrintedLine } from "../process/stray-output.js";
import { Attempt, TIDYING_MS, timeoutMessage } from "./attempt.js";
import type { Definition } from "./definition.js";
import { FOUND_TASK, HANDOVER_DESCRIPTOR, type Handover, REPORTING_IN, WATCHER_DESCRIPTOR } from "./handover.js";
import { taskLogEntry } from "./log.js";
import { leaveSlot } from "./slots.js";
import { Watchdog } from "./watchdog.js";

/** Past the time for tidying and for last writes, so that only a task that never yields meets the watchdog. */
const WATCHDOG_MARGIN_MS = TIDYING_MS + 1500;
/** However short a task's timeout is, its script needs time to load. */
const MIN_TOP_LEVEL_MS = 2000;

/** The whole life of a task's process, from before the script's top level. Its standard output and error are the log. */
export class TaskProcess {
  readonly #name: string;
  readonly #handover: Handover;
  readonly #attempt: Attempt;
  readonly #watchdog: Watchdog;
  readonly #topLevelTimer: NodeJS.Timeout | undefined;
  #isWorking = false;

  constructor(name: string, handover: Handover) {
    this.#name = name;
    this.#handover = handover;
    // libuv aborts the process if it is refused the threads for its first call. Until we report in, `start` hears of that.
    builtin("node:fs").access(process.execPath, () => {});
    divertStdout();
    this.#attempt = new Attempt(name, log);
    this.#watchdog = new Watchdog(() => log(taskLogEntry(name, "has no watchdog: the host refused a thread.")));
    const onStray = (error: unknown): void => {
      if (this.#attempt.result) log(taskLogEntry(name, `also threw: ${describeError(error)}`));
      this.#fail(describeError(error));
    };
    process.on("uncaughtException", onStray).on("unhandledRejection", onStray).on("exit", this.#onExit);
    for (const signal of ["SIGTERM", "SIGINT", "SIGHUP"]) process.on(signal, () => this.#fail(`It got ${signal}.`));
    if (handover.timeout === undefined) return;
    const allowed = Math.max(handover.timeout, MIN_TOP_LEVEL_MS);
    const late = `It timed out after ${allowed} ms, before the script's top level had reached run().`;
    if (allowed < 2 ** 31) this.#topLevelTimer = setTimeout(() => this.#fail(late), allowed).unref();
    // First, as a request is waiting for it.
    tell(HANDOVER_DESCRIPTOR, REPORTING_IN);
    this.#killAfter(allowed, late);
  }

  async perform(definition: Definition | undefined): Promise<void> {
    clearTimeout(this.#topLevelTimer);
    if (definition === undefined) return this.#fail("It is lost: the script does not declare it at its top level.");
    tell(HANDOVER_DESCRIPTOR, FOUND_TASK);
    builtin("node:fs").closeSync(HANDOVER_DESCRIPTOR);
    // The script's own listeners go first, since ours may kill the process.
    process.off("exit", this.#onExit).on("exit", this.#onExit);
    this.#isWorking = true;
    this.#killAfter(definition.timeout, timeoutMessage(definition.timeout));
    await this.#attempt.run(definition, this.#handover.data, new CgiEnv(this.#handover.variables));
    await lastWork();
    process.exit();
  }

  #fail(reason: string): void {
    this.#attempt.fail(reason);
    if (!this.#isWorking) process.exit(1);
  }

  readonly #onExit = (code: number): void => {
    const stage = this.#isWorking ? "it had finished" : "the script's top level had reached run()";
    const result = this.#attempt.result ?? this.#attempt.fail(`Its process exited with code ${code} before ${stage}.`);
    const { isWatched, slot } = this.#handover;
    if (slot) leaveSlot(slot);
    if (isWatched) tell(WATCHER_DESCRIPTOR, `${JSON.stringify(result)}\n`);
    // The programs that a failed task started go with it.
    if (result.error !== undefined) process.kill(ownGroup(), "SIGKILL");
  };

  #killAfter(timeout: number, error: string): void {
    this.#watchdog.set({
      after: timeout + WATCHDOG_MARGIN_MS,
      entry: taskLogEntry(this.#name, `was killed: ${error}`).replace(/^\S+/, ""),
      report: this.#handover.isWatched ? `${JSON.stringify({ name: this.#name, error })}\n` : undefined,
      target: ownGroup(),
    });
  }
}

function log(entry: string): void {
  writeLog(endPrintedLine() + entry);
}

/** The process leads a group, as it was started detached. */
function ownGroup(): number {
  return process.platform === "win32" ? process.pid : -process.pid;
}

function tell(descriptor: number, text: string): void {
  try {
    writeAllSync(descriptor, text);
  } catch {
    // Nobody is waiting for it.
  }
}
