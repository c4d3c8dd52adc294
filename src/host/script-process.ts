import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { dirname } from "node:path";
import type { EnvMap } from "../env/cgi-env.js";

export interface Launch {
  command: string;
  args: string[];
  /** The script as its author knows it. Its folder is the working directory (RFC 3875 §7.2). */
  script: string;
}

export interface ProcessResult {
  stdout: Buffer;
  stderr: string;
  /** `null` if a signal ended it. */
  exitCode: number | null;
  timedOut: boolean;
}

const KILL_AFTER_MS = 3000;

/** Starts a script in a process group of its own, so that `stopScript` reaches its children too. */
export function startScript({ command, args, script }: Launch, env: EnvMap): ChildProcessWithoutNullStreams {
  const child = spawn(command, args, { cwd: dirname(script), env, detached: process.platform !== "win32" });
  // A script need not read its input.
  child.stdin.on("error", () => {});
  return child;
}

/** As Apache does: SIGTERM, then SIGKILL. */
export function stopScript(child: ChildProcessWithoutNullStreams): void {
  const signal = (name: NodeJS.Signals): void => {
    try {
      if (child.pid !== undefined) process.kill(-child.pid, name);
    } catch {
      child.kill(name);
    }
  };
  signal("SIGTERM");
  const timer = setTimeout(signal, KILL_AFTER_MS, "SIGKILL").unref();
  child.on("close", () => clearTimeout(timer));
}

/** Runs a script to its end. */
export function runScript(launch: Launch, env: EnvMap, body: Uint8Array, timeout: number): Promise<ProcessResult> {
  return new Promise((resolve, reject) => {
    const child = startScript(launch, env);
    const [stdout, stderr]: [Buffer[], Buffer[]] = [[], []];
    let timedOut = false;
    const timer = setTimeout(() => {
      timedOut = true;
      stopScript(child);
    }, timeout);
    child.stdout.on("data", (chunk: Buffer) => stdout.push(chunk));
    child.stderr.on("data", (chunk: Buffer) => stderr.push(chunk));
    child.stdin.end(body);
    child.on("error", reject).on("close", (exitCode) => {
      clearTimeout(timer);
      resolve({ stdout: Buffer.concat(stdout), stderr: Buffer.concat(stderr).toString(), exitCode, timedOut });
    });
  });
}
