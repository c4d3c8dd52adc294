import assert from "node:assert/strict";
import { createHash, randomBytes } from "node:crypto";
import { mkdirSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { build, isListening, start, until } from "../test/support/processes.mjs";
import { printTable } from "./report.mjs";
import { FastCgiCaller, WarmCaller } from "./soak-callers.mjs";

const STAGES = 4;
const CLIENTS = 8;

function uploadOf(size) {
  const content = randomBytes(size);
  const head = '--boundary\r\nContent-Disposition: form-data; name="file"; filename="f"\r\n\r\n';
  return {
    env: { CONTENT_TYPE: "multipart/form-data; boundary=boundary" },
    body: Buffer.concat([Buffer.from(head), content, Buffer.from("\r\n--boundary--")]),
    sha256: createHash("sha256").update(content).digest("hex"),
  };
}
const [small, large] = [uploadOf(20_000), uploadOf(1_500_000)];
const text = randomBytes(150_000).toString("hex");

/** Sends request `n`, and says whether the answer was right. */
async function exchange(caller, n) {
  const greeting = `<h1>Hello, n${n}</h1><p>${n}</p>`;
  const bodyOf = async (target, options) => (await caller.ask(target, options)).body;
  if (n % 500 === 0) return (await bodyOf("/upload", large)).includes(large.sha256);
  if (n % 500 === 1) return caller.leaveMidUpload("/upload", large);
  if (n % 100 === 10) return (await bodyOf("/echo", { body: text })) === text;
  if (n % 100 === 11)
    return (await bodyOf("/events?count=2")).match(/^data: .*/gm).join() === 'data: {"n":1},data: {"n":2}';
  if (n % 100 === 12) return caller.leaveMidStream("/endless");
  if (n % 100 === 13) return (await bodyOf("/crash/late", { alone: true })) === "the start";
  switch (n % 20) {
    case 2:
      return (await bodyOf("/upload", small)).includes(small.sha256);
    case 3:
      return caller.leaveWhileWaiting("/wait?ms=60000");
    case 4:
      return (await caller.ask("/crash/error")).status === 500;
    case 5:
      return (await caller.ask("/?age=old")).status === 400;
    case 6:
      return (await caller.ask("/early", small)).status === 202;
    case 7:
      return (await bodyOf(`/?name=n${n}&age=${n}`, { alone: true })) === greeting;
    case 8:
    case 9:
      return (
        (await bodyOf("/", { env: { CONTENT_TYPE: "application/json" }, body: `{"name":"n${n}","age":${n}}` })) ===
        greeting
      );
    default:
      return (await bodyOf(`/?name=n${n}&age=${n}`)) === greeting;
  }
}

/** Gives a row for each stage, with the memory and descriptors of the process that answers. */
async function stages(mode, requests, callers, TMPDIR) {
  const pid = Number((await callers[0].ask("/wait?ms=0")).body);
  const leftFiles = () => readdirSync(TMPDIR).filter((name) => !/^typed-cgi-\d+$/.test(name));
  const rows = [];
  let [sent, wrong] = [0, 0];
  for (let stage = 1; stage <= STAGES; stage++) {
    const work = async (caller) => {
      while (sent < (requests / STAGES) * stage) if (!(await exchange(caller, sent++))) wrong++;
    };
    await Promise.all(callers.map(work));
    await sleep(1500);
    const kilobytes = Number(/VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))[1]);
    rows.push([
      mode,
      sent,
      wrong,
      ((kilobytes * 1024) / 1e6).toFixed(0),
      readdirSync(`/proc/${pid}/fd`).length,
      leftFiles().length,
    ]);
  }
  return rows;
}

/** Mixed requests to one FastCGI process, and then to one warm copy. */
export async function soak(folder) {
  await build(["test/fixtures/behaviour.ts"], folder, "--node", process.execPath, "--warm");
  const [script, socket, TMPDIR] = ["behaviour.cgi", "sock", "tmp"].map((name) => join(folder, name));
  mkdirSync(TMPDIR);
  const callers = (make) => Array.from({ length: CLIENTS }, make);
  const rows = [];
  const server = start(script, ["--fastcgi", socket], { env: { TMPDIR } });
  try {
    await until(() => isListening(socket));
    rows.push(
      ...(await stages(
        "FastCGI",
        200_000,
        callers(() => new FastCgiCaller(socket)),
        TMPDIR,
      )),
    );
  } finally {
    await server.stop();
  }
  const relays = callers(() => new WarmCaller(script, TMPDIR));
  const answerer = async () => (await relays[0].ask("/wait?ms=0")).body;
  await until(async () => new Set([await answerer(), await answerer()]).size === 1);
  rows.push(...(await stages("Warm", 20_000, relays, TMPDIR)));
  printTable("Soak", ["Mode", "Requests", "Wrong answers", "Resident MB", "Descriptors", "Temporary files"], rows);
  assert.deepEqual(
    rows.filter((row) => row[2] > 0 || row[5] > 0),
    [],
  );
}
