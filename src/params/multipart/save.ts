import { builtin } from "../../lazy/builtin.js";
import { explainFullDisk, type Spool, type Stored } from "./spool.js";

export interface SaveOptions {
  overwrite: boolean;
  /** Whether the saved file may be the temporary file itself. Two saved copies must not be one file. */
  mayLink: boolean;
}

/** Completes the file under a hidden name in the target's folder, then gives it its name in one step. */
export async function save(stored: Stored, target: string, spool: Spool, options: SaveOptions): Promise<void> {
  const fs = builtin("node:fs");
  const { dirname, join } = builtin("node:path");
  const draft = join(dirname(target), `.upload-${Math.random().toString(36).slice(2)}.tmp`);
  spool.track(draft);
  try {
    fs.writeFileSync(draft, stored.bytes ?? "", { flag: "wx" });
    if (stored.path !== undefined) {
      // The mode that any new file gets here, in place of the temporary file's private one.
      const { mode } = fs.statSync(draft);
      fs.unlinkSync(draft);
      if (!(options.mayLink && tryLink(stored.path, draft))) {
        await fs.promises.copyFile(stored.path, draft, fs.constants.COPYFILE_EXCL);
      }
      fs.chmodSync(draft, mode);
    }
    if (!options.overwrite) {
      if (tryLink(draft, target)) return;
      // Throws EEXIST if the name is taken, and reserves it on a file system without hard links.
      fs.closeSync(fs.openSync(target, "wx"));
    }
    fs.renameSync(draft, target);
  } catch (error) {
    throw explainFullDisk(error);
  } finally {
    fs.rmSync(draft, { force: true });
  }
}

function tryLink(existing: string, path: string): boolean {
  try {
    builtin("node:fs").linkSync(existing, path);
    return true;
  } catch {
    return false;
  }
}
