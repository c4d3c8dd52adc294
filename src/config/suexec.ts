import { hostKind } from "../env/host-kind.js";
import { builtin } from "../lazy/builtin.js";
import { isCgiProcess } from "../transport/cgi/transport.js";
import { claimPrivateFolder, privateFolder } from "../transport/process/private-folder.js";
import { envOf, scriptFile, type WithEnv, warnOnce } from "../transport/process/surroundings.js";

export const SUEXEC_ADVICE =
  "Apache's suEXEC drops the variables of SetEnv. Put the settings in one of config's files.";

/** What suEXEC makes of PATH, unless it was compiled with another. */
const SAFE_PATH = "/usr/local/bin:/usr/bin:/bin";
const QUIET_MS = 3_600_000;

/** suEXEC leaves no mark but its PATH, and a script that is not its parent's user's. */
export function isUnderSuexec(source: WithEnv): boolean {
  const env = envOf(source);
  if (hostKind(env) !== "apache") return false;
  if (env.get("PATH") === SAFE_PATH) return true;
  if (!isCgiProcess()) return false;
  const ownerOf = (pid: number): number | undefined =>
    builtin("node:fs").statSync(`/proc/${pid}`, { throwIfNoEntry: false })?.uid;
  return ownerOf(process.pid) !== ownerOf(process.ppid);
}

/** A script cannot see whether the server meant to set a key, so it names those that nothing has set. */
export function warnOfDroppedVariables(source: WithEnv, unsetKeys: readonly string[]): void {
  const message = `Warning: nothing sets ${unsetKeys.join(", ")}, so the defaults are used. ${SUEXEC_ADVICE}`;
  if (!wasSaidLately(message)) warnOnce(source, message);
}

/** Defaults may well be meant, and each request is a process, so a file remembers that the log has had this. */
function wasSaidLately(message: string): boolean {
  const fs = builtin("node:fs");
  const file = `${privateFolder()}/suexec-${encodeURIComponent(scriptFile().slice(-60))}`;
  try {
    claimPrivateFolder(privateFolder());
    const isRecent = Date.now() - (fs.statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0) < QUIET_MS;
    const said = isRecent ? fs.readFileSync(file, "utf8") : "";
    if (said.includes(message)) return true;
    fs.writeFileSync(file, `${said}${message}\n`);
  } catch {
    // Then it is said each time.
  }
  return false;
}
