import { cpSync, readdirSync, readFileSync, rmSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { invoke } from "typed-cgi/testing";
import { expect, test } from "vitest";
import { cli, writeFiles } from "../support/processes.mjs";
import { deploy, deployed, IMPORT, installed, outputs, project } from "./project.js";

const READS_DATA =
  'require("fs").readFileSync(require("path").join(__dirname, process.env.NAME ?? "data.txt"), "utf8")';
const withData = (name, text, manifest = {}, place?) =>
  installed(name, { "index.js": `module.exports = ${READS_DATA};`, "data.txt": text }, manifest, place);
const showing = (name) => `${IMPORT} import value from "${name}"; run(() => json(value));`;
const answer = async ({ script }) => {
  const result = await invoke(script);
  return result.status === 200 ? result.json() : result.stderr;
};
const below = (folder) => readdirSync(folder, { recursive: true, encoding: "utf8" }).map((path) => join(folder, path));

test("node-sqlite3-wasm works from source and from a copy, and build says what to copy", async () => {
  const cwd = project({
    "a.ts": `${IMPORT} import { Database } from "node-sqlite3-wasm"; run(() => json(new Database().get("select 6 * 7 n")));`,
  });
  expect((await invoke(join(cwd, "a.ts"))).json()).toEqual({ n: 42 });
  const site = await deploy(cwd);
  expect(site.stdout).toMatch(/^cgi-bin\/a\.packages\/ .*Copy this folder too.*\n {2}node-sqlite3-wasm uses __\w+$/m);
  expect(await answer(site)).toEqual({ n: 42 });

  const wasm = below(site.root).find((path) => path.endsWith(".wasm"));
  const check = () => cli(["check", site.script]);
  writeFileSync(wasm, "cut short");
  expect(await check()).toMatchObject({ code: 1, stdout: expect.stringContaining("node-sqlite3-wasm.wasm") });
  rmSync(join(site.root, "cgi-bin/a.packages"), { recursive: true });
  expect(await check()).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/packages are missing[\s\S]*a\.packages/),
  });
  expect(await answer(site)).toMatch(/is missing\. Copy all of a\.packages/);
});

test("Express and nodemailer stay in the one file", async () => {
  const site = await deployed({
    "a.ts": `${IMPORT} import express from "express"; import { createTransport } from "nodemailer";
      run(async () => json([typeof express().use, (await createTransport({ jsonTransport: true }).sendMail({ to: "a@example.com" })).envelope.to]));`,
  });
  expect(outputs(site.root)).toEqual(["a.cgi"]);
  expect(await answer(site)).toEqual(["function", ["a@example.com"]]);
});

test("each way of importing a kept package gives what Node gives", async () => {
  const read =
    'import { readFile } from "node:fs/promises"; const data = await readFile(new URL("data.txt", import.meta.url), "utf8");';
  const site = await deployed(
    {
      ...withData("@scope/common", "common"),
      ...installed(
        "dual",
        {
          "index.mjs": `${read} export default data; export let count = 0; export const add = () => count++;`,
          "index.cjs": 'exports.kind = "required" + typeof __dirname;',
          "data.txt": "awaited",
        },
        { exports: { module: "./gone.js", import: "./index.mjs", require: "./index.cjs" } },
      ),
      "node_modules/dual/gone.js": "export default import.meta.url; export let count, add;",
      "old.cjs": 'module.exports = require("dual").kind;',
      "a.mts": `${IMPORT} import data, { add, count } from "dual"; import old from "./old.cjs"; add();
      run(async () => json([data, count, old, (await import("@scope/common")).default, (await import("dual")).count]));`,
    },
    ["a.mts"],
  );
  expect(site.stderr).toBe("");
  expect(await answer(site)).toEqual(["awaited", 1, "requiredstring", "common", 1]);
});

test("two versions of a package stay apart, and one that both sides use is loaded once", async () => {
  const site = await deployed({
    ...withData("data", "new", { version: "2.0.0" }),
    ...installed("bundled", { "index.js": 'module.exports = require("data");' }),
    ...withData("data", "old", {}, "node_modules/bundled/node_modules/data"),
    ...installed("kept", {
      "index.js": 'exports.at = __dirname; exports.shared = require("shared"); exports.data = require("data");',
    }),
    ...withData("data", "oldest", { version: "0.1.0" }, "node_modules/kept/node_modules/data"),
    ...installed("shared", { "index.js": "module.exports = {};" }),
    "a.ts": `${IMPORT} import data from "data"; import old from "bundled"; import kept from "kept"; import shared from "shared";
      run(() => json([data, old, kept.data, kept.shared === shared]));`,
  });
  expect(await answer(site)).toEqual(["new", "old", "oldest", true]);
});

test("pnpm's links and a workspace become plain files that nothing can run", async () => {
  const store = (name) => `node_modules/.pnpm/${name}@1/node_modules`;
  const cwd = project({
    ...installed(
      "outer",
      { "index.js": 'module.exports = require("alias") + __dirname.slice(-5);' },
      { dependencies: { alias: "npm:inner" } },
      `${store("outer")}/outer`,
    ),
    ...withData("inner", "inner ", {}, `${store("inner")}/inner`),
    ...withData("local", "local", {}, "packages/local"),
    "packages/local/.env": "SECRET=1",
    "app/package.json": '{ "name": "app" }',
    "app/a.ts": `${IMPORT} import outer from "outer"; import local from "local"; run(() => json([outer, local]));`,
  });
  writeFiles(cwd, { "packages/local/tool.sh": "#!/bin/sh\n" }, 0o777);
  const links = {
    "node_modules/outer": `${store("outer")}/outer`,
    [`${store("outer")}/alias`]: `${store("inner")}/inner`,
    "node_modules/local": "packages/local",
  };
  for (const [link, target] of Object.entries(links)) symlinkSync(join(cwd, target), join(cwd, link));
  const site = await deploy(cwd, ["app/a.ts"]);
  expect(await answer(site)).toEqual(["inner outer", "local"]);
  const paths = below(join(site.root, "cgi-bin/a.packages"));
  expect(new Set(paths.map((path) => statSync(path).mode.toString(8)))).toEqual(new Set(["40755", "100644"]));
  expect(paths.filter((path) => path.endsWith(".env"))).toEqual([]);
});

