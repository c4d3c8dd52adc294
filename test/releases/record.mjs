// npm run record [-- commit] adds a release, and records what every release's real package gives for the corpus.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { npmEnv } from "../package/pinned.mjs";
import { ROOT, writeFiles } from "../support/processes.mjs";
import { libraryFrom, resultsOf, TOPICS } from "./run.mjs";

const RECORDED = join(ROOT, "test/releases/recorded");
const run = (cwd, command, ...args) => execFileSync(command, args, { cwd, env: npmEnv, encoding: "utf8" }).trim();

/** Packs the commit and installs the tarball, as a user would, beside the zod that the programs are written with. */
function install(commit) {
  const folder = join(ROOT, ".cache/releases", commit);
  if (existsSync(join(folder, "load.mjs"))) return folder;
  const source = join(folder, "source");
  mkdirSync(source, { recursive: true });
  run(ROOT, "git", "archive", "--output", join(folder, "source.tar"), commit);
  run(source, "tar", "-xf", "../source.tar");
  run(source, "npm", "ci", "--ignore-scripts");
  const tarball = run(source, "npm", "pack", "--silent", "--pack-destination", folder).split("\n").at(-1);
  rmSync(source, { recursive: true });
  const { version } = JSON.parse(readFileSync(join(ROOT, "node_modules/zod/package.json"), "utf8"));
  writeFiles(folder, { "package.json": "{}" });
  run(folder, "npm", "install", "--ignore-scripts", `./${tarball}`, `zod@${version}`);
  writeFiles(folder, { "load.mjs": "export default (name) => import(name);" });
  return folder;
}

const added = process.argv.slice(2).map((name) => run(ROOT, "git", "rev-parse", "--short=7", `${name}^{commit}`));
for (const commit of new Set([...readdirSync(RECORDED).map((name) => name.replace(".json", "")), ...added])) {
  const { default: load } = await import(pathToFileURL(join(install(commit), "load.mjs")));
  const library = await libraryFrom(load);
  const results = {};
  for (const topic of TOPICS) results[topic] = await resultsOf(topic, library);
  writeFileSync(join(RECORDED, `${commit}.json`), `${JSON.stringify(results, null, 2)}\n`);
  console.log(`${commit}: ${Object.values(results).flatMap(Object.keys).length} programs`);
}
