import {
  chmodSync,
  chownSync,
  copyFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  statSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { beforeAll, expect, test } from "vitest";
import { execute } from "../support/processes.mjs";
import { scratch } from "../support/scratch.js";
import { deployed, IMPORT } from "./project.js";

// The answer says whether V8 took bytecode, and is otherwise the same in any case.
const SOURCE = `${IMPORT} process.on("exit", () => require("fs").writeSync(2, "bye"));
  run(() => "first " + (__typedCgi.script.cachedDataRejected === false ? "cached" : "compiled"));`;
const AS_ROOT = process.getuid() === 0;

let original;
beforeAll(async () => {
  original = (await deployed({ "a.ts": SOURCE }, ["a.ts", "--node", process.execPath])).script;
});

/** A copy of the script, with a temporary folder of its own. */
async function host(from = original) {
  const temporary = scratch();
  const [script, folder] = [join(temporary, "a.cgi"), join(temporary, `typed-cgi-${process.getuid()}`)];
  copyFileSync(from, script);
  // Nothing is kept for a file that changed within the clock's last tick.
  await sleep(30);
  const get = async (env = {}, command = [script]) => {
    const { code, stdout, stderr } = await execute(command[0], command.slice(1), {
      env: { TMPDIR: temporary, REQUEST_METHOD: "GET", ...env },
    });
    expect([code, stderr]).toEqual([0, "bye"]);
    return stdout.split("\r\n\r\n")[1];
  };
  const entry = () => join(folder, readdirSync(folder)[0]);
  return { script, folder, get, entry };
}

test("the first request leaves bytecode for the next, and only a new kind of request writes again", async () => {
  const { get, folder, entry } = await host();
  expect(await get()).toBe("first compiled");
  const { ino, mode } = statSync(entry());
  expect([await get(), statSync(entry()).ino]).toEqual(["first cached", ino]);
  expect([statSync(folder).mode & 0o777, mode & 0o777]).toEqual([0o700, 0o600]);
  expect(await get({ REQUEST_METHOD: "POST" })).toBe("first cached");
  expect([await get(), readdirSync(folder).length, statSync(entry()).ino === ino]).toEqual(["first cached", 1, false]);
});

test("an edit of the same length counts, though it keeps the file's time", async () => {
  const { get, script, folder } = await host();
  utimesSync(script, 1000, 1000);
  await sleep(30);
  await get();
  writeFileSync(script, readFileSync(script, "utf8").replace('"first "', '"other "'));
  utimesSync(script, 1000, 1000);
  await sleep(30);
  expect([await get(), await get(), readdirSync(folder).length]).toEqual(["other compiled", "other cached", 1]);
});

test("another script's entry is not used, nor one that V8 refuses", async () => {
  const [one, other] = [await host(), await host()];
  await Promise.all([one.get(), other.get()]);
  copyFileSync(other.entry(), one.entry());
  expect(await one.get()).toBe("first compiled");
  const flagged = { NODE_OPTIONS: "--disallow-code-generation-from-strings" };
  expect([await one.get(flagged), await one.get(flagged)]).toEqual(["first compiled", "first cached"]);
});

test("a damaged entry is replaced", async () => {
  const { get, entry } = await host();
  await get();
  const whole = readFileSync(entry());
  const flipped = (fraction) => whole.map((byte, at) => (at === Math.floor(whole.length * fraction) ? ~byte : byte));
  const damages = [0, 0.2, 0.5, 0.9]
    .map(flipped)
    .concat(whole.subarray(0, 5000), Buffer.alloc(0), Buffer.alloc(whole.length));
  for (const bytes of damages) {
    writeFileSync(entry(), bytes);
    expect(await get()).toBe("first compiled");
  }
  expect(await get()).toBe("first cached");
});

const moveBehindLink = (path) => {
  renameSync(path, `${path}-moved`);
  symlinkSync(`${path}-moved`, path);
};
test.each([
  ["a folder that others can write to", (folder) => chmodSync(folder, 0o770)],
  ["a folder that others could replace", (folder) => chmodSync(dirname(folder), 0o777)],
  ["a folder that is a link", moveBehindLink],
  ["a file that others can write to", (_folder, entry) => chmodSync(entry, 0o606)],
  ["a file that is a link", (_folder, entry) => moveBehindLink(entry)],
  // Only root can give a file away.
  ...(AS_ROOT
    ? [
        ["another user's folder", (folder) => chownSync(folder, 33, 33)],
        ["another user's file", (_folder, entry) => chownSync(entry, 33, 33)],
      ]
    : []),
])("nothing is taken from %s", async (_name, spoil) => {
  const { get, folder, entry } = await host();
  await get();
  spoil(folder, entry());
  expect(await get()).toBe("first compiled");
});

test("with no room or no folder the answer is the same, and nothing is left", async () => {
  const { get, script, folder } = await host();
  expect(await get({}, ["/bin/sh", "-c", 'ulimit -f 8; exec "$0"', script])).toBe("first compiled");
  expect(readdirSync(folder)).toEqual([]);
  for (const TMPDIR of ["/nowhere", "/proc", script]) expect(await get({ TMPDIR })).toBe("first compiled");
});

test("fifty first requests at once are all answered, and leave one whole entry", async () => {
  const { get, folder } = await host();
  const answers = await Promise.all(Array.from({ length: 50 }, () => get()));
  expect(answers.filter((answer) => !/^first (?:compiled|cached)$/.test(answer))).toEqual([]);
  expect([readdirSync(folder).length, await get()]).toEqual([1, "first cached"]);
});

test("old entries and drafts go, and nothing else", async () => {
  const { get, folder } = await host();
  mkdirSync(folder, { mode: 0o700 });
  const hoursOld = { "bytecode-1": 400, "bytecode-2": 300, "bytecode-3.9-9": 2, "bytecode-4.9-9": 0, log: 400 };
  for (const [name, hours] of Object.entries(hoursOld)) {
    writeFileSync(join(folder, name), "");
    utimesSync(join(folder, name), 0, Date.now() / 1000 - hours * 3600);
  }
  await get();
  expect(Object.keys(hoursOld).filter((name) => existsSync(join(folder, name)))).toEqual([
    "bytecode-2",
    "bytecode-4.9-9",
    "log",
  ]);
});

test("--no-cache touches no folder", async () => {
  const { get, folder } = await host((await deployed({ "a.ts": SOURCE }, ["a.ts", "--no-cache"])).script);
  expect([await get(), await get(), existsSync(folder)]).toEqual(["first compiled", "first compiled", false]);
});
