import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { invoke } from "typed-cgi/testing";
import { describe, expect, test } from "vitest";
import { cli, execute, ROOT, writeFiles } from "../support/processes.mjs";
import { scratch } from "../support/scratch.js";
import { deployed, IMPORT, installed, outputs, project } from "./project.js";

async function answer(files, args?) {
  const { script, stderr } = await deployed(files, args);
  expect(stderr).toBe("");
  const result = await invoke(script);
  expect(result.stderr).toBe("");
  return result.json();
}

test("the entry file follows its tsconfig.json", async () => {
  const compilerOptions = {
    jsx: "react",
    jsxFactory: "h",
    experimentalDecorators: true,
    useDefineForClassFields: false,
    paths: { "@/*": ["./lib/*"] },
  };
  const files = {
    "package.json": '{ "sideEffects": false }',
    "tsconfig.json": JSON.stringify({ compilerOptions }),
    "lib/h.ts": "export const h = (tag, _, child) => [tag, child];",
    "a.tsx": `${IMPORT} import { h } from "@/h"; let key; function note(_, name) { key = name; }
      class A { @note field: string; }
      run(() => json([<p>a</p>, key, Object.keys(new A())]));`,
  };
  expect(await answer(files, ["a.tsx"])).toEqual([["p", "a"], "field", []]);
});

test("classes and functions have the names that Node gives them unbundled", async () => {
  const module = `export class ValidationError extends Error { name = this.constructor.name; }
    export class User { static seen = this.name; static make() { return new User(); } }
    export class Titled { static name = "own"; }
    export function parse() { const run = () => {}; function html() {} class Params {} return [run, html, Params]; }
    export const json = async () => {}, Model = class {}, alias = function inner() {};
    export const table = { key: () => {}, "two words": class {}, [1 + 1]: () => {}, method() {} };
    export let late; late ??= () => {};
    export const { fallback = () => {} } = {};
    export default class {}`;
  const names = `import * as b from "./b.mjs"; import * as c from "./c.mjs"; import old from "./old.cjs";
    export const names = [b, c].map((m) => [new m.ValidationError().name, m.User.seen, m.User.make().constructor.name,
      ...[m.Titled, m.parse, ...m.parse(), m.json, m.Model, m.alias, ...Object.values(m.table), m.late, m.fallback, m.default, old]
        .map(({ name }) => name)]);`;
  const files = {
    "b.mjs": module,
    "c.mjs": module,
    "old.cjs": "function NotFound() {} module.exports = NotFound;",
    "names.mjs": names,
    "print.mjs": 'import { names } from "./names.mjs"; console.log(JSON.stringify(names));',
    "a.ts": `import { names } from "./names.mjs"; import * as cgi from "typed-cgi";
      cgi.run(() => cgi.json([names, new cgi.NotFound().name, cgi.ValidationError.name]));`,
  };
  const { stdout } = await execute(process.execPath, ["print.mjs"], { cwd: project(files) });
  expect(await answer(files)).toEqual([JSON.parse(stdout), "NotFound", "ValidationError"]);
});

test("a function that is renamed keeps its name and its `this`, and is made without a call", async () => {
  const source = `${IMPORT} function client() { const json = () => {}; return [json.name, (function run() { return typeof this; })()]; }
    run(() => json([client(), String(client).includes("defineProperty")]));`;
  expect(await answer({ "a.ts": source })).toEqual([["json", "undefined"], false]);
});

test("a function's text runs on its own, as in a browser", async () => {
  const source = `${IMPORT} function client() { const twice = (n) => n * 2; function run() {} class Box {} return [twice(2), twice(1), run.name, Box.name]; }
    run(() => json(String(client)));`;
  expect(new Function(`return (${await answer({ "a.ts": source })})()`)()).toEqual([4, 2, "run", "Box"]);
});

describe("readTemplate", () => {
  const CALL = 'readTemplate("./t.html", import.meta.url)';

  test("is built in however it is imported", async () => {
    const files = {
      "t.html": "T\u2028",
      "lib/t.html": "L",
      "lib/star.ts": 'export * from "typed-cgi";',
      "lib/named.ts": 'import { readTemplate as r } from "./star.js"; export { r as load };',
      "lib/old.cjs": 'const { readTemplate: r } = require("typed-cgi"); module.exports = r("./t.html", __filename);',
      "a.ts": `import { json, run, readTemplate, readTemplate as read } from "typed-cgi"; import * as cgi from "typed-cgi";
        import { load } from "./lib/named.js"; import old from "./lib/old.cjs"; const path = "./t.html";
        run(() => json(["//", ${CALL}, read(/* a */ \`t.html\`, import.meta.filename), cgi.${CALL}, load(path, import.meta.url as string), old]));`,
    };
    expect(await answer(files)).toEqual(["//", ...Array(4).fill("T\u2028"), "L"]);
  });

  test("is left alone in text, and where the name is the author's own", async () => {
    const files = {
      "t.html": "T",
      "own.ts": 'export * from "typed-cgi"; export function readTemplate(path) { return "own " + path; }',
      "b.ts": `import { readTemplate } from "./own.js"; export const imported = ${CALL};`,
      "a.ts": `${IMPORT} import { imported } from "./b.js";
        const object = { readTemplate: () => "method" }; /* a
          readTemplate("./gone.html", import.meta.url) */
        const shadowed = ((readTemplate) => ${CALL})(() => "parameter");
        function hoisted() { return ${CALL}; function readTemplate() { return "hoisted"; } }
        run(() => json([imported, object.${CALL}, shadowed, hoisted(), '${CALL}', \`${CALL}\`, ${CALL}]));`,
    };
    expect(await answer(files)).toEqual(["own ./t.html", "method", "parameter", "hoisted", CALL, CALL, "T"]);
  });
});

