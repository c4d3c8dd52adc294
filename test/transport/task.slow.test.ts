import { cpSync, existsSync, readFileSync, rmSync, statSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { task } from "typed-cgi";
import { invoke } from "typed-cgi/testing";
import { beforeAll, describe, expect, test } from "vitest";
import { isRunning } from "../support/liveness.js";
import { build, execute, start, until, writeFiles } from "../support/processes.mjs";
import { scratch } from "../support/scratch.js";

const SCRIPT = `
import { execSync, spawn } from "node:child_process";
import * as fs from "node:fs";
import { run, task } from "typed-cgi";
const log = "logs/task.log";
const tasks = {
  show: task("show", (data, { env }) => {
    const descriptors = fs.readdirSync("/proc/self/fd").map((fd) => { try { return fs.readlinkSync("/proc/self/fd/" + fd); } catch {} });
    const seen = { data, env: env.entries(), own: process.env, args: process.argv, descriptors };
    fs.writeFileSync(env.get("OUT"), JSON.stringify(seen));
  }, { log }),
  prints: task("prints", () => { console.log("to stdout"); console.error("to stderr"); }),
  throws: task("throws", () => { throw new Error("no route to the post office"); }, { log }),
  stray: task("stray", () => { void Promise.reject(new Error("left unhandled")); }, { log }),
  exits: task("exits", () => process.exit(3), { log }),
  dies: task("dies", () => process.kill(process.pid, "SIGKILL"), { log }),
  tidies: task("tidies", (_, { signal }) => new Promise((done) => signal.addEventListener("abort", () => done(console.log("tidied")))), { log, timeout: 50 }),
  hangs: task("hangs", (_, { env }) => new Promise(() => fs.writeFileSync(env.get("OUT"), String(spawn("sleep", ["100"]).pid))), { log, timeout: 50 }),
  blocks: task("blocks", () => execSync("sleep 100"), { log, timeout: 50 }),
  chains: task("chains", (data, context) => tasks.show.start(context, data), { log }),
  unlogged: task("unlogged", () => {}, { log: "/dev/null/task.log" }),
  twice: task("twice", () => {}, { log }),
};
task("twice", () => {});
run(async (request) => {
  const name = request.path.slice(1);
  if (request.query.has("replace")) fs.renameSync(process.argv[1] + ".next", process.argv[1]);
  const started = (tasks[name] ?? task(name, () => {}, { log })).start(request, await request.text());
  if (!request.query.has("void")) await started;
  return "started";
});`;

let built;
beforeAll(async () => {
  built = scratch();
  writeFiles(built, { "app.mjs": SCRIPT, "bare.mjs": 'import { run } from "typed-cgi"; run(() => "answered");' });
  await build([join(built, "app.mjs"), join(built, "bare.mjs")], built, "--node", process.execPath);
});

/** A copy of the script, with its own log and temporary folder. */
function deploy() {
  const folder = scratch();
  const [script, out] = [join(folder, "app.cgi"), join(folder, "out")];
  cpSync(join(built, "app.cgi"), script);
  const env = { TMPDIR: folder, OUT: out };
  return {
    folder,
    script,
    env,
    send: (url, fixture = {}) => invoke(script, { url, ...fixture, env: { ...env, ...fixture.env } }),
    log: () => readFileSync(join(folder, "logs/task.log"), "utf8"),
    seen: () => JSON.parse(readFileSync(out, "utf8")),
  };
}

describe("a task's process", () => {
  test("gets its data and the server's variables, and nothing else of the request", async () => {
    const site = deploy();
    const env = { SETTING: "kept", REMOTE_USER: "leak", REDIRECT_HTTP_COOKIE: "leak" };
    const result = await site.send("/show?leak", { body: "Zoë's data", headers: { authorization: "leak" }, env });
    expect(await result.tasks()).toEqual([{ name: "show", error: undefined }]);
    const { data, ...rest } = site.seen();
    expect([data, Object.fromEntries(rest.env).SETTING]).toEqual(["Zoë's data", "kept"]);
    expect(JSON.stringify(rest) + site.log()).not.toMatch(/leak|'s data/);
    expect(site.log()).toMatch(/^\d{4}-\S+ typed-cgi: Task show \[\d+\] started\.\n.* finished in \d+ ms\.\n$/);
    expect(statSync(join(site.folder, "logs/task.log")).mode & 0o777).toBe(0o600);
    expect((await execute("grep", ["-rl", "Zoë's data", "."], { cwd: site.folder })).stdout).toBe("./out\n");
  });

  test.each([
    ["larger than a socket holds", "/show", "é".repeat(4_000_000), ["show"]],
    ["from a start that was not awaited", "/show?void", "x", ["show"]],
    ["from another task", "/chains", "x", ["chains", "show"]],
  ])("gets data %s", async (_name, url, body, names) => {
    const site = deploy();
    expect(await (await site.send(url, { body })).tasks()).toEqual(names.map((name) => ({ name })));
    expect(site.seen().data === body).toBe(true);
  });

  test("holds no descriptor that a wrapper left open", async () => {
    const site = deploy();
    const command = `exec 7>low.lock 40>high.lock; exec ./app.cgi /show`;
    expect((await execute("bash", ["-c", command], { cwd: site.folder, env: site.env })).stdout).toBe("started");
    await until(() => site.log().includes("finished"));
    expect(site.seen().descriptors.join()).toMatch(/^(?!.*\.lock).*task\.log/);
  });

  test("prints to a default log, which the server's log names", async () => {
    const result = await deploy().send("/prints");
    await result.tasks();
    const [, path] = /Task prints logs to (\S+)\. /.exec(result.stderr);
    expect(readFileSync(path, "utf8")).toContain("to stdout\nto stderr\n");
    expect(result.text()).toBe("started");
  });

  test("moves a default log aside once it is past 1 MiB", async () => {
    const site = deploy();
    const print = async () => (await site.send("/prints")).tasks();
    const path = join(site.folder, `typed-cgi-${process.getuid()}/tasks/app.cgi.log`);
    await print();
    truncateSync(path, 2 ** 20);
    await print();
    expect(existsSync(`${path}.1`)).toBe(false);
    const { size } = statSync(path);
    await print();
    expect(statSync(`${path}.1`).size).toBe(size);
    expect(readFileSync(path, "utf8").match(/to stdout/g)).toHaveLength(1);
  });

  test.each([
    ["throws", /no route to the post office\n.*app\.mjs:\d+/],
    ["stray", /left unhandled/],
    ["exits", /exited with code 3/],
    ["tidies", /timed out after 50 ms/],
    ["blocks", /timed out after 50 ms/],
  ])("that %s says so in its log, and to a test", async (name, message) => {
    const site = deploy();
    expect(await (await site.send(`/${name}`)).tasks()).toEqual([{ name, error: expect.stringMatching(message) }]);
    expect(site.log()).toMatch(message);
    expect(site.log().includes("tidied")).toBe(name === "tidies");
  });

  test("that is killed is a failure to a test", async () => {
    expect((await (await deploy().send("/dies")).tasks())[0].error).toContain("Its process died");
  });

  test("that ignores its timeout is stopped, with the programs that it started", async () => {
    const site = deploy();
    expect((await (await site.send("/hangs")).tasks())[0].error).toContain("timed out");
    await until(() => !isRunning(site.seen()));
  });
});

describe("start", () => {
  test.each([
    ["unlogged", "cannot open its log"],
    ["twice", "declared more than once"],
    ["late", "Declare it at the top level"],
  ])("rejects for a task that is %s", async (name, message) => {
    const { status, stderr } = await deploy().send(`/${name}`);
    expect([status, stderr]).toEqual([500, expect.stringContaining(message)]);
  });

  test("after a deployment runs the new script's task, and rejects if it has none", async () => {
    const site = deploy();
    cpSync(join(built, "app.cgi"), `${site.script}.next`);
    expect(await (await site.send("/show?replace")).tasks()).toEqual([{ name: "show" }]);
    cpSync(join(built, "bare.cgi"), `${site.script}.next`);
    const { status, stderr } = await site.send("/show?replace");
    expect([status, stderr]).toEqual([500, expect.stringContaining("The script has changed")]);
    expect(site.log()).toMatch(/Task show is lost: app\.cgi declares no tasks\.\n$/);
  });

  test("is the only way in: not a query that a host turns into arguments, nor the flag alone", async () => {
    const site = deploy();
    const env = { ...site.env, GATEWAY_INTERFACE: "CGI/1.1", QUERY_STRING: "--task+show", PATH_INFO: "/twice" };
    const host = start(site.script, ["--task", "show"], { env, stdio: ["pipe", "pipe", "pipe", "pipe"] });
    host.child.stdio[3].on("error", () => {}).end(JSON.stringify({ data: "", variables: site.env }));
    expect((await host.finished).stdout).toMatch(/^Status: 500/);
    expect((await execute(site.script, ["--task", "show"], { env: site.env })).stderr).toContain(
      "did not get its data",
    );
    expect(existsSync(site.env.OUT)).toBe(false);
  });

  test("works in a source file under invoke, with its log beside the source", async () => {
    const site = deploy();
    rmSync(site.script);
    writeFileSync(join(site.folder, "app.mjs"), SCRIPT);
    const result = await invoke(join(site.folder, "app.mjs"), { url: "/chains", body: "x", env: site.env });
    expect(await result.tasks()).toEqual([{ name: "chains" }, { name: "show" }]);
    expect(site.log()).toContain("Task show");
  });
});

describe("with a handler in process", () => {
  const starting = (started, data?) => (request) => started.start(request, data).then(() => "started");

  test("a task runs on a copy of its data, and does not hold the reply", async () => {
    const [data, seen] = [{ list: [1], gone: undefined }, []];
    let release;
    const gate = new Promise((resolve) => (release = resolve));
    const second = task("second", (received, { env }) => seen.push(received, env.get("A"), env.get("HTTP_B")));
    const first = task("first", (received, context) => gate.then(() => second.start(context, received)));
    const result = await invoke(starting(first, data), { env: { A: "1", HTTP_B: "2" } });
    data.list.push(2);
    release();
    expect(await result.tasks()).toEqual([{ name: "first" }, { name: "second" }]);
    expect(seen).toStrictEqual([{ list: [1] }, "1", undefined]);
  });

  test("a timeout aborts the signal, and goes to the log", async () => {
    const log = join(scratch(), "task.log");
    const work = (_data, { signal }) => new Promise((resolve) => signal.addEventListener("abort", resolve));
    const [{ error }] = await (await invoke(starting(task("slow", work, { timeout: 10, log })))).tasks();
    expect(error).toContain("timed out");
    expect(readFileSync(log, "utf8")).toContain(error);
  });

  test.each([
    [{ at: new Date() }, 'has, at "at", an instance of Date'],
    [new Map(), "is an instance of Map"],
    [{ n: Number.NaN }, "NaN"],
    [[undefined], "undefined"],
    [{ id: 1n }, "a bigint"],
  ])("data that JSON would change is refused: %o", async (data, message) => {
    const result = await invoke(
      starting(
        task("picky", () => {}),
        data,
      ),
    );
    expect([result.status, await result.tasks(), result.stderr]).toEqual([500, [], expect.stringContaining(message)]);
  });
});
