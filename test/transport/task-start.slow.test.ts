// What happens in a task's process before the task: the script's top level, and what that opens.
import { readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { open } from "lmdb";
import { invoke } from "typed-cgi/testing";
import { beforeAll, expect, test } from "vitest";
import { isRunning } from "../support/liveness.js";
import { build, ROOT, until, writeFiles } from "../support/processes.mjs";
import { scratch } from "../support/scratch.js";

const FILES = {
  "first.mjs": `
    const fault = process.argv[2] === "--task" && process.env.FAULT;
    if (fault === "waits") await new Promise(() => setInterval(() => {}, 1000));
    if (fault === "never settles") await new Promise(() => {});
    if (fault === "loops") for (;;);
    if (fault === "throws") throw new Error("no database");
    if (fault === "is slow") await new Promise((resolve) => setTimeout(resolve, 300));`,
  "app.mjs": `
    import "./first.mjs";
    import { run, task } from "typed-cgi";
    const job = task("job", () => {}, { timeout: 200, log: process.env.LOG });
    run((request) => job.start(request).then(() => "started"));`,
  "store.mjs": `
    import * as fs from "node:fs";
    import { open } from "lmdb";
    import { run, task } from "typed-cgi";
    const { DATA } = process.env;
    const db = open({ path: DATA + "/db" });
    const job = task("job", async () => {
      for (let n = 0; n < 20; n++) fs.openSync(DATA + "/bystander", "a+");
      await db.put("key", "value");
    });
    run((request) => job.start(request).then(() => "started"));`,
  "stop.cjs": 'if (process.argv[2] === "--task") process.kill(process.pid, "SIGSTOP");',
};

let folder;
beforeAll(async () => {
  folder = scratch();
  writeFiles(folder, FILES);
  symlinkSync(join(ROOT, "node_modules"), join(folder, "node_modules"));
  await build([join(folder, "app.mjs"), join(folder, "store.mjs")], folder, "--node", process.execPath);
});

async function send(env) {
  const LOG = join(scratch(), "task.log");
  const result = await invoke(join(folder, "app.cgi"), { env: { LOG, ...env } });
  return { status: result.status, tasks: await result.tasks(), log: readFileSync(LOG, "utf8") };
}

test("a database that the top level opened keeps its descriptors", async () => {
  const DATA = scratch();
  const result = await invoke(join(folder, "store.cgi"), { env: { DATA, TMPDIR: DATA } });
  expect(await result.tasks()).toEqual([{ name: "job" }]);
  expect(readFileSync(join(DATA, "bystander"))).toHaveLength(0);
  const db = open({ path: join(DATA, "db") });
  expect(db.get("key")).toBe("value");
  await db.close();
});

test.concurrent.each([
  ["waits", /timed out after 2000 ms, before the script's top level/],
  ["loops", /timed out after 2000 ms, before the script's top level/],
  ["never settles", /exited with code \d+ before the script's top level/],
  ["throws", /no database\n.*first\.mjs:6/],
])("a module that %s, even before typed-cgi is imported, ends the task and is logged", async (FAULT, message) => {
  const { status, tasks, log } = await send({ FAULT });
  expect([status, tasks]).toEqual([200, [{ name: "job", error: expect.stringMatching(message) }]]);
  expect(log).toMatch(/^\S+ typed-cgi: Task job \[\d+\] started\.\n/);
  expect(log).toMatch(message);
});

test.concurrent("a process that never reports in is killed, and start rejects", async () => {
  const { status, log } = await send({ NODE_OPTIONS: `--require ${join(folder, "stop.cjs")}` });
  const [, pid] = /\[(\d+)\] did not start: .* of silence/.exec(log);
  expect(status).toBe(500);
  await until(() => !isRunning(pid));
});

test("the top level's time is not taken from the task's", async () => {
  expect((await send({ FAULT: "is slow" })).tasks).toEqual([{ name: "job" }]);
});