test("a package that esbuild refuses is kept out, and a missing one is an error", async () => {
  const drivers = installed("orm", {
    "index.js": 'exports.pg = () => require("pg-absent"); with (Math) exports.n = max(1, 2);',
  });
  expect(await answer(await deployed({ ...drivers, "a.ts": showing("orm") }))).toEqual({ n: 2 });
  const broken = installed("broken", { "index.js": 'export { default } from "absent";' }, { type: "module" });
  expect(await deployed({ ...broken, "a.ts": showing("broken") })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('"absent"'),
  });
});

test("a package that is only named goes too", async () => {
  const site = await deployed({
    "package.json": JSON.stringify({ dependencies: { engine: "1", unused: "1" } }),
    ...installed("views", { "index.js": "module.exports = (name) => require(name);" }),
    ...installed("engine", { "index.js": 'module.exports = "engine";' }),
    ...installed("styles", { "a.css": "p{}" }),
    ...installed("unused", { "index.js": "" }),
    "a.ts": `${IMPORT} import views from "views"; import { readFileSync } from "node:fs";
      run(() => json([views("engine"), readFileSync(require.resolve("styles/a.css"), "utf8")]));`,
  });
  expect([await answer(site), site.stdout.includes("unused")]).toEqual([["engine", "p{}"], false]);
});

test("a driver that a package chooses by name goes too, if the project depends on it", async () => {
  const optional = { optional: true };
  const site = await deployed({
    "package.json": JSON.stringify({ dependencies: { orm: "1", driver: "1" } }),
    ...installed(
      "orm",
      { "index.js": 'const load = (name) => require(name); module.exports = load("driver");' },
      { peerDependenciesMeta: { driver: optional, other: optional } },
    ),
    ...installed("driver", { "index.js": 'module.exports = "driver";' }),
    ...installed("other", { "index.js": "" }),
    "a.ts": showing("orm"),
  });
  expect([await answer(site), site.stdout.includes("other")]).toEqual(["driver", false]);
});

test("what detection misses fails from source too, and is mended by --external or package.json", async () => {
  const files = {
    ...installed("sly", {
      "index.js": 'module.exports = require("fs").readFileSync(module["pa" + "th"] + "/data.txt", "utf8");',
      "data.txt": "sly",
    }),
    "a.ts": showing("sly"),
  };
  expect((await invoke(join(project(files), "a.ts"))).status).toBe(500);
  expect(await answer(await deployed(files, ["a.ts", "--external", "sly"]))).toBe("sly");
  const listed = project({ ...files, "package.json": '{ "typed-cgi": { "external": ["sly"] } }' });
  expect((await invoke(join(listed, "a.ts"))).json()).toBe("sly");
  expect(await deployed(files, ["a.ts", "--external", "slyy"])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('"slyy"'),
  });
});

test("a compiled program keeps its run bit only by the author's word", async () => {
  const make = () => {
    const index = 'module.exports = String(require("child_process").execFileSync(__dirname + "/echo", ["ran"]));';
    const cwd = project({ ...installed("tool", { "index.js": index }), "a.ts": showing("tool") });
    cpSync("/bin/echo", join(cwd, "node_modules/tool/echo"));
    return cwd;
  };
  expect(await deploy(make())).toMatchObject({ code: 1, stderr: expect.stringContaining("--external tool") });
  expect(await answer(await deploy(make(), ["a.ts", "--external", "tool"]))).toBe("ran\n");
});

test("check names an addon for another platform, though no request loads it", async () => {
  const machO = Buffer.from("cffaedfe0c000001".padEnd(64, "0"), "hex");
  const site = await deployed({
    ...installed("native", { "index.js": 'exports.open = () => require("./a.node");', "a.node": machO }),
    "a.ts": showing("native"),
  });
  expect(site.stdout).toContain("native has an addon for darwin-arm64");
  expect(await cli(["check", site.script])).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/a\.node was made for darwin-arm64, and this machine is linux/),
  });
});

test("a rebuild replaces or removes its own folder, and never the author's", async () => {
  const cwd = project({ ...withData("data", "one"), "a.ts": showing("data"), "cgi-bin/a.packages/mine": "" });
  const [script, folder] = [join(cwd, "cgi-bin/a.cgi"), join(cwd, "cgi-bin/a.packages")];
  const build = () => cli(["build", "a.ts"], { cwd });
  expect([(await build()).code, readdirSync(folder)]).toEqual([1, ["mine"]]);
  rmSync(folder, { recursive: true });
  await build();
  const first = readFileSync(script);
  writeFiles(cwd, withData("data", "two"));
  await build();
  expect(await answer({ script })).toBe("two");
  writeFileSync(script, first);
  expect((await cli(["check", script])).stdout).toContain("from another build");
  writeFiles(cwd, { "a.ts": `${IMPORT} run(() => "");` });
  await build();
  expect(outputs(cwd)).toEqual(["a.cgi"]);
});
