import { invoke } from "typed-cgi/testing";
import { beforeAll, expect, test } from "vitest";
import { deploy, PROJECT_TYPES, project } from "../build/project.js";
import { pinned } from "./pinned.mjs";
import { POPULAR } from "./popular-packages.js";

/** Each is built in its own way, and in seconds. POPULAR=all runs the rest too. */
const QUICK = ["ajv", "handlebars", "jsonc-parser", "liquidjs", "lodash", "mysql2", "pg", "qs", "sequelize", "undici"];
const isAll = process.env.POPULAR === "all";
const names = isAll ? Object.keys(POPULAR) : QUICK;
const dependencies = Object.fromEntries(names.map((name) => [name, POPULAR[name][0]]));
if (isAll) dependencies.react = dependencies["react-dom"];

let modules;
beforeAll(async () => {
  modules = await pinned(isAll ? "popular-all" : "popular", dependencies);
}, 1_800_000);

async function call(name, type, ...flags) {
  const [, setUp, expression] = POPULAR[name];
  const files = {
    "package.json": JSON.stringify({ type, dependencies }),
    "a.ts": `import { json, run } from "typed-cgi";\n${setUp}\nrun(async () => json(${expression}));`,
  };
  const site = await deploy(project(files, modules), ["a.ts", ...flags]);
  expect([site.code, site.stderr]).toEqual([0, ""]);
  const result = await invoke(site.script);
  return result.status === 200 ? result.json() : result.stderr;
}

test.each(names.map((name, index) => [name, PROJECT_TYPES[index % PROJECT_TYPES.length]]))(
  '%s answers from a copy, built under "type": %s',
  async (name, type) => expect(await call(name, type)).toEqual(POPULAR[name][3]),
);

test.each(["qs", "jsonc-parser"])("%s answers from a copy as an external", async (name) => {
  expect(await call(name, "commonjs", "--external", name)).toEqual(POPULAR[name][3]);
});
