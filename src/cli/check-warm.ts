import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { privateFolder, privateFolderFault } from "../transport/process/private-folder.js";
import { warmBuildId } from "../transport/warm/build-id.js";

const START_MS = 10_000;

/**
 * For a `--warm` build: whether it will run warm here, and why. `scratch` is the TMPDIR of a trial request that has
 * been answered, and `path` its PATH.
 */
export async function warmMode(script: string, scratch: string, path: string | undefined): Promise<string | undefined> {
  const buildId = warmBuildId(script);
  if (buildId === undefined) return undefined;
  const perl = spawnSync("/bin/sh", ["-c", "command -v perl"], { env: { PATH: path }, encoding: "utf8" }).stdout.trim();
  if (perl === "") return "cold, because the relay needs Perl, and there is none on the default PATH.";
  const fault = privateFolderFault(privateFolder());
  if (fault !== undefined) return `cold, because ${fault}`;
  const find = (name: RegExp): string | undefined =>
    readdirSync(scratch, { recursive: true, encoding: "utf8" }).find((entry) => name.test(basename(entry)));
  const socket = new RegExp(`^${buildId}(?:-\\d+)?$`);
  for (const deadline = Date.now() + START_MS; Date.now() < deadline; await sleep(25)) {
    if (find(socket)) return `warm: ${perl} relays to a resident copy, whose socket is below ${privateFolder()}.`;
  }
  const log = find(/^log$/);
  return `cold, because its resident copy did not start.\n${log ? readFileSync(join(scratch, log), "utf8") : ""}`.trim();
}
