import { logEntry } from "../exchange/log-text.js";
import { isCgiProcess } from "../transport/cgi/transport.js";
import { writeLog } from "../transport/process/descriptors.js";
import { startRefusal } from "../transport/process/start-refusal.js";
import { realPath } from "../transport/process/surroundings.js";
import { builtRules, refusalOf, refuse } from "./confinement.js";
import type { SandboxRules } from "./rules.js";

/** Only a built file has it. */
declare const __typedCgi: unknown;

const UNREAD =
  "the build did not read these rules. Call sandbox() once, at the top level of the script, with constants.";
const UNBUILT = "it is not built. Run typed-cgi build, and use the file that it writes.";

/**
 * Has the kernel confine the script, with its packages and the programs that it runs, to what the rules name. Call it
 * once, at the top level of the script, with constants: the build reads it, and the built file applies it before Node
 * starts. It needs Perl, and Linux with Landlock. Where it cannot be enforced, the script does not run.
 *
 * @example
 * sandbox({ read: ["../private/app.env"], write: ["../data"], run: ["/usr/bin/git"], connect: [443] });
 */
export function sandbox(rules: SandboxRules = {}): void {
  if (JSON.stringify(rules) === builtRules()) return;
  if (typeof __typedCgi !== "undefined") refuse(UNREAD);
  if (rules.optional?.includes("all")) return;
  if (isCgiProcess() || isCalledByMainFile()) refuse(UNBUILT);
  // A test may import the script for its handler. That can go on, but nothing is served.
  startRefusal.message = refusalOf(UNBUILT);
  writeLog(logEntry("No sandbox applies to a script that is imported. Give invoke its path to test it in one."));
}

function isCalledByMainFile(): boolean {
  const [, main] = process.argv;
  const caller = new Error().stack?.split("\n")[3];
  return main !== undefined && caller?.includes(`${realPath(main)}:`) === true;
}
