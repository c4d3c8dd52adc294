import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { execute } from "../support/processes.mjs";
import { scratch } from "../support/scratch.js";
import { deploy, deployed, IMPORT, installed, project } from "./project.js";

// The build treats a package of this name as part of the library.
const library = (files) => installed("zod", files, { type: "module" });

const TRICKY = library({
  "index.js": `import { Shape, made, twice } from "./plain.js"; import { count, bump } from "./counter.js";
    import { a } from "./a.js"; import { early, indirect } from "./early.js"; import { viaEffect } from "./via-effect.js";
    export { Shape };
    export async function report() {
      bump();
      class Square extends Shape {}
      twice: for (;;) break twice;
      const later = await import("./later.js");
      return [Object.keys({ twice }), twice(2), twice\`a\`, new made().kind, new Square() instanceof Shape, made.name, twice.name,
        count, a, early, indirect, viaEffect(), later.made === made, later.text, later.pattern.test("a/")];
    }`,
  "plain.js": `export class Shape {}
    export function twice(value) { return this === undefined ? [value, value] : "called on something"; }
    const make = (kind) => class Made { kind = kind; };
    export const made = /* @__PURE__ */ make("made");`,
  "counter.js": "export let count = 0; export function bump() { count++; }",
  "a.js": 'import { b } from "./b.js"; export function first() { return 1; } export const a = b + 1;',
  "b.js": 'import { first } from "./a.js"; export const b = first() + 1;',
  "early.js": 'export { indirect } from "./indirect.js"; export const early = process.env.STAGE;',
  "indirect.js": "const read = () => process.env.STAGE; export const indirect = read();",
  "via-effect.js": 'import "./effect.js"; export const viaEffect = () => globalThis.effects;',
  "effect.js": "(globalThis.effects ??= []).push(process.env.STAGE);",
  "later.js": `import "./late-effect.js"; export { made } from "./plain.js"; export { viaEffect } from "./via-effect.js";
    export const text = { "*/*": "*/" }, pattern = /^a[*/]*/;`,
  "late-effect.js": "(globalThis.effects ??= []).push(process.env.STAGE);",
});

test.each([
  ["imports", 'import * as library from "zod";'],
  ["loads with import()", 'const library = await import("zod");'],
])("a library that a script %s means what it means to Node", async (_name, load) => {
  const cwd = project({
    ...TRICKY,
    "main.mjs": `${load} process.env.STAGE = "late"; export const main = async () => [await library.report(), library.Shape.name];`,
    "print.mjs": 'import { main } from "./main.mjs"; console.log(JSON.stringify(await main()));',
    "a.ts": `${IMPORT} import { main } from "./main.mjs"; run(async () => json(await main()));`,
  });
  const env = { STAGE: "early", REQUEST_METHOD: "GET", TMPDIR: scratch() };
  const expected = JSON.parse((await execute(process.execPath, ["print.mjs"], { cwd, env })).stdout);
  const { stdout, stderr } = await execute((await deploy(cwd)).script, [], { env });
  expect(stderr).toBe("");
  expect(JSON.parse(stdout.split("\r\n\r\n")[1])).toEqual(expected);
});

test("the bytecode holds a module, a costly value or a pack only once a request has run it", async () => {
  const { script, text } = await deployed({
    ...library({
      "index.js": `import { inModule } from "./module.js"; const make = (make) => make;
        const value = /* @__PURE__ */ make(function inValue() {});
        export const ways = { none: () => ({}), module: () => inModule, value: () => value, pack: async () => (await import("./pack.js")).inPack };`,
      "module.js": "function deepInModule() {} export const inModule = deepInModule;",
      "pack.js": "export function inPack() {}",
    }),
    "a.ts": `${IMPORT} import { ways } from "zod";
      run(async (request) => { const found = await ways[request.env.get("PATH_INFO").slice(1)](); found.call?.(); return found.name ?? "none"; });`,
  });
  expect(text()).not.toContain("function inPack");
  // Nothing is kept for a file that changed within the clock's last tick.
  await sleep(30);
  const held = async (way) => {
    const TMPDIR = scratch();
    const env = { TMPDIR, REQUEST_METHOD: "GET", PATH_INFO: `/${way}` };
    const [first, second] = [await execute(script, [], { env }), await execute(script, [], { env })];
    expect([first.stderr, second.stdout]).toEqual(["", first.stdout]);
    const folder = join(TMPDIR, readdirSync(TMPDIR)[0]);
    const entries = readdirSync(folder).map((name) => readFileSync(join(folder, name), "latin1"));
    return [entries.length, ...["deepInModule", "inValue"].filter((name) => entries.join().includes(name))];
  };
  expect([await held("none"), await held("module"), await held("value"), await held("pack")]).toEqual([
    [1],
    [1, "deepInModule"],
    [1, "inValue"],
    [2],
  ]);
});

test("a small script's program holds no multipart parser, and nothing to unmask", async () => {
  const { text } = await deployed({ "a.ts": `${IMPORT} run((request) => html\`<p>\${request.query.get("a")}\`);` });
  const [program] = /\/\*\*\/program:.*?\*\/\},/s.exec(text());
  expect([/Unexpected end of form/.test(program), program.includes("\x01")]).toEqual([false, false]);
});
