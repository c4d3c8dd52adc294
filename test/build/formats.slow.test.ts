import { readdirSync } from "node:fs";
import { invoke } from "typed-cgi/testing";
import { expect, test } from "vitest";
import { cli } from "../support/processes.mjs";
import { deployed, IMPORT, installed, outputs, PROJECT_TYPES, project } from "./project.js";

async function answer(script) {
  const result = await invoke(script);
  return result.status === 200 ? result.json() : result.stderr;
}

test.each(PROJECT_TYPES)('every kind of module can await in a project of "type": %s', async (type) => {
  const site = await deployed({
    "package.json": JSON.stringify({ type }),
    ...installed("kept", { "index.js": "export default await typeof import.meta.url;" }, { type: "module" }),
    "exports.ts": "export const one = await 1;",
    "silent.ts": 'import { one } from "./exports.js"; globalThis.seen = [one];',
    "silent.cts": 'import kept from "kept"; globalThis.seen.push(kept);',
    "bare.js": "globalThis.seen.push(await 2);",
    "old.cjs": 'module.exports = require("node:path").sep;',
    "a.ts": `${IMPORT} import "./silent.ts"; import "./silent.cts"; import "./bare.js"; import sep from "./old.cjs";
      import "node:os";
      const own = await 3;
      run(() => json([globalThis.seen, sep, own]));`,
  });
  expect(site.stderr).toBe("");
  expect(await answer(site.script)).toEqual([[1, "string", 2], "/", 3]);
});

test("a module that imports and sets module.exports works, and is named if it would have to wait", async () => {
  const files = (value) => ({
    "package.json": '{ "type": "commonjs" }',
    "value.ts": `export default ${value};`,
    "mixed.ts": 'import value from "./value.js"; module.exports = value;',
    "a.ts": `${IMPORT} import value from "./mixed.js"; run(() => json(value));`,
  });
  expect(await answer((await deployed(files("1"))).script)).toBe(1);
  expect(await deployed(files("await 1"))).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/mixed\.ts is CommonJS.*\nWrite export/),
  });
});

const UMD = {
  typescript: `(function (factory) {
    if (typeof module === "object") factory(require, exports); else define(["require", "exports", "./part"], factory);
  })(function (require, exports) { exports.part = require("./part"); });`,
  minified: '!function(e){"object"==typeof module&&e(require,exports)}((function(e,t){t.part=e("./part")}));',
  defined: `(function (define) { define(function (require) { return { part: require("./part") }; }); })(
    typeof define === "function" && define.amd ? define : function (factory) { module.exports = factory(require); });`,
  // This one brings its own require, which must stay its own.
  browserified: `(function (factory) { factory(require, exports); })(function (require, exports) {
    [function (require) { exports.part = require("./inner"); }][0](() => require("./part")); });`,
};
const UMD_FILES = Object.assign(
  {},
  ...Object.entries(UMD).map(([name, text]) => installed(name, { "index.js": text, "part.js": "module.exports = 1;" })),
);

test("a UMD package of several files is bundled", async () => {
  const parts = Object.keys(UMD).map((name) => `require("${name}").part`);
  const site = await deployed({ ...UMD_FILES, "a.ts": `${IMPORT} run(() => json([${parts}]));` });
  expect([await answer(site.script), outputs(site.root)]).toEqual([[1, 1, 1, 1], ["a.cgi"]]);
});

test("a UMD package is whole when a package that is kept out needs it", async () => {
  const parts = Object.keys(UMD).map((name) => `require("${name}").part`);
  const site = await deployed({
    ...UMD_FILES,
    ...installed("kept", { "index.js": `module.exports = [${parts}, __dirname.slice(-4)];` }),
    "a.ts": `${IMPORT} import value from "kept"; run(() => json(value));`,
  });
  expect(await answer(site.script)).toEqual([1, 1, 1, 1, "kept"]);
});

test("a package that loads its files by another name for require works", async () => {
  const ways = {
    alias: 'var load = require; exports.part = load("./part");',
    method: 'exports.part = module.require("./part");',
  };
  const packages = Object.entries(ways).map(([name, text]) =>
    installed(name, { "index.js": text, "part.js": "module.exports = 1;" }),
  );
  const site = await deployed(
    Object.assign(
      { "a.ts": `${IMPORT} run(() => json([require("alias").part, require("method").part]));` },
      ...packages,
    ),
  );
  expect(await answer(site.script)).toEqual([1, 1]);
});

test("the files that any runtime would choose are copied, wherever the condition stands", async () => {
  const choices = (name) => ({
    bun: `./${name}-bun.js`,
    deno: `./${name}-deno.js`,
    browser: `./${name}-browser.js`,
    node: { "module-sync": `./${name}-sync.mjs`, default: `./${name}-old.js` },
  });
  const files = ["a", "b", "c"].flatMap((name) =>
    ["bun.js", "deno.js", "browser.js", "old.js", "sync.mjs"].map((end) => `${name}-${end}`),
  );
  const site = await deployed({
    ...installed(
      "chooser",
      {
        ...Object.fromEntries(files.map((file) => [file, file.endsWith(".mjs") ? "export const isSync = true;" : ""])),
        "inner.js": 'module.exports = require("#c");',
      },
      {
        exports: { ".": [choices("a"), "./a-old.js"], "./any/*": choices("*"), "./inner": "./inner.js" },
        imports: { "#c": choices("c") },
      },
    ),
    ...installed("kept", {
      "index.js":
        'module.exports = [require("chooser").isSync, require("chooser/any/b").isSync, require("chooser/inner").isSync, __dirname.slice(-4)];',
    }),
    "a.ts": `${IMPORT} import value from "kept"; run(() => json(value));`,
  });
  expect(await answer(site.script)).toEqual([true, true, true, "kept"]);
  expect(readdirSync(`${site.root}/cgi-bin/a.packages/.private/node_modules/chooser`).sort()).toEqual(
    [...files.filter((file) => !file.includes("browser")), "inner.js", "package.json"].sort(),
  );
});

test("a file is seen though its path starts in another module", async () => {
  const cwd = project({
    "lib/place.ts": "const here = import.meta.dirname; export { here as root };",
    "lib/views/a.ejs": "",
    "lib/deep/use.ts":
      'import { root } from "../place.js"; export const views = `${root}/views`, other = root + "/none";',
    "a.ts": `${IMPORT} import { views } from "./lib/deep/use.js"; run(() => views);`,
  });
  const { code, stderr } = await cli(["build", "a.ts"], { cwd });
  expect([code, stderr.match(/\S+(?= is opened at run time)/g)]).toEqual([0, ["lib/views"]]);
});
