// What `check` says, as an ordinary user, beside what the host then does.
import { chownSync, copyFileSync, cpSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { ROOT, writeFiles } from "../support/processes.mjs";
import { scratch } from "../support/scratch.js";
import { SharedHost } from "../support/shared-host.js";

const sourceOf = (handler) => `import { run } from "typed-cgi"; run(${handler});`;
const WASM = sourceOf('() => "pages: " + new WebAssembly.Memory({ initial: 1 }).grow(0)');
const SOURCES = {
  plain: [sourceOf('() => "ok"'), []],
  warm: [sourceOf('() => "ok"'), ["--warm"]],
  wasm: [WASM, []],
  allowed: [WASM, ["--wasm"]],
  posts: [sourceOf('async (r) => r.method === "GET" ? "ok" : (await fetch(r.query.get("to"))).text()'), []],
};
const NO_LIMITS = { memory: false, threads: false };

let host;
const inBin = (name) => join(host.root, "cgi-bin", name);
beforeAll(async () => {
  host = await SharedHost.open();
  const folder = scratch();
  for (const [name, [source, flags]] of Object.entries(SOURCES)) {
    writeFiles(folder, { [`${name}.mjs`]: source });
    await host.install([join(folder, `${name}.mjs`)], ...flags);
  }
  await host.start();
});
afterAll(() => host?.close());

/** The checkout may be where the user cannot read, so the command is installed as a user would have it. */
let command;
beforeAll(() => {
  const folder = scratch();
  for (const name of ["package.json", "dist/node"]) cpSync(join(ROOT, name), join(folder, name), { recursive: true });
  const { packages } = JSON.parse(readFileSync(join(ROOT, "package-lock.json"), "utf8"));
  for (const [path, { dev, optional }] of Object.entries(packages)) {
    if (path !== "" && !dev && !optional) cpSync(join(ROOT, path), join(folder, path), { recursive: true });
  }
  command = join(folder, "dist/node/cli.js");
});

async function check(name, { flags = [], ...options } = {}) {
  const { code, stdout, stderr } = await host.execute(
    host.node,
    [command, "check", `cgi-bin/${name}`, ...flags],
    options,
  );
  return `${code} ${stdout}${stderr}`;
}
const status = async (name) => (await host.send(name)).status;

test("a sound script passes, with no limits and with the host's", async () => {
  for (const limits of [NO_LIMITS, {}])
    expect(await check("plain.cgi", { limits })).toBe("0 cgi-bin/plain.cgi: ok, answers 200\n");
  expect(await status("plain.cgi")).toBe(200);
});

test("a symbolic link, a file of another group, and a folder of another group", async () => {
  symlinkSync("plain.cgi", inBin("link.cgi"));
  mkdirSync(inBin("folder"));
  for (const name of ["group.cgi", "folder/a.cgi"]) copyFileSync(inBin("plain.cgi"), inBin(name));
  host.own();
  for (const name of ["group.cgi", "folder"]) chownSync(inBin(name), host.user.uid, 100);
  expect(await check("link.cgi")).toMatch(/^1 .*would fail\n.*symbolic link/);
  expect(await check("group.cgi")).toMatch(
    new RegExp(`^1 .*\\n.*Its group.*\\n.*chgrp ${host.user.gid} cgi-bin/group.cgi\\n$`),
  );
  expect(await check("folder/a.cgi")).toMatch(/^1 .*\n.*Its folder's group.*\n.*chgrp \d+ cgi-bin\/folder\n$/);
  for (const name of ["link.cgi", "group.cgi", "folder/a.cgi"]) expect(await status(name)).toBe(500);
});

test.each(["plain.cgi", "warm.cgi"])("%s, cut short anywhere", async (name) => {
  const whole = readFileSync(inBin(name), "latin1");
  const cuts = [0, 60, 4096, whole.length >> 1, whole.lastIndexOf("\n};\n") + 4, whole.length - 3];
  const names = cuts.map((length) => `cgi-bin/cut-${length}.cgi`);
  host.write(Object.fromEntries(names.map((path, at) => [path, whole.slice(0, cuts[at])])), 0o755);
  const output = await check("cut-0.cgi", { flags: names.slice(1) });
  expect(output.match(/It is cut short/g)).toHaveLength(cuts.length);
  expect(output).not.toContain("SyntaxError");
});

test("CRLF after --, which Node calls a bad option", async () => {
  host.write({ "cgi-bin/crlf.cgi": readFileSync(inBin("plain.cgi"), "utf8").replaceAll("\n", "\r\n") }, 0o755);
  expect(await check("crlf.cgi")).toMatch(/^1 .*\n.*CRLF/);
  expect([await status("crlf.cgi"), host.log()]).toEqual([500, expect.stringContaining("bad option: --")]);
});

test.each([
  ["read-only", "/usr", "EACCES"],
  ["missing", "/nonexistent", "ENOENT"],
])("a TMPDIR that is %s", async (_name, TMPDIR, code) => {
  const output = await check("warm.cgi", { env: { TMPDIR } });
  expect(output).toMatch(/^0 .*ok, answers 200\n {2}mode: cold, because TMPDIR/);
  expect(output).toContain(`warning: TMPDIR, ${TMPDIR}, cannot be written to (${code})`);
});

test("too few threads", async () => {
  await host.start();
  expect(await check("plain.cgi", { limits: { threads: 12 } })).toMatch(
    /^1 .*\n.*too few threads: this user may have \d+/,
  );
  expect(await check("plain.cgi", { limits: { threads: 20 } })).toMatch(
    /^0 .*\n {2}warning: There are too few threads/,
  );
  expect(host.processes()).toEqual([]);
});

test("too little memory", async () => {
  expect(await check("plain.cgi", { flags: ["--memory", "300"] })).toMatch(/^1 .*\n.*too little memory.* 300 MiB/);
  await host.start({ memory: 300 * 2 ** 20 });
  expect(await status("plain.cgi")).toBe(500);
  await host.start();
});

test("WebAssembly: --wasm is named, whether or not the shell has the limit, and cures it", async () => {
  expect(await check("wasm.cgi")).toMatch(/^1 .*\n.*needs WebAssembly[\s\S]*Mend: Build it with --wasm/);
  expect(await check("wasm.cgi", { limits: NO_LIMITS })).toMatch(/^0 .*\n {2}warning: .*\n.*--wasm/);
  expect(await check("posts.cgi")).toMatch(/^0 .*\n {2}warning: It has calls of fetch\(\).*\n.*--wasm/);
  expect(await check("allowed.cgi")).toBe("0 cgi-bin/allowed.cgi: ok, answers 200\n");
  expect([await status("wasm.cgi"), (await host.send("allowed.cgi")).text]).toEqual([500, "pages: 1"]);
});
