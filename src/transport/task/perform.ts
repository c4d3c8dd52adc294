import { CgiEnv } from "../../env/cgi-env.js";
import { describeError } from "../../exchange/log-text.js";
import { builtin } from "../../lazy/builtin.js";
import { writeAllSync, writeLog } from "../process/descriptors.js";
import { lastWork } from "../process/last-work.js";
import { Attempt, TIDYING_MS, timeoutMessage } from "./attempt.js";
import type { Definition } from "./definition.js";
import { HANDOVER_DESCRIPTOR, type Handover, WATCHER_DESCRIPTOR } from "./handover.js";
import { taskLogEntry } from "./log.js";

/** Past the time for tidying and for last writes, so that only a task that never yields meets the watchdog. */
const WATCHDOG_MARGIN_MS = TIDYING_MS + 1500;
const O_CLOEXEC = 0o2000000;

/** The whole life of a task's process. Its standard output and error are the log. */
export async function perform(name: string, definition: Definition | undefined): Promise<void> {
  const { data, variables, isWatched } = receive(name);
  if (definition === undefined) {
    writeLog(taskLogEntry(name, "is lost: the script does not declare it at its top level."));
    process.exit(1);
  }
  sendReceipt();
  closeInherited();
  const attempt = new Attempt(definition, writeLog);
  const onStray = (error: unknown): void => {
    if (attempt.result) writeLog(taskLogEntry(name, `also threw: ${describeError(error)}`));
    attempt.fail(describeError(error));
  };
  process.on("uncaughtException", onStray).on("unhandledRejection", onStray);
  for (const signal of ["SIGTERM", "SIGINT", "SIGHUP"]) process.on(signal, () => attempt.fail(`It got ${signal}.`));
  process.on("exit", (code) => {
    const result = attempt.result ?? attempt.fail(`Its process exited with code ${code} before it had finished.`);
    if (isWatched) tell(WATCHER_DESCRIPTOR, `${JSON.stringify(result)}\n`);
    // The programs that a failed task started go with it.
    if (result.error !== undefined) process.kill(ownGroup(), "SIGKILL");
  });
  startWatchdog(definition, isWatched);
  await attempt.run(data, new CgiEnv(variables));
  await lastWork();
  process.exit();
}

/** The process leads a group, as it was started detached. */
function ownGroup(): number {
  return process.platform === "win32" ? process.pid : -process.pid;
}

function receive(name: string): Handover {
  const fs = builtin("node:fs");
  try {
    // Started by hand, the process has one of Node's own descriptors there.
    if (process.platform === "win32" || fs.fstatSync(HANDOVER_DESCRIPTOR).isSocket())
      return JSON.parse(fs.readFileSync(HANDOVER_DESCRIPTOR, "utf8")) as Handover;
  } catch {
    // The parser's message would quote the data.
  }
  throw new Error(`Task ${name} did not get its data. Start it from the script, with \`await task.start()\`.`);
}

function sendReceipt(): void {
  tell(HANDOVER_DESCRIPTOR, "1");
  builtin("node:fs").closeSync(HANDOVER_DESCRIPTOR);
}

function tell(descriptor: number, text: string): void {
  try {
    writeAllSync(descriptor, text);
  } catch {
    // Nobody is waiting for it.
  }
}

/**
 * A lock or a pipe that the server or a wrapper left open would be held for as long as the task runs. Node marks only
 * the lowest inherited descriptors close-on-exec, and all that it opens itself, so Linux can point out the rest.
 */
function closeInherited(): void {
  const fs = builtin("node:fs");
  const folder = "/proc/self/fdinfo";
  for (const entry of fs.existsSync(folder) ? fs.readdirSync(folder) : []) {
    if (Number(entry) <= WATCHER_DESCRIPTOR || !fs.existsSync(`${folder}/${entry}`)) continue;
    const flags = /^flags:\s*(\d+)/m.exec(fs.readFileSync(`${folder}/${entry}`, "latin1"))?.[1];
    if (flags && !(Number.parseInt(flags, 8) & O_CLOEXEC)) fs.closeSync(Number(entry));
  }
}

/** A timer cannot stop an endless loop or `execSync`, and no server watches this process. Another thread can. */
function startWatchdog({ name, timeout }: Definition, isWatched: boolean): void {
  if (timeout + WATCHDOG_MARGIN_MS >= 2 ** 31) return;
  const error = timeoutMessage(timeout);
  const entry = taskLogEntry(name, `was killed: ${error}`).replace(/^\S+/, "");
  const report = isWatched ? `${JSON.stringify({ name, error })}\n` : "";
  const code = `setTimeout(() => {
    try {
      const { writeSync } = process.getBuiltinModule("node:fs");
      writeSync(2, new Date().toISOString() + ${JSON.stringify(entry)});
      ${report && `writeSync(${WATCHER_DESCRIPTOR}, ${JSON.stringify(report)});`}
    } finally {
      process.kill(${ownGroup()}, "SIGKILL");
    }
  }, ${timeout + WATCHDOG_MARGIN_MS});`;
  const doWithout = (): void => writeLog(taskLogEntry(name, "has no watchdog: the host refused a thread."));
  try {
    new (builtin("node:worker_threads").Worker)(code, { eval: true, execArgv: [], env: {} })
      .on("error", doWithout)
      .unref();
  } catch {
    doWithout();
  }
}
