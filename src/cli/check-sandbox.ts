import { spawnSync } from "node:child_process";
import { resolve } from "node:path";
import { isSandboxed } from "../host/shebang.js";

const REPORT_MS = 10_000;

/** For a script with a sandbox: what it allows here, and what this kernel enforces. The launcher itself says so. */
export function sandboxReport(script: string): string | undefined {
  if (!isSandboxed(script)) return undefined;
  const options = { env: { PATH: process.env.PATH }, encoding: "utf8", timeout: REPORT_MS } as const;
  const { status, stdout } = spawnSync(resolve(script), ["--sandbox"], options);
  // If it cannot start, the trial request has the reason.
  return status === 0 ? stdout.trim() : "not enforced here";
}
