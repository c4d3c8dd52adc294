import { isRequestVariable } from "../../env/request-variables.js";
import { holdExit } from "../process/last-work.js";
import { standIns } from "../process/stand-in.js";
import { envOf, type WithEnv } from "../process/surroundings.js";
import type { Definition, TaskContext, TaskOptions } from "./definition.js";
import { taskEntry } from "./entry.js";
import { encodeHandover, WATCHER_VARIABLE } from "./handover.js";
import { startInProcess } from "./in-process.js";
import { launch, pinMainFile } from "./launch.js";
import { thisTask } from "./this-task.js";

/** What `task` returns. */
export interface Task<Data> {
  /** Resolves once the task's process has the work, and rejects otherwise. Give it the request, or a task's context. */
  start(source: WithEnv, data: Data): Promise<void>;
}

const DEFAULT_TIMEOUT_MS = 300_000;

/** `null` for a name that two tasks have. That is no fault until a process must find one, and tests do it freely. */
const declared: Map<string, Definition | null> = /* @__PURE__ */ new Map();

/**
 * Declares work that outlives the response. It runs in a detached process of the same script, so declare it at the top
 * level. Its data is JSON. It is tried once: this is not a durable queue.
 *
 * @example
 * const sendMail = task("send-mail", async (mail: Mail, { env, signal }) => { ... }, { log: "../private/mail.log" });
 * run(async (request) => {
 *   await sendMail.start(request, { to: "ada@example.com" });
 *   return respond(null, { status: 202 });
 * });
 */
export function task<Data = void>(
  name: string,
  work: (data: Data, context: TaskContext) => unknown,
  { timeout = DEFAULT_TIMEOUT_MS, log, maxRunning = Infinity }: TaskOptions = {},
): Task<Data> {
  if (typeof name !== "string" || !/^\P{C}+$/u.test(name) || typeof work !== "function")
    throw new TypeError('task() takes a name and a function, as in task("send-mail", async (data) => { ... }).');
  if (!(timeout > 0)) throw new TypeError(`The timeout of task ${name} must be milliseconds above 0.`);
  if (!(Number.isInteger(maxRunning) || maxRunning === Infinity) || maxRunning < 1)
    throw new TypeError(`The maxRunning of task ${name} must be a whole number above 0.`);
  const definition: Definition = { name, work, timeout, log, maxRunning };
  const isLate = taskEntry.hasBegun === true;
  declared.set(name, declared.has(name) ? null : definition);
  pinMainFile();
  taskEntry.perform = perform;
  return { start: (source, data) => holdExit(start(definition, source, data, isLate)) };
}

async function perform(name: string): Promise<void> {
  if (!thisTask)
    throw new Error(`Task ${name} did not get its data. Start it from the script, with \`await task.start()\`.`);
  // What is declared just below run() counts too.
  await new Promise(setImmediate);
  await thisTask.perform(declared.get(name) ?? undefined);
}

async function start(definition: Definition, source: WithEnv, data: unknown, isLate: boolean): Promise<void> {
  const { name } = definition;
  if (typeof source?.env !== "object") throw new TypeError(`Start task ${name} with start(request, data).`);
  const env = envOf(source);
  const variables = Object.fromEntries(env.entries().filter(([variable]) => !isRequestVariable(variable)));
  const isWatched = Boolean(env.get(WATCHER_VARIABLE));
  const timeout = Math.min(definition.timeout, Number.MAX_SAFE_INTEGER);
  const handover = { data, variables, isWatched, timeout };
  const standIn = standIns.get(env);
  if (standIn) return startInProcess(definition, source, encodeHandover(handover, name), standIn);
  if (declared.get(name) === null)
    throw new Error(`Task ${name} is declared more than once. Declare each task once, at the top level.`);
  // Its process would run the top level too, and start another.
  if (!taskEntry.hasBegun) throw new Error(`Task ${name} can be started only by a handler or another task.`);
  await launch(definition, source, handover, isLate);
}
