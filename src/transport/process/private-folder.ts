import { builtin } from "../../lazy/builtin.js";

const MAX_LOG_BYTES = 1_048_576;

/** Where this user's scripts keep what outlives a request. build/runtime/relay.pl names the same folder. */
export function privateFolder(): string {
  return `${process.env.TMPDIR || "/tmp"}/typed-cgi-${process.geteuid?.()}`;
}

/** Why nothing in the folder could be trusted, or `undefined` if it is this user's alone or is yet to be made. */
export function privateFolderFault(path: string): string | undefined {
  const fs = builtin("node:fs");
  const parent = fs.statSync(builtin("node:path").dirname(path));
  const isSticky = (parent.mode & 0o1000) !== 0;
  if (parent.mode & 0o022 && !isSticky) return `other users could replace ${path}.`;
  const stats = fs.lstatSync(path, { throwIfNoEntry: false });
  const isPrivate = !stats || (stats.isDirectory() && stats.uid === process.geteuid?.() && !(stats.mode & 0o077));
  return isPrivate ? undefined : `${path} is not a folder of this user's alone.`;
}

/** Makes the folder if need be, and throws unless it is this user's alone. */
export function claimPrivateFolder(path: string): void {
  try {
    builtin("node:fs").mkdirSync(path, { mode: 0o700 });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "EEXIST") throw error;
  }
  const fault = privateFolderFault(path);
  if (fault !== undefined) throw new Error(fault);
}

/** Moves a large log aside. Nothing else rotates one in this folder, which may be in memory. */
export function rotateLog(path: string): void {
  const fs = builtin("node:fs");
  try {
    if (fs.statSync(path).size > MAX_LOG_BYTES) fs.renameSync(path, `${path}.1`);
  } catch {
    // There is none yet, or another process has just moved it.
  }
}
