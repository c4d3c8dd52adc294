import { logEntry } from "../../exchange/log-text.js";
import { builtin } from "../../lazy/builtin.js";
import { claimPrivateFolder, privateFolder, rotateLog } from "../process/private-folder.js";
import { logFor, pathFromScript, scriptFile, type WithEnv, warnIfServed } from "../process/surroundings.js";
import type { Definition } from "./definition.js";

export function taskLogEntry(name: string, message: string, pid: number = process.pid): string {
  return `${new Date().toISOString()} ${logEntry(`Task ${name} [${pid}] ${message}`)}`;
}

/** Opens a task's log for appending. The server's own will not do: Apache waits for every process that holds it. */
export function openLog({ name, log }: Definition, source: WithEnv): { path: string; descriptor: number } {
  const fs = builtin("node:fs");
  try {
    const path = log === undefined ? defaultLog() : pathFromScript(log, source);
    fs.mkdirSync(builtin("node:path").dirname(path), { recursive: true, mode: 0o700 });
    const descriptor = fs.openSync(path, "a", 0o600);
    if (log === undefined) logFor(source, `Task ${name} logs to ${path}. Its log option chooses another file.`);
    else warnIfServed(path, source);
    return { path, descriptor };
  } catch (cause) {
    throw new Error(`Task ${name} cannot open its log. Give its log option a file that the script may write.`, {
      cause,
    });
  }
}

function defaultLog(): string {
  claimPrivateFolder(privateFolder());
  const path = `${privateFolder()}/tasks/${builtin("node:path").basename(scriptFile())}.log`;
  rotateLog(path);
  return path;
}
