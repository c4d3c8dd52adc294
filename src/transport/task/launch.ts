import type { Socket } from "node:net";
import { builtin } from "../../lazy/builtin.js";
import { writeAllSync } from "../process/descriptors.js";
import { processStatus } from "../process/process-status.js";
import type { TaskResult } from "../process/stand-in.js";
import { envOf, realPath, type WithEnv } from "../process/surroundings.js";
import type { Definition } from "./definition.js";
import { encodeHandover, FOUND_TASK, HANDOVER_DESCRIPTOR, type Handover, WATCHER_VARIABLE } from "./handover.js";
import { openLog, taskLogEntry } from "./log.js";
import { leaveSlot, passSlot, takeSlot } from "./slots.js";
import { type Spawned, spawnTask } from "./spawn.js";

const REPORT_MS = 10_000;
const FIND_TASK_MS = 30_000;
const POLL_MS = 50;
/** Short enough for a start that nobody awaits, whose process stays only for a second. */
const STUCK_POLLS = 10;
const LIMITS_ADVICE = "The host may allow too few threads or too little memory.";

let mainFile: string | undefined;

/** The file that Node runs. Found early, since a deployment may point a link on its path at another release. */
export function pinMainFile(): string | undefined {
  mainFile ??= process.argv[1] && realPath(process.argv[1]);
  return mainFile;
}

/**
 * Starts the script again as a task, and waits until that process can look after itself. It does not wait for the
 * script's top level, unless there is reason to doubt that the new process will find the task.
 */
export async function launch(
  definition: Definition,
  source: WithEnv,
  handover: Handover,
  isLate: boolean,
): Promise<void> {
  const fs = builtin("node:fs");
  const { name } = definition;
  const script = pinMainFile();
  const stats = script ? fs.statSync(script, { throwIfNoEntry: false }) : undefined;
  if (!script || !stats) throw new Error(`Task ${name} cannot start: the script's file, ${script}, is not there.`);
  const isRedeployed = stats.ctimeMs > Date.now() - process.uptime() * 1000;

  const log = openLog(definition, source);
  let slot: string | undefined;
  let watcher: Socket | undefined;
  try {
    if (definition.maxRunning < Infinity) slot = takeSlot(definition);
    const text = encodeHandover({ ...handover, slot }, name);
    const address = envOf(source).get(WATCHER_VARIABLE);
    if (address) watcher = await connectWatcher(address, { name, error: `Its process died. See ${log.path}.` });
    const spawned = spawnTask(script, name, log.descriptor, watcher);
    const { pid } = spawned.child;
    if (slot && pid) passSlot(slot, pid);
    watcher?.destroy();
    spawned.child.unref();
    await handOver(spawned, text, isLate || isRedeployed).catch((cause: Error) => {
      // A process that exited has said why itself.
      if (spawned.child.exitCode === null || !pid) {
        writeAllSync(log.descriptor, taskLogEntry(name, `did not start: ${cause.message}`, pid ?? 0));
      }
      let hint = "";
      if (isLate) hint = " Declare it at the top level, in a module that the script always imports.";
      else if (isRedeployed) hint = " The script has changed since this process began.";
      throw new Error(`Task ${name} did not start.${hint} See ${log.path}.`, { cause });
    });
  } finally {
    fs.closeSync(log.descriptor);
    watcher?.destroy();
    if (slot) leaveSlot(slot);
  }
}

/** Rejects, with the process ended, unless it reports in. */
function handOver({ child, startingThreads }: Spawned, handover: string, mustFindTask: boolean): Promise<void> {
  const socket = child.stdio?.[HANDOVER_DESCRIPTOR] as Socket | undefined;
  let timer: NodeJS.Timeout | undefined;
  return new Promise<void>((resolve, reject) => {
    child.on("error", (error) => reject(new Error(`${error.message}. ${LIMITS_ADVICE}`)));
    // The end of the process says more than the end of its socket.
    socket?.on("error", () => {});
    const { pid } = child;
    if (pid === undefined || !socket) return;
    let [hasReported, polls, stuckPolls] = [false, 0, 0];
    let killedFor: string | undefined;
    // "close" comes after all that the process wrote, so a task that is over already does not count as lost.
    child.on("close", (code, signal) => {
      const ending = signal ? `got ${signal}. ${LIMITS_ADVICE}` : `exited with code ${code}.`;
      reject(new Error(`Its process ${killedFor ?? ending}`));
    });
    socket.on("data", (chunk: Buffer) => {
      hasReported = true;
      if (killedFor === undefined && (!mustFindTask || chunk.includes(FOUND_TASK))) resolve();
    });
    socket.end(handover);
    // Polls are counted, not timed, so that a stall of this process is not held against that one.
    timer = setInterval(() => {
      // A Node that is refused a thread waits for it for ever, holding those that it got.
      const status = hasReported ? undefined : processStatus(pid);
      stuckPolls = status?.state === "S" && status.threads < startingThreads ? stuckPolls + 1 : 0;
      const waited = ++polls * POLL_MS;
      if (stuckPolls >= STUCK_POLLS) killedFor = "was killed, as it could not get its threads from the host.";
      else if (!hasReported && waited >= REPORT_MS)
        killedFor = `was killed after ${waited} ms of silence. ${LIMITS_ADVICE}`;
      else if (waited >= FIND_TASK_MS) killedFor = `was killed, as it did not reach run() within ${waited} ms.`;
      else return;
      clearInterval(timer);
      child.kill("SIGKILL");
      socket.destroy();
      child.ref();
    }, POLL_MS);
  }).finally(() => {
    clearInterval(timer);
    socket?.destroy();
  });
}

function connectWatcher(address: string, fallback: TaskResult): Promise<Socket> {
  return new Promise((resolve, reject) => {
    const socket = builtin("node:net").connect(address).on("error", reject);
    socket.write(`${JSON.stringify(fallback)}\n`, (error) => error || resolve(socket));
  });
}
