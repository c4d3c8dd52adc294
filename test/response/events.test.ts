import { EventEmitter, on, once } from "node:events";
import { createReadStream } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { PassThrough, Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { events, NotFound } from "typed-cgi";
import { invoke } from "typed-cgi/testing";
import { expect, test } from "vitest";
import { writeFiles } from "../support/processes.mjs";
import { scratch } from "../support/scratch.js";

const folder = scratch();
writeFiles(folder, { "lines.txt": "a\nb\n" });
const dataOf = (result) => result.text().match(/(?<=^data: ).*/gm);

const SOURCES = {
  "readline on a stream that is ready": () => createInterface({ input: Readable.from(["a\nb\n"]) }),
  "readline on a file": () => createInterface({ input: createReadStream(join(folder, "lines.txt")) }),
  "an iterable that listens only once it is asked": () => {
    const emitter = new EventEmitter();
    process.nextTick(() => ["a", "b"].map((line) => emitter.emit("line", line)) && emitter.emit("end"));
    return {
      [Symbol.asyncIterator]: () =>
        Readable.from(on(emitter, "line", { close: ["end"] }))
          .map(String)
          [Symbol.asyncIterator](),
    };
  },
  "a Node stream": () => Readable.from(["a", "b"]),
  "a web stream": () => ReadableStream.from(["a", "b"]),
  "a set": () => new Set(["a", "b"]),
};

test.each(Object.keys(SOURCES))("every item of %s arrives, behind slow middleware too", async (name) => {
  expect(dataOf(await invoke(() => events(SOURCES[name]())))).toEqual(["a", "b"]);
  expect(dataOf(await invoke(() => sleep(30, events(SOURCES[name]()))))).toEqual(["a", "b"]);
});

test("a generator around readline loses nothing", async () => {
  async function* shouted(lines) {
    for await (const line of lines) yield line.toUpperCase();
  }
  const result = await invoke(() => events(shouted(SOURCES["readline on a file"]())));
  expect(dataOf(result)).toEqual(["A", "B"]);
});

test("a readline interface that has already closed is named", async () => {
  const { status, stderr } = await invoke(async () => {
    const lines = SOURCES["readline on a file"]();
    await once(lines, "close");
    return events(lines);
  });
  expect([status, stderr]).toEqual([500, expect.stringContaining("has already closed")]);
});

test("a source that fails at once gives its error's status", async () => {
  const failing = { [Symbol.asyncIterator]: () => ({ next: () => Promise.reject(new NotFound()) }) };
  expect((await invoke(() => events(failing))).status).toBe(404);
});

test("bytes are refused, not sent as empty events", async () => {
  const result = await invoke(() => events(Readable.from([Buffer.from("a")])));
  expect([dataOf(result), result.stderr]).toEqual([null, expect.stringContaining("An event is a string")]);
});

test.each(["unread", "waiting"])("a silent source is stopped when its response is %s", async (state) => {
  const stream = new PassThrough({ objectMode: true });
  const lines = createInterface({ input: new PassThrough() });
  const cancelled = new EventEmitter();
  const web = new ReadableStream({ cancel: () => void cancelled.emit("close") });
  const closed = Promise.all([stream, lines, cancelled].map((each) => once(each, "close")));
  for (const source of [stream, lines, web]) {
    const body = events(source, { keepAlive: 5 }).body[Symbol.asyncIterator]();
    if (state === "waiting") expect((await body.next()).value).toBe(":\n\n");
    await body.return();
  }
  expect(await closed).toHaveLength(3);
});

test("a source that others share is only told that this reader has left", async () => {
  const calls = [];
  const reader = { next: () => new Promise(() => {}), return: async () => calls.push("return") };
  const feed = { [Symbol.asyncIterator]: () => reader, destroy: () => calls.push("destroy") };
  await invoke(() => events(feed), { method: "HEAD" });
  expect(calls).toEqual(["return"]);
});