test("import() of a computed name is Node's own", async () => {
  const plugins = scratch();
  writeFiles(plugins, { "a.mjs": "export default await 1;", "b.cjs": "exports.b = 2;", "c.json": "3" });
  const source = `${IMPORT} import { pathToFileURL } from "node:url"; const folder = ${JSON.stringify(plugins)};
    const load = (name, options?) => import(name, options);
    run(async () => json([
      (await import(pathToFileURL(folder + "/a.mjs").href)).default, (await load(folder + "/b.cjs")).b,
      (await load(folder + "/c.json")).default, (await load("data:text/javascript,export default 4")).default,
      (await load("node:path")).sep, await load("./gone.mjs").catch(({ code }) => code),
      (await import(\`./pages/\${"p"}.ts\`)).default, import.meta.resolve("./x").endsWith("/cgi-bin/x"),
    ]));`;
  const files = { "a.ts": source, "pages/p.ts": "export default 5;" };
  expect(await answer(files)).toEqual([1, 2, 3, 4, "/", "ERR_MODULE_NOT_FOUND", 5, true]);
});

test("what a created require loads is bundled", async () => {
  const created = 'import { createRequire } from "node:module";';
  const { script, root } = await deployed({
    ...installed("plain", { "index.js": "module.exports = 1;" }),
    ...installed(
      "shimmed",
      {
        "index.mjs": `${created} var __require = createRequire(import.meta.url); export default __require("path").sep;`,
      },
      { main: "index.mjs" },
    ),
    "data.json": "2",
    "a.ts": `${IMPORT} ${created} import sep from "shimmed"; const require = createRequire(import.meta.url);
      run(() => json([require("plain"), createRequire(import.meta.url)("./data.json"), sep]));`,
  });
  expect([(await invoke(script)).json(), outputs(root)]).toEqual([[1, 2, "/"], ["a.cgi"]]);
});

describe("a file beside the source", () => {
  const NODE = 'import fs from "node:fs"; import path from "node:path"; import { fileURLToPath } from "node:url";';
  const FILES = { "l.png": "x", "data.json": "{}", "views/a.ejs": "x", "w.mjs": "", "app.db": "x" };
  const building = (code, files = {}) =>
    cli(["build", "a.ts"], {
      cwd: project({ ...FILES, ...files, "a.ts": `${IMPORT} ${NODE} import { file } from "typed-cgi";\n${code};` }),
    });

  test.each([
    ['file(new URL("./l.png", import.meta.url))', "l.png"],
    ['const here = path.dirname(fileURLToPath(import.meta.url)); use(path.join(here, "views"))', "views"],
    ["use(`${import.meta.dirname}/views/${name}.ejs`)", "views"],
    ['fs.readFileSync("data.json")', "data.json"],
    ['file(name, { root: "./views" })', "views"],
    ['readTemplate("./views/" + name, import.meta.url)', "views"],
    ['import(new URL("w.mjs", import.meta.url).href)', "w.mjs"],
  ])("stops the build in %s", async (code, name) => {
    const { code: exitCode, stderr } = await building(code);
    expect([exitCode, stderr.match(/\S+(?= is opened at run time)/g)]).toEqual([1, [name]]);
    expect(stderr).toMatch(/a\.ts:2:\d+[\s\S]*asset\("\.\//);
  });

  test.each(['use(path.join(__dirname, "app.db"))', 'fs.writeFileSync(__dirname + "/data.json", "")'])(
    "is a warning if the script may make it, as in %s",
    async (code) => expect(await building(code)).toMatchObject({ code: 0, stderr: expect.stringContaining("copy it") }),
  );

  test("is no concern if it is in the output folder, or only on the host", async () => {
    const code = 'use(new URL("l.png", import.meta.url), new URL("../users", import.meta.url), __dirname, "data.json")';
    expect(await building(code, { "cgi-bin/l.png": "x" })).toMatchObject({ code: 0, stderr: "" });
  });
});

test("the other transports are out of a CGI request's way, and work when they are wanted", async () => {
  const { script, text } = await deployed({ "a.ts": `${IMPORT} run((request) => request.query.get("a"));` });
  expect(text()).not.toContain("--fastcgi");
  expect((await execute(script, ["--help"])).stdout).toContain("--fastcgi");
  expect(await execute(script, ["a=shell"])).toMatchObject({ code: 0, stdout: expect.stringContaining("shell") });
  // They are given the rest by value, and would never see it change.
  const sources = readdirSync(join(ROOT, "src"), { recursive: true, encoding: "utf8" }).filter((path) =>
    path.endsWith(".ts"),
  );
  expect(sources.filter((path) => /^export let /m.test(readFileSync(join(ROOT, "src", path), "utf8")))).toEqual([]);
});

test("a stack puts none of the library's frames in the author's file", async () => {
  const { script } = await deployed({ "a.ts": `${IMPORT}\nrun(() => { throw new Error("here"); });` });
  const frames = (await execute(script)).stderr.split("\n").filter((line) => /at .*\ba\.ts/.test(line));
  expect(frames).toEqual([expect.stringMatching(/a\.ts:2:\d+/)]);
});
