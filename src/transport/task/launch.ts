import type { ChildProcess } from "node:child_process";
import type { Socket } from "node:net";
import { isRequestVariable } from "../../env/request-variables.js";
import { builtin } from "../../lazy/builtin.js";
import { isCgiProcess } from "../cgi/transport.js";
import type { TaskResult } from "../process/stand-in.js";
import { envOf, realPath, type WithEnv } from "../process/surroundings.js";
import type { Definition } from "./definition.js";
import { TASK_FLAG } from "./entry.js";
import { HANDOVER_DESCRIPTOR, WATCHER_VARIABLE } from "./handover.js";
import { openLog } from "./log.js";

const HANDOVER_MS = 30_000;

let mainFile: string | undefined;

/** The file that Node runs. Found early, since a deployment may point a link on its path at another release. */
export function pinMainFile(): string | undefined {
  mainFile ??= process.argv[1] && realPath(process.argv[1]);
  return mainFile;
}

/**
 * Starts the script again as a task, in a session of its own and with none of the server's descriptors. It does not
 * wait for Node to start, unless there is reason to doubt that the new process will find the task.
 */
export async function launch(
  definition: Definition,
  source: WithEnv,
  handover: string,
  isLate: boolean,
): Promise<void> {
  const fs = builtin("node:fs");
  const { name } = definition;
  const script = pinMainFile();
  const stats = script ? fs.statSync(script, { throwIfNoEntry: false }) : undefined;
  if (!script || !stats) throw new Error(`Task ${name} cannot start: the script's file, ${script}, is not there.`);
  const isRedeployed = stats.ctimeMs > Date.now() - process.uptime() * 1000;

  const log = openLog(definition, source);
  let watcher: Socket | undefined;
  let child: ChildProcess;
  try {
    const address = envOf(source).get(WATCHER_VARIABLE);
    if (address) watcher = await connectWatcher(address, { name, error: `Its process died. See ${log.path}.` });
    const nodeOptions = process.execArgv.filter((option) => !/^--(?:inspect|watch)|^--$/.test(option));
    child = builtin("node:child_process").spawn(process.execPath, [...nodeOptions, "--", script, TASK_FLAG, name], {
      env: processVariables(),
      stdio: ["ignore", log.descriptor, log.descriptor, "pipe", ...(watcher ? [watcher] : [])],
      detached: true,
      windowsHide: true,
    });
  } finally {
    fs.closeSync(log.descriptor);
    watcher?.destroy();
  }
  child.unref();
  await handOver(child, handover, isLate || isRedeployed).catch((cause: unknown) => {
    let hint = "";
    if (isLate) hint = " Declare it at the top level, in a module that the script always imports.";
    else if (isRedeployed) hint = " The script has changed since this process began.";
    throw new Error(`Task ${name} did not start.${hint} See ${log.path}.`, { cause });
  });
}

/** Under CGI the process's environment holds the request, which would also make the task's process answer it. */
function processVariables(): NodeJS.ProcessEnv {
  if (!isCgiProcess()) return process.env;
  return Object.fromEntries(
    Object.entries(process.env).filter(([name]) => name !== "GATEWAY_INTERFACE" && !isRequestVariable(name)),
  );
}

function handOver(child: ChildProcess, handover: string, needsReceipt: boolean): Promise<void> {
  const socket = child.stdio?.[HANDOVER_DESCRIPTOR] as Socket | undefined;
  return new Promise<void>((resolve, reject) => {
    child.on("error", reject);
    socket?.on("error", reject);
    if (child.pid === undefined || !socket) return;
    socket.on("data", () => resolve()).on("end", () => reject(new Error("Its process ended.")));
    socket.setTimeout(HANDOVER_MS, () => {
      child.kill("SIGKILL");
      reject(new Error(`Its process did not reach run() within ${HANDOVER_MS} ms.`));
    });
    socket.end(handover).on("finish", () => needsReceipt || resolve());
  }).finally(() => socket?.destroy());
}

function connectWatcher(address: string, fallback: TaskResult): Promise<Socket> {
  return new Promise((resolve, reject) => {
    const socket = builtin("node:net").connect(address).on("error", reject);
    socket.write(`${JSON.stringify(fallback)}\n`, (error) => error || resolve(socket));
  });
}
