import type { ChildProcess, IOType } from "node:child_process";
import type { Socket } from "node:net";
import { isRequestVariable } from "../../env/request-variables.js";
import { builtin } from "../../lazy/builtin.js";
import { isCgiProcess } from "../cgi/transport.js";
import { resourceLimit, WASM_FLAG } from "../process/limits.js";
import { TASK_FLAG } from "./entry.js";

export interface Spawned {
  child: ChildProcess;
  /** A Node that has started has more threads than this: its main one, and V8's scheduler and pool. */
  startingThreads: number;
}

const O_CLOEXEC = 0o2000000;
/** Without a limit of the host's own, a user has thousands. */
const FEW_THREADS = 1000;

/** Starts `script` as a task, in a session of its own. It gets the log, a socket for the handover, and any watcher. */
export function spawnTask(script: string, name: string, log: number, watcher: Socket | undefined): Spawned {
  const fs = builtin("node:fs");
  const env = withSavings(processVariables());
  const options = process.execArgv.filter((option) => !/^--(?:inspect|watch)|^--$/.test(option));
  const poolSize = /.*--v8-pool-size=(\d+)/.exec(`${env.NODE_OPTIONS} ${options}`)?.[1] ?? 4;
  const stdio: (IOType | number | Socket)[] = ["ignore", log, log, "pipe", ...(watcher ? [watcher] : [])];
  const leaking = inheritableDescriptors().filter((descriptor) => descriptor >= stdio.length);
  // Node cannot close a descriptor for a child, but it can put another in its place.
  const blank = leaking.length > 0 ? fs.openSync("/dev/null", "r") : undefined;
  try {
    for (const descriptor of leaking) stdio[descriptor] = blank as number;
    const args = [...options, "--", script, TASK_FLAG, name];
    const child = builtin("node:child_process").spawn(process.execPath, args, {
      env,
      stdio: Array.from(stdio, (entry) => entry ?? "ignore"),
      detached: true,
      windowsHide: true,
    });
    return { child, startingThreads: 2 + Number(poolSize) };
  } finally {
    if (blank !== undefined) fs.closeSync(blank);
  }
}

/** A task must fit beside the process that starts it. Limits that cannot be read, as in a sandbox, may be there. */
function withSavings(variables: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  if (process.versions.bun || process.versions.deno) return variables;
  const env = { ...variables };
  // As arguments they would be in execArgv, which some packages hand to a Worker, and a Worker refuses them.
  const addFlag = (flag: string): void => {
    if (!env.NODE_OPTIONS?.includes(flag)) env.NODE_OPTIONS = `${flag} ${env.NODE_OPTIONS ?? ""}`.trim();
  };
  if (resourceLimit("memory") !== Infinity) {
    addFlag(WASM_FLAG);
    // glibc reserves 64 MiB for each thread that allocates, until none is left for the script.
    env.MALLOC_ARENA_MAX ??= "1";
  }
  if ((resourceLimit("threads") ?? 0) < FEW_THREADS) {
    addFlag("--v8-pool-size=1");
    env.UV_THREADPOOL_SIZE ??= "2";
  }
  return env;
}

/** Under CGI the process's environment holds the request, which would also make the task's process answer it. */
function processVariables(): NodeJS.ProcessEnv {
  if (!isCgiProcess()) return process.env;
  return Object.fromEntries(
    Object.entries(process.env).filter(([name]) => name !== "GATEWAY_INTERFACE" && !isRequestVariable(name)),
  );
}

/**
 * A lock or a pipe that the server, a wrapper or an addon left open would be held for as long as the task runs. Only
 * here can they be told apart: in the task's process, they look like the files that its own addons have opened.
 */
function inheritableDescriptors(): number[] {
  const fs = builtin("node:fs");
  const folder = "/proc/self/fdinfo";
  const isInheritable = (entry: string): boolean => {
    try {
      const flags = /^flags:\s*(\d+)/m.exec(fs.readFileSync(`${folder}/${entry}`, "latin1"))?.[1];
      return flags !== undefined && !(Number.parseInt(flags, 8) & O_CLOEXEC);
    } catch {
      // It was the listing's own.
      return false;
    }
  };
  try {
    return fs.readdirSync(folder).filter(isInheritable).map(Number);
  } catch {
    return [];
  }
}
