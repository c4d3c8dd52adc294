// Tasks and WebAssembly under a shared host's limits.
import { once } from "node:events";
import { existsSync, readFileSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { until, writeFiles } from "../support/processes.mjs";
import { scratch } from "../support/scratch.js";
import { SharedHost } from "../support/shared-host.js";

const SCRIPT = `
import { existsSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import { respond, run, task } from "typed-cgi";
const log = "../data/task.log";
const fetched = async (url) => (await fetch(url)).text();
const tasks = {
  fetches: task("fetches", async (url) => console.log(await fetched(url)), { log }),
  threads: task("threads", () => {
    const options = { eval: true, execArgv: process.execArgv, resourceLimits: { codeRangeSizeMb: 4 } };
    return new Promise((resolve) => new Worker("", options).on("exit", resolve));
  }, { log }),
  loops: task("loops", () => { for (;;); }, { log, timeout: 50 }),
  waits: task("waits", async () => { while (!existsSync("../data/gate")) await sleep(50); }, { log, maxRunning: 2 }),
};
run(async (request) => {
  const url = request.query.get("url");
  if (request.path === "/") return process.pid + " " + (await fetched(url));
  const started = tasks[request.path.slice(1)].start(request, url);
  if (request.query.has("void")) started.catch(() => {});
  else await started;
  return respond(null, { status: 202 });
});`;

let host;
let peer;
let query;
beforeAll(async () => {
  peer = createServer((_request, response) => response.end("from the peer")).listen(0, "127.0.0.1");
  await once(peer, "listening");
  query = `?url=http://127.0.0.1:${peer.address().port}/`;
  host = await SharedHost.open();
  const folder = scratch();
  const builds = { cold: [], warm: ["--warm"], "cold-wasm": ["--wasm"], "warm-wasm": ["--warm", "--wasm"] };
  for (const [name, flags] of Object.entries(builds)) {
    writeFiles(folder, { [`${name}.mjs`]: SCRIPT });
    await host.install([join(folder, `${name}.mjs`)], ...flags);
  }
});
afterAll(async () => {
  peer?.close();
  await host?.close();
});

const logFile = () => join(host.root, "data/task.log");
const log = () => (existsSync(logFile()) ? readFileSync(logFile(), "utf8") : "");
const status = async (path) => (await host.send(path)).status;
async function restart(limits?) {
  await host.start(limits);
  for (const file of [logFile(), join(host.root, "data/gate")]) rmSync(file, { force: true });
}

describe("in 1 GiB", () => {
  test.each(["cold", "warm"])("a %s script's task runs, and can fetch", async (name) => {
    await restart();
    for (const count of [1, 2, 3]) {
      expect(await status(`${name}.cgi/fetches${query}`)).toBe(202);
      await until(() => log().match(/finished|failed/g)?.length === count);
    }
    expect(log().match(/^from the peer$/gm)).toHaveLength(3);
    expect(log()).not.toContain("watchdog");
  });

  test("a task can hand its own execArgv to a Worker", async () => {
    await restart();
    expect(await status("cold.cgi/threads")).toBe(202);
    expect(await until(() => /finished|failed.*/.exec(log())?.[0])).toBe("finished");
  });

  test("a task in an endless loop times out", async () => {
    await restart();
    expect(await status("cold.cgi/loops")).toBe(202);
    await until(() => log().includes("was killed: It timed out after 50 ms") && host.processes().length === 0);
  });

  test("a handler's fetch fails, and the log names --wasm", async () => {
    await restart();
    expect(await status(`cold.cgi${query}`)).toBe(500);
    await until(() => host.log().includes("build --wasm"));
  });

  test("with --wasm it works, cold and in the resident copy", async () => {
    await restart();
    const answer = async (name) => {
      const { text } = await host.send(`${name}.cgi${query}`);
      expect(text).toMatch(/^\d+ from the peer$/);
      return text;
    };
    await answer("cold-wasm");
    const seen = new Set();
    await until(async () => seen.size === seen.add(await answer("warm-wasm")).size);
  });
});

describe("with few threads", () => {
  // The starter has 7, so each of these stops the task's Node at another point of its start.
  test.each([7, 8, 9, 10, 12])("%i: start rejects, says why, and leaves nothing behind", async (threads) => {
    await restart({ threads });
    expect(await status(`cold.cgi/fetches${query}`)).toBe(500);
    expect(log()).toMatch(/Task fetches \[\d+\] did not start: .*threads/);
    await until(() => host.processes().length === 0);
  });

  test("a start that nobody awaits leaves nothing behind either", async () => {
    await restart({ threads: 9 });
    expect(await status(`cold.cgi/fetches${query}&void`)).toBe(202);
    await until(() => host.processes().length === 0);
    expect(log()).toContain("did not start");
  });

  test("14 are enough for a request and its task", async () => {
    await restart({ threads: 14 });
    expect(await status(`cold.cgi/fetches${query}`)).toBe(202);
    await until(() => log().includes("finished"));
    expect(log()).not.toContain("watchdog");
  });
});

test("maxRunning holds across processes and sites, and a slot is freed however its task ends", async () => {
  await restart();
  const burst = async () => {
    const replies = await Promise.all(
      Array.from({ length: 6 }, (_, n) => host.send("cold.cgi/waits", { site: n % 2 })),
    );
    return replies.map(({ status }) => status).sort();
  };
  expect(await burst()).toEqual([202, 202, 503, 503, 503, 503]);
  expect(host.log()).toContain("its maxRunning option allows 2 at once");

  await until(() => host.processes().length === 2);
  process.kill(Number(/\[(\d+)\] started/.exec(log())[1]), "SIGKILL");
  await until(() => host.processes().length === 1);
  expect(await burst()).toEqual([202, 503, 503, 503, 503, 503]);

  host.write({ "data/gate": "" });
  await until(() => host.processes().length === 0);
  expect(await status("cold.cgi/waits")).toBe(202);
});
