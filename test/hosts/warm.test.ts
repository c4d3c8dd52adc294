import { createHash } from "node:crypto";
import { once } from "node:events";
import {
  chmodSync,
  chownSync,
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  renameSync,
  rmdirSync,
  statSync,
  symlinkSync,
  truncateSync,
} from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { beforeAll, expect, test } from "vitest";
import { warmMode } from "../../src/cli/check-warm.js";
import { build, cli, execute, openSocket, processesWith, start, until, writeFiles } from "../support/processes.mjs";
import { scratch } from "../support/scratch.js";
import { behaviourRoot } from "./site.js";

let script;
beforeAll(async () => {
  script = join(await behaviourRoot("--warm"), "cgi-bin/app.cgi");
});

/** A host with a temporary folder of its own. Its resident copies exit when that folder goes. */
function host(path = script, hostEnv = {}) {
  const TMPDIR = scratch();
  const launch = (target, env = {}) => {
    const [PATH_INFO, QUERY_STRING = ""] = target.split("?");
    return start(path, [], {
      env: { GATEWAY_INTERFACE: "CGI/1.1", REQUEST_METHOD: "GET", PATH_INFO, QUERY_STRING, TMPDIR, ...hostEnv, ...env },
    });
  };
  const get = async (target, env?) => (await launch(target, env).finished).stdout.split("\r\n\r\n")[1];
  const copies = () => processesWith(`WARM_SOCKET=${TMPDIR}`, "environ").map(String);
  const warmPid = () => until(async () => [await get("/wait?ms=0")].find((pid) => copies().includes(pid)));
  return { TMPDIR, root: join(TMPDIR, `typed-cgi-${process.getuid()}`), launch, get, copies, warmPid };
}

test("twenty first requests at once all succeed, each once, and leave one copy", async () => {
  const { get, copies, warmPid, TMPDIR, root } = host();
  const mark = join(TMPDIR, "mark");
  expect(await Promise.all(Array.from({ length: 20 }, () => get(`/versioned?mark=${mark}`)))).toEqual(
    Array(20).fill("version one"),
  );
  expect(readFileSync(mark, "utf8")).toBe("ran\n".repeat(20));
  const pid = await warmPid();
  expect(await until(() => copies().length === 1 && copies())).toEqual([pid]);
  expect(statSync(root).mode & 0o777).toBe(0o700);
});

test("the copy keeps nothing of the request that started it", async () => {
  const { get, warmPid } = host();
  await get("/?name=first-request", { HTTP_AUTHORIZATION: "Bearer first-request", DB_PASSWORD: "first-request" });
  const pid = await warmPid();
  expect(readFileSync(`/proc/${pid}/environ`, "utf8") + readFileSync(`/proc/${pid}/cmdline`, "utf8")).not.toContain(
    "first-request",
  );
  expect(await get("/env")).not.toContain("first-request");
  expect([0, 1, 2].map((fd) => readlinkSync(`/proc/${pid}/fd/${fd}`))).toEqual([
    "/dev/null",
    "/dev/null",
    expect.stringMatching(/\/log$/),
  ]);
});

test("a request's own output reaches the host's log, and its SIGTERM the signal", async () => {
  const { launch, warmPid, TMPDIR } = host();
  await warmPid();
  expect((await launch("/noisy").finished).stderr).toBe("stray log\nstray write\n");
  const mark = join(TMPDIR, "mark");
  const running = launch(`/wait?ms=50000&mark=${mark}`);
  await until(() => existsSync(mark));
  await running.stop();
  expect(await until(() => readFileSync(mark, "utf8").includes("aborted"))).toBe(true);
});

test("a killed copy is replaced, and the request that it was running is not run again", async () => {
  const { get, warmPid, TMPDIR } = host();
  const pid = await warmPid();
  const mark = join(TMPDIR, "mark");
  const interrupted = get(`/wait?ms=5000&mark=${mark}`);
  await until(() => existsSync(mark));
  process.kill(Number(pid), "SIGKILL");
  expect([await interrupted, readFileSync(mark, "utf8")]).toEqual(["500 Internal Server Error\n", "started\n"]);
  expect(await get("/?name=next")).toContain("Hello, next");
  expect(await warmPid()).not.toBe(pid);
});

test("a new copy moves a log aside that is past 1 MiB", async () => {
  const { warmPid, copies } = host();
  const pid = await warmPid();
  const log = readlinkSync(`/proc/${pid}/fd/2`);
  truncateSync(log, 2 ** 21);
  process.kill(Number(pid), "SIGKILL");
  await until(() => !copies().includes(pid));
  expect(readlinkSync(`/proc/${await warmPid()}/fd/2`)).toBe(log);
  expect([log, `${log}.1`].map((path) => Math.floor(statSync(path).size / 2 ** 20))).toEqual([0, 2]);
});

