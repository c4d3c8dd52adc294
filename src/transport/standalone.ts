import { logEntry } from "../exchange/log-text.js";
import { type Options, settingsFrom } from "../exchange/options.js";
import { builtin } from "../lazy/builtin.js";
import type { Handler } from "../request/request.js";
import { writeAllSync, writeLog } from "./process/descriptors.js";
import { startRefusal } from "./process/start-refusal.js";
import { parseArguments, UsageError, usage } from "./shell/arguments.js";
import { TASK_FLAG, taskEntry } from "./task/entry.js";
import { takeWarmSocket } from "./warm/socket-variable.js";

/** Runs a script that no CGI host started: as a FastCGI or SCGI server, or as a command. */
export async function runStandalone(handler: Handler, options: Options | undefined): Promise<void> {
  const [, script = "script", ...args] = process.argv;
  const name = builtin("node:path").basename(script);
  try {
    if (startRefusal.message) throw new Error(startRefusal.message);
    if (args[0] === TASK_FLAG) {
      if (taskEntry.perform === undefined) throw new Error(`Task ${args[1]} is lost: ${name} declares no tasks.`);
      taskEntry.hasBegun = true;
      return await taskEntry.perform(args[1] ?? "");
    }
    const warmSocket = takeWarmSocket();
    if (warmSocket !== undefined) {
      const { serveWarm } = await import("./warm/serve.js");
      return await serveWarm(handler, settingsFrom(options), warmSocket);
    }
    const command = parseArguments(args);
    if (command.help) {
      writeAllSync(1, usage(name));
      process.exit(0);
    }
    if (command.server || (args.length === 0 && isSocket(0))) {
      const { serveResident } = await import("./serve-resident.js");
      if (await serveResident(handler, settingsFrom(options), command.server)) return;
    }
    const { answerInShell } = await import("./shell/transport.js");
    await answerInShell(handler, options, command, name);
  } catch (error) {
    const isUsage = error instanceof UsageError;
    writeLog(isUsage ? `${name}: ${error.message} Try --help.\n` : logEntry((error as Error).message));
    process.exit(isUsage ? 2 : 1);
  }
}

function isSocket(descriptor: number): boolean {
  return builtin("node:fs").fstatSync(descriptor).isSocket();
}
