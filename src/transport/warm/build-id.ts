import { builtin } from "../../lazy/builtin.js";

/** The launcher's second line ends with this and the build's id. */
export const WARM_MARK = "# Warm build ";

/** The id of the `--warm` build that is at `script` now, if there is one. */
export function warmBuildId(script: string): string | undefined {
  const fs = builtin("node:fs");
  const start = Buffer.alloc(64);
  const descriptor = fs.openSync(script, "r");
  try {
    fs.readSync(descriptor, start);
  } finally {
    fs.closeSync(descriptor);
  }
  return start.toString("latin1").split("\n")[1]?.split(WARM_MARK)[1];
}
