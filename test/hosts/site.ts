import { renameSync } from "node:fs";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { build, writeFiles } from "../support/processes.mjs";
import { scratch } from "../support/scratch.js";
import { Site } from "../support/servers.mjs";

/** A folder whose cgi-bin/app.cgi is the behaviour script. */
export async function behaviourRoot(...flags: string[]) {
  const root = scratch();
  await build(["test/fixtures/behaviour.ts"], join(root, "cgi-bin"), "--node", process.execPath, ...flags);
  renameSync(join(root, "cgi-bin/behaviour.cgi"), join(root, "cgi-bin/app.cgi"));
  writeFiles(root, { "plain.txt": "a static file" });
  return root;
}

/** A site that closes when the test ends. */
export async function siteForTest(root: string) {
  const site = await Site.open(root);
  onTestFinished(() => site.close());
  return site;
}
