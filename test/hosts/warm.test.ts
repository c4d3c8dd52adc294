import {
  chmodSync,
  chownSync,
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  rmdirSync,
  statSync,
  symlinkSync,
} from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { build, execute, start, until, writeFiles } from "../support/processes.mjs";
import { scratch } from "../support/scratch.js";
import { behaviourRoot } from "./site.js";

let script;
beforeAll(async () => {
  script = join(await behaviourRoot("--warm"), "cgi-bin/app.cgi");
});

/** A host with a temporary folder of its own. Its resident copies exit when that folder goes. */
function host(path = script) {
  const TMPDIR = scratch();
  const launch = (target, env = {}) => {
    const [PATH_INFO, QUERY_STRING = ""] = target.split("?");
    return start(path, [], {
      env: { GATEWAY_INTERFACE: "CGI/1.1", REQUEST_METHOD: "GET", PATH_INFO, QUERY_STRING, TMPDIR, ...env },
    });
  };
  const get = async (target, env?) => (await launch(target, env).finished).stdout.split("\r\n\r\n")[1];
  const copies = () =>
    readdirSync("/proc").filter((pid) => {
      try {
        return readFileSync(`/proc/${pid}/environ`, "utf8").includes(`WARM_SOCKET=${TMPDIR}`);
      } catch {
        return false;
      }
    });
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
  expect([await interrupted, readFileSync(mark, "utf8")]).toEqual([undefined, "started\n"]);
  expect(await get("/?name=next")).toContain("Hello, next");
  expect(await warmPid()).not.toBe(pid);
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

test("without cgi-fcgi it runs cold, and in a shell it is a command", async () => {
  const { get, copies } = host();
  expect([await get("/?name=cold", { PATH: "/nowhere" }), copies()]).toEqual([
    expect.stringContaining("Hello, cold"),
    [],
  ]);
  expect((await execute(script, ["name=shell"])).stdout).toContain("Hello, shell");
});
