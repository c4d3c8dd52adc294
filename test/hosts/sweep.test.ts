// On every set-up, what arrives has the hash of what was sent, and nothing is left behind.
import { cpSync, readdirSync, readFileSync, renameSync, rmSync } from "node:fs";
import { Agent } from "node:http";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import fc from "fast-check";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { csvLines, noise, sha256 } from "../fixtures/payloads.js";
import { split } from "../support/bodies.js";
import { open } from "../support/http.mjs";
import { build, processesWith, ROOT, until, writeFiles } from "../support/processes.mjs";
import { scratch } from "../support/scratch.js";
import { Site } from "../support/servers.mjs";
import { SETUPS } from "./setups.js";

const [KiB, MiB] = [1024, 1024 * 1024];
const REQUEST_MS = 40_000;
const builds = scratch();

beforeAll(async () => {
  const source = readFileSync(join(ROOT, "test/fixtures/sweep.ts"), "utf8");
  writeFiles(builds, { "first.ts": source, "second.ts": source.replace("release-1", "release-2") });
  cpSync(join(ROOT, "test/fixtures/payloads.ts"), join(builds, "payloads.ts"));
  const sources = ["first.ts", "second.ts"].map((name) => join(builds, name));
  await build(sources, join(builds, "plain"), "--node", process.execPath);
  await build(sources, join(builds, "warm"), "--node", process.execPath, "--warm");
});

const whole = (seed, size) => ({ path: `/whole?seed=${seed}&size=${size}`, expected: noise(seed, size) });
const text = (size) => ({ path: `/text?size=${size}`, expected: Buffer.alloc(size, "x") });
const stream = (seed, size, chunk, pause = 0) => ({
  path: `/stream?seed=${seed}&size=${size}&chunk=${chunk}&pause=${pause}`,
  expected: noise(seed, size),
});
const csv = { path: "/csv", expected: Buffer.from([...csvLines(20_000)].join("")) };

function posting(route, seed, bodySize, size = 0) {
  const [body, own] = [noise(-seed, bodySize), noise(seed, size)];
  const last = { echo: body, "write-first": body, "read-first": Buffer.from(sha256(body)) }[route] ?? Buffer.alloc(0);
  return { path: `/${route}?seed=${seed}&size=${size}&chunk=50000`, body, expected: Buffer.concat([own, last]) };
}

