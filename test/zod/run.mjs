// Runs the params, form and config tests on older versions of zod: `npm run test:zod -- [version ...]`.
import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, readdirSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { pinned } from "../package/pinned.mjs";
import { ROOT } from "../support/processes.mjs";

/** The oldest that package.json accepts, and one between that and the newest. */
const VERSIONS = ["4.0.0", "4.3.6"];
const TESTS = ["test/params/", "test/form/", "test/config/", "test/zod/version"];
/** The slow cases for other libraries would only repeat themselves. */
const OF_ZOD = "^(?!in a process.*(valibot|arktype))";
const PARTS = ["package.json", "tsconfig.json", "vitest.config.mjs", "dist", "examples", "templates", "test"];

/** A copy of the project with another zod installed. An alias would not reach the scripts that tests build or start. */
async function projectWith(version) {
  const modules = await pinned(`zod-${version}`, { zod: version });
  const project = join(modules, "../project");
  rmSync(project, { recursive: true, force: true });
  mkdirSync(join(project, "node_modules"), { recursive: true });
  for (const part of PARTS) cpSync(join(ROOT, part), join(project, part), { recursive: true });
  for (const name of readdirSync(join(ROOT, "node_modules")).filter((entry) => !entry.startsWith("."))) {
    symlinkSync(join(name === "zod" ? modules : join(ROOT, "node_modules"), name), join(project, "node_modules", name));
  }
  return project;
}

const given = process.argv.slice(2);
const versions = given.filter((word) => /^\d+\.\d+\.\d+$/.test(word));
const flags = given.filter((word) => !versions.includes(word));
for (const version of versions.length > 0 ? versions : VERSIONS) {
  console.log(`zod ${version}`);
  const vitest = [
    join(ROOT, "node_modules/vitest/vitest.mjs"),
    "run",
    ...TESTS,
    "-t",
    OF_ZOD,
    "--exclude",
    "test/form/types.*",
    ...flags,
  ];
  const options = { cwd: await projectWith(version), env: { ...process.env, ZOD_VERSION: version }, stdio: "inherit" };
  if (spawnSync(process.execPath, vitest, options).status !== 0) process.exitCode = 1;
}
