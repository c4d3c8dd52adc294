// --warm on a shared host: several sites, resource limits, and copies that hang.
import { existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { isRunning } from "../support/liveness.js";
import { until } from "../support/processes.mjs";
import { SharedHost } from "../support/shared-host.js";

// Apache then runs as the user, and its own threads would count.
const WITH_SETENV = { suexec: false, threads: false };

let host;
beforeAll(async () => {
  host = await SharedHost.open();
  await host.install(["test/fixtures/warm-site.ts"], "--warm");
});
afterAll(() => host?.close());

const folder = () => join(host.privateFolder, host.root, "cgi-bin/warm-site.cgi");
const copyLog = () => readFileSync(join(folder(), "log"), "utf8");
const ask = async (path = "", options = {}) => (await host.send(`warm-site.cgi${path}`, options)).json();
const askWarm = (path = "", options = {}) =>
  until(async () => [await ask(path, options)].find(({ isWarm }) => isWarm), 40_000);
async function start(options = {}) {
  await host.start(options);
  rmSync(host.privateFolder, { recursive: true, force: true });
}
/** Starts a request, and waits until its handler runs. */
async function begin(path) {
  const mark = join(host.root, "data/mark");
  rmSync(mark, { force: true });
  const reply = host.send(`warm-site.cgi${path}&mark=${mark}`);
  await until(() => existsSync(mark));
  return { reply };
}

/** Asks both sites in turn until each has answered warm, and expects every answer on the way to be its own. */
async function expectOwnAnswers(path, expected) {
  await until(async () => {
    const answers = [await ask(path, { site: 0 }), await ask(path, { site: 1 })];
    expect(answers).toMatchObject(expected);
    return answers.every(({ isWarm }) => isWarm);
  }, 40_000);
}

test("under suEXEC, two sites each get their own time zone", async () => {
  await start({ sites: ["SetEnv TZ Asia/Tokyo", "SetEnv TZ Europe/Oslo"] });
  await expectOwnAnswers("", [{ site: { timeZone: "Asia/Tokyo" } }, { site: { timeZone: "Europe/Oslo" } }]);
});

test("the log says once that suEXEC may have dropped a setting, and not where SetEnv works", async () => {
  const warnings = () => host.log().match(/nothing sets TITLE, db, .* suEXEC drops the variables of SetEnv/g) ?? [];
  await start({ ...WITH_SETENV });
  await ask();
  expect(warnings()).toEqual([]);
  await start({ sites: ["SetEnv TITLE One"] });
  await askWarm();
  await ask("", { site: 1 });
  expect([(await ask()).site.TITLE, warnings().length]).toEqual(["none", 1]);
});

test("two sites each get their own limits", async () => {
  await start({ sites: ["RLimitCPU 20 20"] });
  await expectOwnAnswers("", [{ site: { cpuLimit: 20 } }, { site: { cpuLimit: 30 } }]);
});

test("a copy has the server's values for settings that it first reads in a request", async () => {
  await start({ ...WITH_SETENV, sites: ["SetEnv LATE here\nSetEnv pool__size 3"] });
  await askWarm();
  expect(await ask("/late")).toEqual(Array(2).fill({ LATE: "here", pool: { size: 3 } }));
});

test("each site gets its own variables, however the script reads them", async () => {
  const setEnv = (variables) => Object.entries(variables).map((pair) => `SetEnv ${pair.join(" ")}\n`);
  const first = { NODE_ENV: "development", TITLE: "One", db__port: 1, MOTTO: "uno", PLAIN: "a", LAZY: "x" };
  const second = { ...first, TITLE: "Two", db__port: 2, MOTTO: "dos", PLAIN: "b", LAZY: "y" };
  const site = ({ NODE_ENV, TITLE, db__port, MOTTO, PLAIN, LAZY }) => ({
    site: { mode: NODE_ENV, TITLE, db: { port: db__port }, MOTTO, plain: PLAIN },
    remembered: LAZY,
  });
  for (const other of [second, { ...first, NODE_ENV: "production" }, { ...first, LAZY: "y" }]) {
    await start({ ...WITH_SETENV, sites: [setEnv(first).join(""), setEnv(other).join("")] });
    await expectOwnAnswers("/lazy", [site(first), site(other)]);
    await expectOwnAnswers("/lazy", [site(first), site(other)]);
  }
});

test("sites share a copy when they differ only in what the script does not read", async () => {
  await start({ ...WITH_SETENV, sites: ["SetEnv OTHER 1", "SetEnv OTHER 2"] });
  const { pid } = await askWarm();
  expect((await ask("", { site: 1 })).pid).toBe(pid);
});

test("SIGTERM ends a copy that is in an endless loop", async () => {
  await start();
  const { pid } = await askWarm();
  const { reply } = await begin("/burn?seconds=Infinity");
  process.kill(pid, "SIGTERM");
  expect((await reply).status).toBe(500);
  await until(() => copyLog().includes(`[${pid}] was ended by signal 15`));
});

test("a stuck copy is replaced, and ended once nobody waits for it; long work that is awaited finishes", async () => {
  await start({ sites: ["SetEnv TZ UTC\nTimeout 2", "SetEnv TZ Europe/Oslo"] });
  const [stuck, busy] = [await askWarm(), await askWarm("", { site: 1 })];
  const long = ask("/block?ms=13000", { site: 1 });
  expect((await host.send("warm-site.cgi/block?ms=Infinity")).status).toBe(504);
  await until(() => copyLog().includes(`[${stuck.pid}] has been busy for 5 s`));
  await until(() => copyLog().includes(`[${busy.pid}] has been busy for 5 s`));
  expect((await askWarm("", { site: 1 })).pid).not.toBe(busy.pid);
  expect((await long).pid).toBe(busy.pid);
  await until(() => !isRunning(stuck.pid) && !isRunning(busy.pid));
  expect(copyLog().match(/\[\d+\] was ended.*/g)).toEqual([
    expect.stringMatching(`${stuck.pid}\\] was ended, .* no request was waiting`),
  ]);
  // This one has its bytecode by now, and so starts well within the site's timeout.
  await until(async () => (await host.send("warm-site.cgi")).text.includes('"isWarm":true'));
});

test("RLimitCPU is each request's, as when cold, and the log outlives a copy", async () => {
  await start({ cpu: 2 });
  await askWarm("/note");
  const pids = new Set();
  for (let count = 0; count < 3; count++) pids.add((await askWarm("/burn?seconds=0.7")).pid);
  // All of these have begun before the copy can know what one costs.
  await askWarm();
  const burst = await Promise.all(Array.from({ length: 5 }, () => host.send("warm-site.cgi/burn?pause&seconds=0.45")));
  expect(
    burst.map(({ status }) => status),
    host.log() + copyLog(),
  ).toEqual([200, 200, 200, 200, 200]);
  expect(pids.size).toBeGreaterThan(2);
  expect(copyLog()).toContain("a note outside the request");
  expect(copyLog()).not.toContain("was ended");
});

test("a copy that has used a tenth of RLimitCPU hands over, with no cold request between", async () => {
  await start({ cpu: 12 });
  const { pid } = await askWarm();
  await ask("/burn?seconds=1.3");
  await until(() => !isRunning(pid));
  expect((await ask()).isWarm).toBe(true);
});

test("with too few threads for a copy and a cold script, none starts, and the log says why", async () => {
  await start({ threads: 12 });
  for (const body of [undefined, "a=1", undefined]) {
    expect((await ask("", { body })).isWarm).toBe(false);
    // Nothing may be left, and the next script would not fit beside one that is still exiting.
    await until(() => host.processes().length === 0);
  }
  expect(host.log()).toMatch(/Running cold: the host allows 12 threads \(RLimitNPROC\)/);
});

test("threads that the user's other programs hold count too", async () => {
  await start({ threads: 28 });
  const other = host.execute(host.node, [
    "-e",
    "fs.writeFileSync('data/pid', String(process.pid)); setTimeout(() => {}, 50_000)",
  ]);
  const pidFile = join(host.root, "data/pid");
  const pid = await until(() => existsSync(pidFile) && Number(readFileSync(pidFile, "utf8")));
  const threads = readdirSync(`/proc/${pid}/task`).length;
  await ask();
  expect(Number(/allows 28 threads .* needs (\d+)/.exec(host.log())[1])).toBeGreaterThan(22 + threads);
  process.kill(pid);
  await other;
  await askWarm();
});

test("a copy that never reports in is ended, and the host's log says so", async () => {
  // Stands for a Node that cannot get its threads: it blocks before the script's first line, in the copy alone.
  const block = "if (!process.env.GATEWAY_INTERFACE) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);";
  host.write({ "private/block.cjs": block });
  await start({ ...WITH_SETENV, sites: [`SetEnv NODE_OPTIONS "--require ${host.root}/private/block.cjs"`] });
  await ask();
  const [pid] = await until(
    () => existsSync(join(folder(), "log")) && /(?<=\[)\d+(?=] was ended)/.exec(copyLog()),
    40_000,
  );
  expect(isRunning(Number(pid))).toBe(false);
  await until(async () => !(await ask()).isWarm && host.log().includes("Running cold"));
  expect(host.log()).toContain("Running cold: its resident copy was ended, as Node had not started");
});
