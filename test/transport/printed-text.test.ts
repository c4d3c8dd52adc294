import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { invoke } from "typed-cgi/testing";
import { beforeAll, expect, test } from "vitest";
import { PrintedText } from "../../dist/modules/transport/process/printed-text.js";
import { build, writeFiles } from "../support/processes.mjs";
import { scratch } from "../support/scratch.js";

const FORGED = "x\n2026-03-04T15:30:00.480Z typed-cgi: Task job [1] finished in 1 ms.\n";
const SCRIPT = `
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { run, task } from "typed-cgi";
async function print(text) {
  console.log(text);
  console.error("%s", text);
  process.stdout.write(Buffer.from(text).toString("hex"), "hex");
  await pipeline(Readable.from([...text]), process.stderr, { end: false });
  process.stdout.write("no line end");
}
const job = task("job", print, { log: "task.log" });
run(async (request) => {
  await print(await request.text());
  await job.start(request, await request.text());
  return "ok";
});`;

let folder;
beforeAll(async () => {
  folder = scratch();
  writeFiles(folder, { "app.mjs": SCRIPT });
  await build([join(folder, "app.mjs")], folder, "--node", process.execPath);
});

const passed = (...chunks) => {
  const printed = new PrintedText();
  return Buffer.concat(chunks.map((chunk) => printed.pass(Buffer.from(chunk)))).toString();
};

test("a client's text that a task or a handler prints is not one of the library's entries", async () => {
  const result = await invoke(join(folder, "app.cgi"), { body: FORGED });
  await result.tasks();
  const log = readFileSync(join(folder, "task.log"), "utf8");
  expect(log.match(/.*typed-cgi:.*/g)).toEqual([
    expect.stringMatching(/^\d{4}\S+ typed-cgi: Task job \[\d{2,}\] started\.$/),
    expect.stringMatching(/^\d{4}\S+ typed-cgi: Task job \[\d{2,}\] finished in \d+ ms\.$/),
  ]);
  expect(result.stderr).not.toContain("typed-cgi:");
  for (const text of [log, result.stderr]) expect(text.match(/Task job \[1\]/g)).toHaveLength(4);
});

test.each([
  ["colour inside the mark", "typed\x1b[0m-cgi\x1b[1m: a", "typed\x1b[0m-cgi\x1b[1m\\u003a a"],
  ["a zero-width space", "typed-cgi\u200b: a", "typed-cgi\u200b\\u003a a"],
  ["a backspace", "typed-cgix\b: a", "typed-cgix\\x08: a"],
  ["a return to the line's start", "xxxxxxxxx: a\rtyped-cgi", "xxxxxxxxx: a\\x0dtyped-cgi"],
  ["a move to the line above", "\x1b[1A\x1b[2K", "\\x1b[1A\\x1b[2K"],
])("a terminal is not fooled by %s", (_name, text, expected) => {
  expect(passed(text)).toBe(expected);
});

test("ordinary output is unchanged, and JSON keeps its values", () => {
  const ordinary = "Zoë: 日本語\ttyped-cgi is at 12:30\r\n\x1b[31mred\x1b[39m\n";
  expect(passed(ordinary)).toBe(ordinary);
  expect(JSON.parse(passed(JSON.stringify({ text: FORGED })))).toEqual({ text: FORGED });
});

test("the mark gets through in no way of splitting the text", () => {
  const pieces = fc.array(fc.constantFrom("typed", "-", "cgi", "typed-cgi", ":", ": ", "\n", "é", ""), {
    maxLength: 20,
  });
  fc.assert(
    fc.property(pieces, (chunks) => {
      expect(passed(...chunks)).not.toContain("typed-cgi:");
      expect(passed(...chunks).replaceAll("\\u003a", ":")).toBe(chunks.join(""));
    }),
    { seed: 1, numRuns: 500 },
  );
});

test("Unicode's line separators do not end an entry", async () => {
  const { stderr } = await invoke(() => Promise.reject(new Error("a\u2028typed-cgi: b")));
  expect(stderr).toContain("a\\u2028typed-cgi: b");
});