for (const [seed, { name, start, limits, mode }] of SETUPS.entries()) {
  describe(name, () => {
    let site;
    let root;
    let baseline;
    const between = (min, max, numRuns) => fc.sample(fc.noBias(fc.integer({ min, max })), { seed, numRuns });
    // A response's head takes up to 250 bytes of a buffer or a record.
    const around = (size, count) => [size, ...between(size - 250, size + 16, count)];
    const release = (which) => join(builds, mode === "warm" ? "warm" : "plain", `${which}.cgi`);

    /** Resolves to the response's headers, and a description if it is not exactly what was expected. */
    async function attempt({ path, body, expected, isSlow, agent }) {
      const url = `${site.origin}/cgi-bin/app.cgi${path}`;
      const headers = body && { "Content-Type": "application/octet-stream" };
      try {
        const response = await open(url, { body, headers, agent, signal: AbortSignal.timeout(REQUEST_MS) });
        const pieces = [];
        if (isSlow) await sleep(600);
        for await (const piece of response) if (pieces.push(piece) % 4 === 0 && isSlow) await sleep(10);
        const bytes = Buffer.concat(pieces);
        const isRight = response.statusCode === 200 && sha256(bytes) === sha256(expected);
        const fault = isRight
          ? undefined
          : `${path}: ${response.statusCode}, ${bytes.length} of ${expected.length} bytes`;
        return { headers: response.headers, status: response.statusCode, fault };
      } catch (error) {
        return { fault: `${path}: ${error.message}` };
      }
    }

    async function expectExact(cases, clients = 3) {
      const [queue, results] = [[...cases], []];
      const work = async () => {
        while (queue.length > 0) results.push(await attempt(queue.shift()));
      };
      await Promise.all(Array.from({ length: clients }, work));
      expect(results.flatMap(({ fault }) => fault ?? [])).toEqual([]);
      expect(new Set(results.map(({ headers }) => headers["x-cold"]))).toEqual(new Set([String(mode === "cold")]));
    }

    /** Waits until the script answers in its mode, and gives the process that did. */
    const settle = async () =>
      until(async () => {
        const { headers, fault } = await attempt(text(1));
        return !fault && headers["x-cold"] === String(mode === "cold") && Number(headers["x-pid"]);
      });
    const descriptors = (pid) => readdirSync(`/proc/${pid}/fd`).length;
    /** Each resident copy of a warm build has one, as its parent. */
    const keepers = () => processesWith(`keeper of ${site.script}`);
    const scriptProcesses = () => processesWith(site.script).filter((pid) => !keepers().includes(pid));

    beforeAll(async () => {
      root = scratch();
      cpSync(release("first"), join(root, "cgi-bin/app.cgi"));
      site = await Site.open(root);
      await start(site);
      const pid = await settle();
      if (mode !== "cold") baseline = descriptors(pid);
    });
    afterAll(() => site.close());

    test("whole replies", () =>
      expectExact([
        ...[0, 8067, ...around(8 * KiB, mode === "cold" ? 2 : 60)].map(text),
        ...[...around(64 * KiB, 2), ...around(MiB, 1), ...between(4e6, 7e6, 1)].map((size) => whole(seed, size)),
      ]));

    test("streams of tiny and large chunks", () =>
      expectExact([
        stream(seed, 9000, 1),
        stream(seed, 70_000, between(3, 40, 1)[0]),
        ...[...around(8 * KiB, 1), ...around(64 * KiB, 1)].map((chunk) => stream(seed, MiB + 1, chunk)),
        stream(seed, 5e6, MiB + 3),
        ...Array(mode === "cold" ? 1 : 3).fill(csv),
      ]));

    test("large bodies both ways at once", () => {
      const cases = [
        ...[8 * KiB, 64 * KiB + 1, 5e6].map((size) => posting("echo", seed + 1, size)),
        posting("read-first", seed + 1, 5e6, MiB),
        posting("write-first", seed + 1, 5e6, MiB),
        posting("whole", seed + 1, 5e6, MiB),
        posting("stream", seed + 1, 5e6, MiB),
      ];
      const chunked = cases.slice(2, 4).map((item) => ({ ...item, body: split(item.body, [70_001]) }));
      return expectExact(limits.includes("chunked") ? cases : [...cases, ...chunked]);
    });

    test("slow readers", () =>
      expectExact(
        [whole(seed, 6e6), stream(seed, 6e6, 1000), posting("echo", seed + 1, 3e6)].map((item) => ({
          ...item,
          isSlow: true,
        })),
      ));

    test("several requests on one connection", async () => {
      const agent = new Agent({ keepAlive: true, maxSockets: 1 });
      const cases = [stream(seed, 1e5, 999), text(9), posting("echo", 1, 1e5), posting("whole", 1, 1e5, 9), text(9)];
      await expectExact(
        cases.map((item) => ({ ...item, agent })),
        1,
      ).finally(() => agent.destroy());
    });

    test("a redeploy under load", async () => {
      const results = [];
      const cases = [stream(seed, 200_000, 20_000, 80), posting("echo", 1, 300_000), whole(seed, 1e5)];
      const answersOf = (which) =>
        results.filter(
          ({ headers }) => headers?.["x-release"] === which && headers["x-cold"] === String(mode === "cold"),
        );
      let isOver = false;
      const clients = cases.map(async (item) => {
        for (; !isOver; await sleep(20)) results.push(await attempt(item));
      });
      try {
        await until(() => answersOf("release-1").length >= 4);
        cpSync(release("second"), `${site.script}.new`);
        renameSync(`${site.script}.new`, site.script);
        await site.restart?.(scriptProcesses());
        await until(() => answersOf("release-2").length >= 4);
      } finally {
        isOver = true;
        await Promise.all(clients);
      }
      const isServersRefusal = ({ status, headers }) => status >= 500 && !headers["x-release"];
      const answered = results.filter((result) => !(limits.includes("restart") && isServersRefusal(result)));
      expect(answered.flatMap(({ fault }) => fault ?? [])).toEqual([]);
    });

    test("no process, descriptor or temporary file is left", async () => {
      await settle();
      const poll = (read) => expect.poll(read, { timeout: 15_000 });
      // mod_fcgid keeps a pool, and nginx up to 16 idle connections.
      const [processes, idle] = [name.includes("mod_fcgid") ? 4 : 1, name.includes("keep-alive") ? 4 : 0];
      await poll(() => scriptProcesses().length).toBeLessThanOrEqual(mode === "cold" ? 0 : processes);
      await poll(() => keepers().length).toBeLessThanOrEqual(mode === "warm" ? 1 : 0);
      for (const pid of scriptProcesses()) await poll(() => descriptors(pid)).toBeLessThanOrEqual(baseline + idle);
      const files = readdirSync(site.state, { recursive: true });
      expect(files.filter((path) => /^typed-cgi-(?!\d+(?:\/|$)|build-)|\.starting$|\.~\w+$/.test(path))).toEqual([]);
      await site.close();
      rmSync(root, { recursive: true });
      await poll(() => processesWith(site.script)).toEqual([]);
    });
  });
}