test("a rebuilt script answers at once, a copy elsewhere has its own process, and an idle one exits", async () => {
  const folder = scratch();
  const rebuild = async (text) => {
    const source = `import { run } from "typed-cgi";
      run((request) => (request.path === "/wait" ? String(process.pid) : "${text} " + import.meta.filename), { resident: { warmTimeout: 3000 } });`;
    writeFiles(folder, { "a.ts": source });
    await build([join(folder, "a.ts")], folder, "--warm");
  };
  await rebuild("old");
  const { get, warmPid, copies, TMPDIR } = host(join(folder, "a.cgi"));
  await warmPid();
  await rebuild("new");
  expect(await get("/")).toBe(`new ${folder}/a.cgi`);
  await warmPid();
  cpSync(join(folder, "a.cgi"), join(folder, "b.cgi"));
  expect(await host(join(folder, "b.cgi")).get("/", { TMPDIR })).toBe(`new ${folder}/b.cgi`);
  await until(() => copies().length === 0);
});

test.each([
  ["open to others", (root) => chmodSync(root, 0o777)],
  // Only root can give a folder away; for anyone else, a link to somebody else's folder stands in.
  [
    "somebody else's",
    (root) => (process.getuid() === 0 ? chownSync(root, 33, 33) : (rmdirSync(root) ?? symlinkSync("/", root))),
  ],
])("with a socket folder that is %s, it runs cold and says why", async (_name, spoil) => {
  const { launch, copies, root } = host();
  mkdirSync(root, { mode: 0o700 });
  spoil(root);
  const { stdout, stderr } = await launch("/").finished;
  expect([stdout.includes("Hello, world"), stderr.includes("Running cold"), copies()]).toEqual([true, true, []]);
});

test("without Perl it runs cold, and in a shell it is a command", async () => {
  const { get, copies } = host();
  expect([await get("/?name=cold", { PATH: "/nowhere" }), copies()]).toEqual([
    expect.stringContaining("Hello, cold"),
    [],
  ]);
  expect((await execute(script, ["name=shell"])).stdout).toContain("Hello, shell");
});

/** A script of the test's own, which `deploy` builds and replaces. */
function ownScript(handler, options = "{}") {
  const folder = scratch();
  const deploy = (version) => {
    const source = `import { run } from "typed-cgi"; import * as fs from "node:fs"; const version = "${version}";
      run((request) => (request.path === "/wait" ? String(process.pid) : (${handler})(request)), ${options});`;
    writeFiles(folder, { "a.ts": source });
    return build([join(folder, "a.ts")], folder, "--warm");
  };
  return { folder, deploy, ...host(join(folder, "a.cgi")) };
}

test("a replaced copy finishes its requests, however long they take", async () => {
  const { folder, deploy, warmPid, get, copies } = ownScript(
    `async ({ query }) => { fs.writeFileSync("started", "", { flag: "a" });
      while (query.has("held") && !fs.existsSync("go")) await new Promise((go) => setTimeout(go, 20));
      return version; }`.replace(/"(started|go)"/g, 'import.meta.dirname + "/$1"'),
    "{ resident: { shutdownTimeout: 100, idleTimeout: 100 } }",
  );
  await deploy("old");
  const pid = await warmPid();
  const held = get("/?held");
  await until(() => existsSync(join(folder, "started")));
  await deploy("new");
  expect(await get("/")).toBe("new");
  await sleep(2000);
  writeFiles(folder, { go: "" });
  expect(await held).toBe("old");
  await until(() => !copies().includes(pid));
});

test("a copy of a newer file does not take the socket of an older one", async () => {
  const { folder, deploy, launch, copies, root } = ownScript("() => version");
  await deploy("new");
  const socket = join(root, folder, "a.cgi/older-build");
  const env = { GATEWAY_INTERFACE: "CGI/1.1", TMPDIR: join(root, ".."), TYPED_CGI_WARM_SOCKET: socket };
  await execute(process.execPath, [join(folder, "a.cgi")], { env });
  await until(() => !existsSync(`${socket}.starting`) && copies().length === 0);
  expect([readdirSync(join(socket, "..")), (await launch("/").finished).stdout.endsWith("new")]).toEqual([
    ["log"],
    true,
  ]);
});

test("a request that a stuck copy does not greet runs cold, once", async () => {
  const { get, warmPid, TMPDIR } = host();
  const [pid, mark] = [Number(await warmPid()), join(TMPDIR, "mark")];
  process.kill(pid, "SIGSTOP");
  try {
    expect(await get(`/versioned?mark=${mark}`)).toBe("version one");
  } finally {
    process.kill(pid, "SIGCONT");
  }
  expect([await warmPid(), readFileSync(mark, "utf8")]).toEqual([String(pid), "ran\n"]);
});

