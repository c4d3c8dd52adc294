import { randomBytes } from "node:crypto";
import { join } from "node:path";
import { asset } from "typed-cgi";
import { invoke } from "typed-cgi/testing";
import { beforeAll, describe, expect, test } from "vitest";
import { cli, execute } from "../support/processes.mjs";
import { deployed, IMPORT, installed, outputs, project } from "./project.js";

const IMAGE = randomBytes(300_000);
const PLAIN = "/* é */\np { background: url(/site/logo.png) }\n";
const FILES = {
  "l.png": IMAGE,
  "plain.css": PLAIN,
  "latin.css": Buffer.from("/* é */", "latin1"),
  "dot.gif": "GIF89a",
  "base.css": "b { color: red }",
  "s.css": '@import "./base.css"; p { background: url(dot.gif), url(/site/a.png), url(https://example.com/a.png) }',
  "twice.ts": "export class Doubler { of = (n: number): number => n * 2 }",
  "client.ts": 'import { Doubler } from "./twice.js"; globalThis.result = [new Doubler().of(21), Doubler.name];',
};
const NAMES = ["l.png", "plain.css", "latin.css", "s.css", "client.ts"];

let site;
beforeAll(async () => {
  const routes = NAMES.map((name) => `"GET /${name}": asset("./${name}", import.meta.url),`).join("\n");
  const source = `${IMPORT} const htmx = asset("htmx.org/dist/htmx.min.js", import.meta.url);
    run(router({ ${routes} "GET /": () => json([htmx.type, htmx.text().includes("hx-"), htmx.bytes().length]) }));`;
  site = await deployed({ ...FILES, "a.ts": source });
});

describe.each([
  ["a built file", (name, fixture = {}) => invoke(site.script, { ...fixture, url: `/${name}${fixture.query ?? ""}` })],
  [
    "a handler that was not built",
    (name, { query = "", ...fixture } = {}) =>
      invoke(asset(`./${name}`, join(project(FILES), "a.ts")), { ...fixture, url: `/${query}` }),
  ],
])("in %s", (_kind, get) => {
  test.each([
    ["l.png", "image/png"],
    ["plain.css", "text/css; charset=utf-8"],
    ["latin.css", "text/css"],
  ])("%s is sent as it is", async (name, type) => {
    const { headers, bytes } = await get(name);
    expect([headers.get("content-type"), Buffer.from(FILES[name]).equals(bytes())]).toEqual([type, true]);
  });

  test("a stylesheet brings its files, and TypeScript is compiled with its imports", async () => {
    expect((await get("s.css")).text()).toMatch(/color:red.*data:image\/gif.*\(\/site\/a\.png\).*https:\/\/example/);
    const script = await get("client.ts");
    const input = `${script.text()}\nconsole.log(JSON.stringify(result));`;
    const { stdout } = await execute(process.execPath, ["--input-type=module"], { input });
    expect([script.headers.get("content-type"), JSON.parse(stdout)]).toEqual([
      "text/javascript; charset=utf-8",
      [42, "Doubler"],
    ]);
  });

  test("a copy is validated, or with its version kept for a year", async () => {
    const { headers } = await get("plain.css");
    const etag = headers.get("etag");
    const again = await get("plain.css", { headers: { "If-None-Match": etag } });
    expect([headers.get("cache-control"), again.status, again.text()]).toEqual(["no-cache", 304, ""]);
    expect((await get("s.css", { headers: { "If-None-Match": etag } })).status).toBe(200);
    const lifetime = async (version) =>
      (await get("plain.css", { query: `?v=${version}` })).headers.get("cache-control");
    expect([await lifetime(etag.slice(1, -1)), await lifetime("old")]).toEqual([
      "max-age=31536000, immutable",
      "no-cache",
    ]);
  });
});

test("the script is still one file, with no compiler in it, and a package's file is an asset too", async () => {
  expect([site.stderr, outputs(site.root)]).toEqual(["", ["a.cgi"]]);
  expect(site.text()).not.toContain("buildSync");
  expect((await invoke(site.script)).json()).toEqual(["text/javascript; charset=utf-8", true, expect.any(Number)]);
});

test.each([
  ['import css from "./s.css"; run(() => css);', /s\.css cannot be imported[\s\S]*asset\("\.\/s\.css"/],
  ['import logo from "./l.png"; run(() => logo);', /l\.png cannot be imported[\s\S]*asset\(/],
  ['import url from "./client.ts?url"; run(() => url);', /client\.ts\?url cannot be imported/],
  ["run((request) => asset(request.path, import.meta.url)(request));", /a path that is a constant/],
  ['run(asset("./gone.css", import.meta.url));', /could not read \.\/gone\.css/],
  ['run(asset("./server.ts", import.meta.url));', /Could not resolve "node:fs"/],
])("%s stops the build", async (code, message) => {
  const cwd = project({ ...FILES, "server.ts": 'import "node:fs";', "a.ts": `${IMPORT}\n${code}` });
  const { code: exitCode, stderr } = await cli(["build", "a.ts"], { cwd });
  expect([exitCode, stderr]).toEqual([1, expect.stringMatching(message)]);
  expect(stderr).toContain("a.ts:2:");
});

test("in a CommonJS project, a browser script that would await inside a wrapper is refused", () => {
  const files = { "package.json": '{"type":"commonjs"}', "slow.ts": "export const n = await 1;" };
  const text = (client) => asset("./c.ts", join(project({ ...files, "c.ts": client }), "a.ts")).text();
  const client = 'import { n } from "./slow.js"; globalThis.result = n;';
  expect(() => text(client)).toThrow("export {}");
  expect(text(`${client} export {};`)).toContain("await 1");
});

test("import attributes work, and an import that takes nothing from a stylesheet is only a warning", async () => {
  const { script, stderr } = await deployed({
    ...FILES,
    ...installed("parts", { "index.js": 'require("./a.css");', "a.css": "p{}" }),
    "a.ts": `${IMPORT} import "./s.css"; import "parts"; import text from "./plain.css" with { type: "text" };
      import bytes from "./l.png" with { type: "bytes" }; run(() => json([text, bytes.length]));`,
  });
  expect(stderr.match(/WARNING.*/g)).toEqual(["WARNING] This sends no stylesheet to the browser."]);
  expect((await invoke(script)).json()).toEqual([PLAIN, IMAGE.length]);
});
