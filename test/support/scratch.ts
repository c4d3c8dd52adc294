import { rmSync } from "node:fs";
import { afterAll } from "vitest";
import { temporaryFolder } from "./processes.mjs";

const folders: string[] = [];
afterAll(() => {
  for (const folder of folders) rmSync(folder, { recursive: true, force: true });
});

/** A folder that is removed after the test file. */
export function scratch() {
  const folder = temporaryFolder();
  folders.push(folder);
  return folder;
}
