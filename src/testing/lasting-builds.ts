import { spawn } from "node:child_process";
import type { Socket } from "node:net";
import { SourceLauncher } from "../host/source-launcher.js";

let launcher: SourceLauncher | undefined;

/** Builds that last as long as this process, so that each step of a visit does not build the script again. */
export function lastingBuilds(): SourceLauncher {
  if (launcher) return launcher;
  const made = new SourceLauncher(() => {});
  // A test runner may kill this process, so another removes the folder when its input ends.
  const sweeper = spawn("/bin/sh", ["-c", 'read _; rm -rf "$0"', made.folder], {
    stdio: ["pipe", "ignore", "ignore"],
    detached: true,
  });
  sweeper.on("error", () => process.on("exit", () => made.close())).unref();
  (sweeper.stdin as Socket | null)?.unref();
  launcher = made;
  return made;
}
