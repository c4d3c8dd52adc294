import { join } from "node:path";
import { chromium } from "playwright-core";
import { execute, ROOT } from "./processes.mjs";

export const SCREENSHOTS = join(ROOT, ".cache/screenshots");

/** The one that CHROMIUM names, or else the one on PATH. */
export async function launchChromium() {
  const executablePath =
    process.env.CHROMIUM ?? (await execute("/bin/sh", ["-c", "command -v chromium"])).stdout.trim();
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
}