test("a body without a length is relayed, and is not taken for whole when the client leaves", async () => {
  const { launch, warmPid, TMPDIR } = host();
  const [pid, mark] = [await warmPid(), join(TMPDIR, "mark")];
  const chunked = { REQUEST_METHOD: "POST", HTTP_TRANSFER_ENCODING: "chunked" };
  const whole = launch(`/store?mark=${mark}`, chunked);
  whole.child.stdin.end("whole");
  expect((await whole.finished).stdout).toMatch(new RegExp(`\\n${pid}$`));
  const cut = launch(`/store?mark=${mark}`, chunked);
  cut.child.stdin.write("half");
  await until(() => readFileSync(mark, "utf8").endsWith("reading\n"));
  await cut.stop("SIGKILL");
  await until(() => !readFileSync(mark, "utf8").endsWith("reading\n"));
  expect(readFileSync(mark, "utf8")).toBe("reading\nwhole\nreading\nfailed\n");
});

test("a body of over 2 GiB arrives whole", { timeout: 600_000 }, async () => {
  const { deploy, warmPid, launch } = ownScript(
    `async (request) => { const hash = process.getBuiltinModule("node:crypto").createHash("sha1");
      for await (const chunk of request.stream()) hash.update(chunk);
      return process.pid + " " + hash.digest("hex"); }`,
    "{ limits: { upload: Infinity } }",
  );
  await deploy("only");
  const [pid, block, hash] = [await warmPid(), Buffer.alloc(1 << 20, "seven b"), createHash("sha1")];
  const { child, finished } = launch("/", { REQUEST_METHOD: "POST", CONTENT_LENGTH: String(2050 * block.length) });
  for (let count = 0; count < 2050; count++) {
    hash.update(block);
    if (!child.stdin.write(block)) await once(child.stdin, "drain");
  }
  expect((await finished).stdout.split("\r\n\r\n")[1]).toBe(`${pid} ${hash.digest("hex")}`);
});

test("a connection without the copy's key gets no answer", async () => {
  const { warmPid, root, TMPDIR } = host();
  const [pid, mark] = [await warmPid(), join(TMPDIR, "mark")];
  const folder = join(root, script);
  symlinkSync(
    join(
      folder,
      readdirSync(folder).find((name) => /-\d+$/.test(name)),
    ),
    join(TMPDIR, "socket"),
  );
  const piece = (bytes) => Buffer.concat([Buffer.from([0, 0, 0, bytes.length]), bytes]);
  const variables = piece(Buffer.from(`PATH_INFO\0/versioned\0QUERY_STRING\0mark=${mark}`));
  const ask = async (...keys) => {
    const socket = openSocket(join(TMPDIR, "socket"));
    socket.write(Buffer.concat([...keys.map(piece), variables]));
    return String(Buffer.concat(await socket.toArray()).subarray(4));
  };
  expect([await ask(), await ask(Buffer.alloc(16)), existsSync(mark)]).toEqual(["", "", false]);
  expect(await ask(readFileSync(join(folder, `${pid}.copy`)))).toContain("version one");
});

test("SIGTERM lets a waiting request finish", async () => {
  const { get, warmPid, TMPDIR, copies } = host();
  const [pid, mark] = [await warmPid(), join(TMPDIR, "mark")];
  const waiting = get(`/wait?ms=1000&mark=${mark}`);
  await until(() => existsSync(mark));
  process.kill(Number(pid), "SIGTERM");
  expect(await waiting).toBe(pid);
  await until(() => !copies().includes(pid));
});

test("Perl's own settings, and awkward paths, change nothing", async () => {
  const folder = join(scratch(), `it's a "folder" $HOME é`, "long".repeat(40));
  mkdirSync(folder, { recursive: true });
  cpSync(script, join(folder, "a"));
  renameSync(join(folder, "a"), join(folder, "-a.cgi"));
  const { launch, warmPid } = host(join(folder, "-a.cgi"), { LANG: "xx_YY.UTF-8", PERL_UNICODE: "SD" });
  await warmPid();
  const posted = launch("/text", { REQUEST_METHOD: "POST", CONTENT_LENGTH: "3" });
  posted.child.stdin.write("€ and more than was declared");
  expect(await posted.finished).toMatchObject({ code: 0, stderr: "", stdout: expect.stringMatching(/\nPOST €$/) });
});

test.each(["src/build/runtime/relay.pl", "src/transport/warm/keeper.pl"])(
  "%s passes Perl's strict mode and warnings",
  async (path) => {
    // Perl would not look inside what it is to compile later.
    const input = readFileSync(path, "utf8").replaceAll("eval q{", "do {");
    expect((await execute("perl", ["-Mstrict=vars,refs", "-wc"], { input })).stderr).toBe("- syntax OK\n");
  },
);

test("check says which mode a build will get, and why", async () => {
  const { TMPDIR, root } = host();
  const check = async () => (await cli(["check", script], { env: { TMPDIR } })).stdout;
  expect(await check()).toMatch(/mode: warm: \S*perl relays/);
  mkdirSync(root, { mode: 0o755 });
  expect(await check()).toContain(`mode: cold, because ${root} is not a folder of this user's alone.`);
  expect(await warmMode(script, TMPDIR, "/nowhere")).toMatch(/^cold, because the relay needs Perl/);
});
