import { logAdvice, logEntry } from "../exchange/log-text.js";
import { builtin } from "../lazy/builtin.js";
import { guardCgiProcess, isCgiProcess } from "../transport/cgi/transport.js";
import { writeLog } from "../transport/process/descriptors.js";
import { explainDenial, explainText } from "./denials.js";
import type { SandboxRules } from "./rules.js";

let rulesOfBuild: string | undefined;

/** @internal The rules that the build read and the launcher has, as JSON. */
export function builtRules(): string | undefined {
  return rulesOfBuild;
}

/** @internal A built file calls this before any of the script's modules load. */
export function requireConfinement(rules: SandboxRules, isDevelopment: boolean): void {
  rulesOfBuild = JSON.stringify(rules);
  const mark = process.env.TYPED_CGI_SANDBOX;
  if (mark !== undefined && isConfined()) {
    logAdvice.onError = (error): string | undefined => explainDenial(error, rules);
    logAdvice.onEntry = explainText;
  } else if (isDevelopment) {
    writeLog(logEntry("Running without its sandbox, which needs Perl, and Linux with Landlock."));
  } else if (!rules.optional?.includes("all")) {
    refuse(
      mark === "no-perl"
        ? 'there is no Perl in /usr/bin, /bin or /usr/local/bin. To run without one, add optional: ["all"] to sandbox().'
        : "it was started past its launcher. Run the file itself, without node before it.",
    );
  }
}

/**
 * Anyone can set a variable, so this asks the kernel. No sandbox may list these folders, and Landlock, unlike a folder's
 * own permissions, does not show in `access`.
 */
function isConfined(): boolean {
  const fs = builtin("node:fs");
  return ["/", "/tmp"].some((folder) => {
    try {
      fs.accessSync(folder, fs.constants.R_OK);
      fs.closeSync(fs.openSync(folder, "r"));
      return false;
    } catch (error) {
      const { code, syscall } = error as NodeJS.ErrnoException;
      return code === "EACCES" && syscall === "open";
    }
  });
}

/** @internal */
export function refusalOf(reason: string): string {
  return `This script cannot start in its sandbox: ${reason}`;
}

/** @internal Ends the script with one line in the log, and under a host with a 500. */
export function refuse(reason: string): never {
  const message = refusalOf(reason);
  if (isCgiProcess()) {
    guardCgiProcess();
    throw Object.assign(new Error(message), { stack: message });
  }
  writeLog(logEntry(message));
  process.exit(1);
}
