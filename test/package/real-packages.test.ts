import { readdirSync } from "node:fs";
import { join } from "node:path";
import { invoke } from "typed-cgi/testing";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { deploy, IMPORT, project } from "../build/project.js";
import { send } from "../support/http.mjs";
import { cli } from "../support/processes.mjs";
import { Site } from "../support/servers.mjs";
import { pinned } from "./pinned.mjs";
import { otherNode } from "./runtimes.mjs";

const PACKAGES = {
  "@node-rs/argon2": "2.2.2",
  "better-sqlite3": "12.11.1",
  libsql: "0.5.29",
  pdfkit: "0.21.0",
  pino: "10.4.0",
  "pino-pretty": "13.2.0",
  preact: "11.3.0",
  "preact-render-to-string": "6.8.4",
  sharp: "0.35.6",
};
const sqlite = (name) => `import Database from "${name}";
  run(() => String(new Database(":memory:").prepare("select 6 * 7 n").get().n));`;

/** Each script, and what it answers. */
const SCRIPTS = {
  better: [sqlite("better-sqlite3"), /^42$/],
  libsql: [sqlite("libsql"), /^42$/],
  argon2: [
    'import { hash, verify } from "@node-rs/argon2"; run(async () => String(await verify(await hash("a"), "a")));',
    /^true$/,
  ],
  pdfkit: [
    `import Document from "pdfkit";
    run(() => { const pdf = new Document({ subset: "PDF/A-1" }); pdf.font("Courier").text("a").end(); return respond(pdf); });`,
    /^%PDF-[\s\S]*\/Courier[\s\S]*%%EOF/,
  ],
  pino: [
    `import pino from "pino"; import fs from "node:fs"; import os from "node:os"; import { once } from "node:events";
    run(async () => {
      const [pretty, plain] = ["pretty", "plain"].map((name) => \`\${os.tmpdir()}/pino-\${process.pid}-\${name}\`);
      const transport = pino.transport({ targets: [
        { target: "pino-pretty", options: { destination: pretty, colorize: false } },
        { target: "pino/file", options: { destination: plain } },
      ] });
      pino(transport).info("logged");
      await once(transport, "ready");
      transport.end();
      return [pretty, plain].map((path) => [fs.readFileSync(path, "utf8"), fs.rmSync(path)][0]).join("");
    });`,
    /INFO \(\d+\): logged\n.*"msg":"logged"/,
  ],
  sharp: [
    `import sharp from "sharp";
    run(async () => json(await sharp(Buffer.from('<svg width="8" height="4"/>')).resize(4).png().toBuffer({ resolveWithObject: true })));`,
    /"format":"png","width":4,"height":2/,
  ],
  preact: ['import { render } from "preact-render-to-string"; run(() => render(<p>{1 + 1}</p>));', /^<p>2<\/p>$/],
};
const FILES = {
  "package.json": '{ "type": "module" }',
  "tsconfig.json": '{ "compilerOptions": { "jsx": "react-jsx", "jsxImportSource": "preact" } }',
  ...Object.fromEntries(Object.entries(SCRIPTS).map(([name, [code]]) => [`src/${name}.tsx`, `${IMPORT}\n${code}`])),
};

let modules;
let built;
beforeAll(async () => {
  modules = await pinned("real-packages", PACKAGES, ["better-sqlite3"]);
  built = await deploy(project(FILES, modules), ["src", "--node", process.execPath]);
  expect([built.code, built.stderr]).toEqual([0, ""]);
}, 1_800_000);

async function apache(modules, config) {
  const site = await Site.open(built.root);
  onTestFinished(() => site.close());
  await site.apache(["cgid", ...modules], config ?? site.config("apache-cgi"));
  return site;
}

test.each(Object.keys(SCRIPTS))("%s answers from source, and from a copy under Apache", async (name) => {
  const fromSource = await invoke(join(project(FILES, modules), `src/${name}.tsx`));
  expect(fromSource.text(), fromSource.stderr).toMatch(SCRIPTS[name][1]);
  const site = await apache([], undefined);
  expect((await send(`${site.origin}/cgi-bin/${name}.cgi`)).text, site.log()).toMatch(SCRIPTS[name][1]);
});

test("build names what to copy, and the script that needs nothing is one file", () => {
  for (const name of ["better-sqlite3", "libsql", "@node-rs/argon2", "sharp"]) {
    expect(built.stdout).toContain(`  ${name} has an addon for linux-${process.arch}\n`);
  }
  expect(readdirSync(join(built.root, "cgi-bin")).filter((name) => name.startsWith("preact"))).toEqual(["preact.cgi"]);
});

test.each([
  ["a script folder", [], undefined],
  [
    "a document root",
    ["mime"],
    "<Directory />\nAllowOverride All\nOptions +ExecCGI\nAddHandler cgi-script .cgi\n</Directory>",
  ],
])("Apache neither runs nor serves a package's file in %s", async (_name, modules, config) => {
  const site = await apache(modules, config);
  const paths = readdirSync(join(built.root, "cgi-bin/pino.packages"), { recursive: true, encoding: "utf8" });
  for (const path of paths.filter((each) =>
    /(?:manifest\.json|pino(?:-pretty)?\/(?:bin\.js|package\.json))$/.test(each),
  )) {
    expect([403, 404, 500], path).toContain((await send(`${site.origin}/cgi-bin/pino.packages/${path}`)).status);
  }
  expect((await send(`${site.origin}/cgi-bin/libsql.cgi`)).text).toBe("42");
});

test("check passes addons that load, and names one for another Node", async () => {
  const scripts = ["better", "libsql", "argon2", "sharp"].map((name) => `cgi-bin/${name}.cgi`);
  expect(await cli(["check", ...scripts], { cwd: built.root })).toMatchObject({ code: 0 });
  const other = await deploy(project(FILES, modules), ["src/better.tsx", "--node", await otherNode(24)]);
  expect(await cli(["check", "cgi-bin/better.cgi"], { cwd: other.root })).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/No addon of better-sqlite3 loads here[\s\S]*NODE_MODULE_VERSION/),
  });
});
