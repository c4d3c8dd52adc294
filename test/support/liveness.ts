import { readFileSync } from "node:fs";

/** A process that has died may stay a zombie for as long as nothing adopts it, as in a container. */
export function isRunning(pid) {
  try {
    return !/\) Z/.test(readFileSync(`/proc/${pid}/stat`, "utf8"));
  } catch {
    return false;
  }
}
