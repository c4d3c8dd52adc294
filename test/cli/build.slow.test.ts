import { existsSync, readdirSync, readFileSync, rmSync, statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { invoke } from "typed-cgi/testing";
import { expect, onTestFinished, test } from "vitest";
import { CLI, cli, execute, ROOT, start, until, writeFiles } from "../support/processes.mjs";
import { scratch } from "../support/scratch.js";

const IMPORT = 'import { html, json, readTemplate, run, template } from "typed-cgi";';

async function built(files, args = ["a.ts"]) {
  const cwd = scratch();
  writeFiles(cwd, files);
  if (!Object.keys(files).some((name) => name.startsWith("node_modules")))
    symlinkSync(join(ROOT, "node_modules"), join(cwd, "node_modules"));
  const result = await cli(["build", ...args], { cwd });
  rmSync(join(cwd, "node_modules"), { recursive: true });
  const script = join(cwd, "cgi-bin/a.cgi");
  return { ...result, cwd, script, text: () => readFileSync(script, "utf8") };
}

test("makes one executable that needs no other file, even in a module project", async () => {
  const { cwd, script, stdout, stderr, text } = await built({
    "package.json": '{ "type": "module", "sideEffects": false }',
    "node_modules/old/package.json": "{}",
    "node_modules/old/index.js": 'module.exports = () => require("path").sep + typeof __dirname;',
    "page.html": "\ufeff*/ é {{a}}",
    "lazy.ts": "export const lazy = await Promise.resolve(7);",
    "a.ts": `${IMPORT} import { EOL } from "node:os"; import old from "old";
      const { lazy } = await import("./lazy.js");
      const page = template(readTemplate("./page.html",
        import.meta.url));
      export class Named {}
      run(async () => json([lazy, old(), EOL, import.meta.url, page({ a: "<" }), Named.name, typeof (await import("node:zlib")).gzip]));`,
  });
  rmSync(join(cwd, "page.html"));
  expect([stdout, stderr]).toEqual([expect.stringMatching(/^cgi-bin\/a\.cgi +\d+ kB\n$/), ""]);
  expect([text().split("\n")[0], statSync(script).mode & 0o777]).toEqual(["#!/usr/bin/env -S node --", 0o755]);
  expect((await invoke(script)).json()).toEqual([
    7,
    "/string",
    "\n",
    expect.stringMatching(/^file:.*cgi-bin\/a\.cgi$/),
    "*/ é &lt;",
    "Named",
    "function",
  ]);
});

test("builds a CommonJS script, with the node that is named", async () => {
  const { script, text } = await built({ "a.cjs": 'require("typed-cgi").run(() => "common");' }, [
    "a.cjs",
    "--node",
    process.execPath,
  ]);
  expect([text().split("\n")[0], (await invoke(script)).text()]).toEqual([`#!${process.execPath} --`, "common"]);
});

test("stack traces lead to the source line, past rewritten imports", async () => {
  const { script } = await built({
    "a.ts": `${IMPORT}\nimport {\n  z,\n  ZodError,\n} from "zod";\nrun(() => {\n  throw new Error(typeof z.string + typeof ZodError);\n});`,
  });
  expect((await invoke(script)).stderr).toMatch(/functionfunction\n +at .*a\.ts:7:9/);
});

test("never runs the script", async () => {
  const ran = join(scratch(), "ran");
  const { code } = await built({
    "a.ts": `import "./b.js"; ${IMPORT} run(() => "");`,
    "b.ts": `import fs from "fs"; fs.writeFileSync("${ran}", "");`,
  });
  expect([code, existsSync(ran)]).toEqual([0, false]);
});

test("a query into html loads none of Node's heavy modules, and evaluates no other transport", async () => {
  const { script } = await built({
    "a.ts": `${IMPORT} process.on("exit", () => process.getBuiltinModule("fs").writeSync(2, process.moduleLoadList.join("\\n")));
      run((request) => html\`<p>\${request.query.get("a")}\`);`,
  });
  const { stderr } = await invoke(script, { url: "?a=1" });
  const baseline = await execute(process.execPath, ["-e", 'fs.writeSync(1, process.moduleLoadList.join("\\n"))']);
  const added = stderr.split("\n").filter((name) => !baseline.stdout.split("\n").includes(name));
  expect(stderr).toContain("NativeModule fs");
  expect(added.filter((name) => /\b(net|stream|crypto|https?|undici|zlib|cluster|child_process)\b/.test(name))).toEqual(
    [],
  );
});

test("a bundle holds only what its script uses", async () => {
  const usingAuth = (name) => built({ "a.ts": `${IMPORT} import { ${name} } from "typed-cgi/auth"; run(${name});` });
  const text = (await usingAuth("basicAuth")).text();
  for (const absent of [/ERR_JOSE/, /bcryptjs/, /Unclosed section/, /Access-Control-/, /Content-Range/])
    expect(text).not.toMatch(absent);
  expect((await usingAuth("jwtAuth")).text()).toMatch(/ERR_JOSE/);
  expect((await usingAuth("htpasswd")).text()).toMatch(/bcryptjs/);
});

test.each(["{ z }", "z", "{ z as z, type ZodType }"])("import %s from zod is shaken", async (clause) => {
  const quoted = 'import { z } from "zod"';
  const { script, text } = await built({
    "a.ts": `// zod\n${IMPORT}\nimport ${clause} from "zod"\nrun(() => z.string().parse(\`\n${quoted}\`));`,
  });
  expect(text()).not.toContain("locales/fr");
  expect(text()).not.toContain("invalide");
  expect((await invoke(script)).text().trim()).toBe(quoted);
});

test("a folder's scripts are built, and its modules and tests are not", async () => {
  const script = `${IMPORT}\nrun(() => "");`;
  const { cwd } = await built(
    { "src/a.ts": script, "src/admin/b.ts": script, "src/a.test.ts": script, "src/lib.ts": `${IMPORT}\n// run(x)` },
    ["src"],
  );
  expect(readdirSync(join(cwd, "cgi-bin"), { recursive: true }).sort()).toEqual(["a.cgi", "admin", "admin/b.cgi"]);
});

test.each([
  ["const = 1;", /a\.ts:1:6/],
  [`${IMPORT} run(template(readTemplate("./gone.html", import.meta.url)));`, /gone\.html/],
])("failure %# is explained, and leaves the last good build", async (source, message) => {
  const { code, stderr, text } = await built({ "a.ts": source, "cgi-bin/a.cgi": "last good" });
  expect([code, text()]).toEqual([1, "last good"]);
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/\n +at /);
});

test("warns of a template that it cannot build in", async () => {
  expect(
    (await built({ "a.ts": `${IMPORT} run((request) => readTemplate(request.path, import.meta.url));` })).stderr,
  ).toContain("read from disk");
});

test("--watch follows imports and templates, and recovers from an error", async () => {
  const cwd = scratch();
  writeFiles(cwd, {
    "a.ts": `${IMPORT} import { b } from "./b.js"; run(() => b + readTemplate("./t", import.meta.url));`,
    "b.ts": "export const b = 1;",
    t: "a",
  });
  const watcher = start(process.execPath, [CLI, "build", "a.ts", "--watch"], { cwd });
  onTestFinished(() => watcher.stop());
  await until(() => watcher.stdout().includes("Watching"));
  const answers = (text) => until(async () => (await invoke(join(cwd, "cgi-bin/a.cgi"))).text() === text);
  writeFiles(cwd, { t: "b" });
  await answers("1b");
  writeFiles(cwd, { "b.ts": "export const = ;" });
  await until(() => watcher.stderr().includes("b.ts:1"));
  writeFiles(cwd, { "b.ts": "export const b = 2;" });
  expect(await answers("2b")).toBe(true);
});
