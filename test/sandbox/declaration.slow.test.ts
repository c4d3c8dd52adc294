// What needs no Landlock: reading the declaration, and refusing to run without it.
import { join } from "node:path";
import { expect, test } from "vitest";
import { deployed, installed, project } from "../build/project.js";
import { cli, execute, writeFiles } from "../support/processes.mjs";
import { scratch } from "../support/scratch.js";
import { installPackage } from "../support/servers.mjs";

const IMPORT = 'import { run, sandbox } from "typed-cgi";';
const script = (code) => `${IMPORT}\n${code}\nrun(() => "answered");`;
const CGI = { GATEWAY_INTERFACE: "CGI/1.1", REQUEST_METHOD: "GET" };

const UNREADABLE = {
  variable: ["sandbox({ read: [process.env.DATA] });", "cannot read this in the sandbox's read"],
  call: ["sandbox(JSON.parse('{}'));", "cannot read these sandbox rules"],
  spread: ["sandbox({ ...globalThis.rules });", "cannot read this sandbox rule"],
  "own-folder": ["sandbox({ read: [`${import.meta.dirname}/x`] });", "cannot read this in the sandbox's read"],
  "no-list": ['sandbox({ write: "../data" });', "cannot read the sandbox's write as a list"],
  misspelt: ['sandbox({ writes: ["../data"] });', "no rule writes"],
  host: ['sandbox({ connect: ["example.com:443"] });', "It takes TCP ports"],
  port: ["sandbox({ connect: [70000] });", "It takes TCP ports"],
  wildcard: ['sandbox({ read: ["../*.env"] });', "no wildcards"],
  tilde: ['sandbox({ read: ["~/x"] });', "Write a plain path"],
  "line-break": ['sandbox({ read: ["a\\nb"] });', "It takes paths"],
  "bare-program": ['sandbox({ run: ["git"] });', "Write /usr/bin/git"],
  part: ['sandbox({ optional: ["ports"] });', 'It takes "truncate", "connect", "all"'],
  conditional: ["if (process.env.SAFE) sandbox({});", "top level of the script"],
  twice: ["sandbox({}); sandbox({ connect: [80] });", "top level of the script"],
  "handed-on": ["[{}].forEach(sandbox);", "top level of the script"],
  "in-module": ['import "./parts/rules.js";', "parts/rules.ts:2"],
  "in-package": ['import "greedy"; sandbox({});', "greedy/index.mjs:2"],
};

test("a declaration that the build cannot read is an error that says where and why", async () => {
  const sources = Object.entries(UNREADABLE).map(([name, [code]]) => [`${name}.ts`, script(code)]);
  const elsewhere = `${IMPORT}\nsandbox({ read: ["/home"] });`;
  const cwd = project({
    ...Object.fromEntries(sources),
    "parts/rules.ts": elsewhere,
    ...installed("greedy", { "index.mjs": elsewhere }, { main: "index.mjs" }),
  });
  const { code, stdout, stderr } = await cli(["build", ...sources.map(([name]) => name)], { cwd });
  expect([code, stdout]).toEqual([1, ""]);
  const reports = stderr.split(/^(?=\S+ could not be built)/m);
  for (const [name, [, message]] of Object.entries(UNREADABLE)) {
    expect(reports.find((report) => report.startsWith(`${name}.ts `))).toContain(message);
  }
});

test("run past its launcher, a script refuses before its imports load, whatever its variables say", async () => {
  const built = await deployed({
    "a.ts": `import "./early.js"; import { run, confine } from "./library.js";
      const DATA = "../data";
      const PORTS = [443] as const;
      confine({ write: [\`\${DATA}/a\`], connect: [...PORTS, 25] });
      run(() => "answered");`,
    "library.ts": 'export { run, sandbox as confine } from "typed-cgi";',
    "early.ts": 'console.error("loaded");',
  });
  for (const forged of [{}, { TYPED_CGI_SANDBOX: "1", HTTP_TYPED_CGI_SANDBOX: "1" }]) {
    const env = { ...CGI, ...forged, TMPDIR: built.root };
    const { stdout, stderr } = await execute(process.execPath, [built.script], { env });
    expect(stdout).toMatch(/^Status: 500 /);
    expect(stderr).toMatch(/^typed-cgi: .*cannot start in its sandbox: it was started past its launcher.*\n$/);
  }
  const inShell = await execute(process.execPath, [built.script]);
  expect(inShell).toMatchObject({ code: 1, stdout: "", stderr: expect.stringMatching(/^.*past its launcher.*\n$/) });
});

test("a script that is not built serves nothing, unless all of its sandbox is optional", async () => {
  const cwd = scratch();
  installPackage(cwd);
  writeFiles(cwd, {
    "a.mjs": script('sandbox({}); console.error("went on");'),
    "wrapper.mjs": 'import "./a.mjs";',
    "optional.mjs": script('sandbox({ optional: ["all"] });'),
  });
  const node = (name, env?) => execute(process.execPath, [join(cwd, name)], { env });
  const oneLine = expect.stringMatching(/^.*cannot start in its sandbox: it is not built.*\n$/);
  expect(await node("a.mjs", CGI)).toMatchObject({ stdout: expect.stringMatching(/^Status: 500 /), stderr: oneLine });
  expect(await node("a.mjs")).toMatchObject({ code: 1, stdout: "", stderr: oneLine });
  expect(await node("wrapper.mjs")).toMatchObject({
    code: 1,
    stdout: "",
    stderr: expect.stringContaining("not built"),
  });
  expect((await node("optional.mjs", CGI)).stdout).toMatch(/answered$/);
});

test("a script without a sandbox has none of its code", async () => {
  const built = await deployed({
    "a.ts": 'import { run } from "typed-cgi"; const sandbox = () => "own"; run(sandbox);',
  });
  expect(built.text()).toMatch(/^#!\/usr\/bin\/env -S node --\n\/\/ Built/);
  expect(built.text()).not.toMatch(/Landlock|requireConfinement/);
});
