import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import * as z from "zod";
import { build, execute, ROOT } from "../support/processes.mjs";
import { scratch } from "../support/scratch.js";

const wanted =
  process.env.ZOD_VERSION ?? JSON.parse(readFileSync(join(ROOT, "node_modules/zod/package.json"), "utf8")).version;
const folder = scratch();

test("tests and built scripts get the zod that is under test", async () => {
  const { major, minor, patch } = z.core.version;
  expect(`${major}.${minor}.${patch}`).toBe(wanted);
  await build(["test/fixtures/zod-version.ts"], folder, "--node", process.execPath);
  const { stdout } = await execute(join(folder, "zod-version.cgi"), ["qty=2"]);
  expect(JSON.parse(stdout)).toEqual({ major, minor, patch, qty: 2 });
  const refusal = await execute(join(folder, "zod-version.cgi"), ["qty=0"]);
  expect(refusal.stdout).toContain(z.int().min(1).safeParse(0).error.issues[0].message);
});
