import { createHash, randomBytes } from "node:crypto";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { gunzipSync } from "node:zlib";
import fc from "fast-check";
import { CommandError, command, events, json, respond, task } from "typed-cgi";
import { invoke } from "typed-cgi/testing";
import { describe, expect, test } from "vitest";
import { isRunning } from "../support/liveness.js";
import { until, writeFiles } from "../support/processes.mjs";
import { scratch } from "../support/scratch.js";

const folder = scratch();
writeFiles(folder, { "bin/where": "#!/bin/sh\npwd\n", "reports/a.txt": "a" }, 0o755);
const answer = (handler, fixture = {}) =>
  invoke(handler, { ...fixture, env: { SCRIPT_FILENAME: join(folder, "app.cgi"), ...fixture.env } });
const shell = (request, source, options = {}) => command(request, "sh", { args: ["-c", source], ...options });
const textOf = async (program, options, fixture?) =>
  (await answer((request) => command(request, program, options).text(), fixture)).text();
const digest = (bytes) => createHash("sha256").update(bytes).digest("hex");
const gone = (pid) => until(() => pid > 0 && !isRunning(pid));

async function all(items) {
  const list = [];
  for await (const item of items) list.push(item);
  return list;
}

describe("the program", () => {
  test("gets each argument whole, with no shell", async () => {
    const args = ["$(id); *", "a b\n'\"", "", "Zoë"];
    expect(await textOf("printf", { args: ["[%s]", ...args] })).toBe(args.map((each) => `[${each}]`).join(""));
  });

  test("is found from the script, and runs in its folder or in cwd", async () => {
    expect(await textOf("bin/where")).toBe(`${folder}\n`);
    expect(await textOf("bin/where", { cwd: "reports" })).toBe(`${folder}/reports\n`);
  });

  test("inherits the server's locale and zone, but neither the request nor a secret", async () => {
    const fixture = { headers: { cookie: "a=1" }, env: { TZ: "Asia/Tokyo", TOKEN: "secret", LC_TIME: "C" } };
    const seen = await textOf("env", { env: { EXTRA: "1", HOME: undefined } }, fixture);
    expect(seen.split("\n")).toEqual(expect.arrayContaining(["TZ=Asia/Tokyo", "LC_TIME=C", "EXTRA=1"]));
    expect(seen).not.toMatch(/^(?:HTTP_|REQUEST_|GATEWAY|TOKEN|HOME|VITEST)/m);
  });

  test.each([
    ["nothing", () => undefined, ""],
    ["text", () => "Zoë", "Zoë"],
    ["bytes", () => new Uint8Array([97]), "a"],
    ["the body", (request) => request.stream(), "sent"],
    ["another command", (request) => command(request, "echo", { args: ["piped"] }), "piped\n"],
  ])("reads %s from /dev/stdin", async (_name, input, text) => {
    const handler = (request) => shell(request, "cat /dev/stdin >/dev/stdout", { input: input(request) }).text();
    expect((await answer(handler, { body: "sent" })).text()).toBe(text);
  });

  test("reads an upload, and its bytes come back whole", async () => {
    const bytes = randomBytes(5_000_000);
    const handler = async (request) => respond(command(request, "cat", { input: (await request.form()).file("f") }));
    expect(digest((await answer(handler, { form: { f: new File([bytes], "f") } })).bytes())).toBe(digest(bytes));
  });

  test("runs in a task too", async () => {
    const touch = task("touch", (name, context) => command(context, "touch", { args: [name] }).text());
    const result = await answer((request) => touch.start(request, "by-task").then(() => "started"));
    expect([await result.tasks(), existsSync(join(folder, "by-task"))]).toEqual([[{ name: "touch" }], true]);
  });

  test("may be one of many, which leave no descriptor open", async () => {
    const openCount = () => readdirSync("/proc/self/fd").length;
    const before = openCount();
    const numbers = Array.from({ length: 30 }, (_, n) => `${n}\n`);
    const result = await answer(async (request) => {
      await Promise.allSettled(["missing", "reports/a.txt/x"].map(async (name) => command(request, name).text()));
      return json(await Promise.all(numbers.map((input) => command(request, "cat", { input }).text())));
    });
    expect([result.json(), result.stderr]).toEqual([numbers, ""]);
    await until(() => openCount() <= before);
  });
});

describe("its output", () => {
  test("is split into the same lines however it arrives, after a byte-order mark", async () => {
    const line = fc.string({ unit: fc.constantFrom("a", "ë", "😀", " ", "\ufeff"), maxLength: 4 });
    const property = fc.asyncProperty(fc.array(line), fc.constantFrom("\n", "\r\n"), async (some, end) => {
      // Several times what a pipe holds, so that reads end inside characters and line breaks.
      const lines = [
        ...Array(some.length && Math.ceil(15_000 / some.length))
          .fill(some)
          .flat(),
        "unfinished",
      ];
      const input = `\ufeff${lines.join(end)}`;
      const result = await answer(async (request) => json(await all(command(request, "cat", { input }).lines())));
      expect(digest(result.text())).toBe(digest(JSON.stringify(lines)));
    });
    await fc.assert(property, { seed: 22, numRuns: 8 });
  });

  test("arrives while the program runs, and leaving the loop stops it", async () => {
    const { status } = await answer(async (request) => {
      for await (const pid of shell(request, "echo $$; exec sleep 100").lines()) {
        request.pid = Number(pid);
        break;
      }
      await gone(request.pid);
      return "stopped";
    });
    expect(status).toBe(200);
  });

  test("is produced no faster than it is read", async () => {
    const result = await answer(async (request) => {
      const pieces = shell(request, "head -c 20000000 /dev/zero; touch drained")[Symbol.asyncIterator]();
      await pieces.next();
      await sleep(300);
      return json(existsSync(join(folder, "drained")));
    });
    expect(result.json()).toBe(false);
  });

  test("waits to be read after the program has exited, even past its timeout", async () => {
    const result = await answer(async (request) => {
      const output = shell(request, "echo kept", { timeout: 1000 });
      await sleep(1100);
      return output.text();
    });
    expect(result.text()).toBe("kept\n");
  });

  test("in another charset is read by name, or else marked and reported", async () => {
    const args = [String.raw`Zo\353 \200`];
    expect(await textOf("printf", { args, charset: "windows-1252" })).toBe("Zoë €");
    const result = await answer((request) => command(request, "printf", { args }).text());
    expect([result.text(), result.stderr]).toEqual(["Zo\ufffd \ufffd", expect.stringContaining("charset option")]);
  });

  test("to stderr is logged, up to a bound", async () => {
    const { stderr } = await answer((request) => shell(request, "echo warned >&2; seq 1000000 >&2").text());
    expect(stderr).toMatch(/sh: warned\n[\s\S]*The rest is not logged\.\n$/);
    expect(stderr.length).toBeLessThan(2_000_000);
  });
});

describe("its failure", () => {
  const tar = (request, ...names) => command(request, "tar", { args: ["-cz", "--", ...names] });

  test.each([
    ["a download", (request) => respond(tar(request, "missing"), { download: "a.tar.gz" })],
    ["text", (request) => tar(request, "missing").text()],
    ["events", (request) => events(command(request, "tail", { args: ["missing"] }).lines())],
  ])("before much output makes %s a 500", async (_name, handler) => {
    const { status, headers, stderr } = await answer(handler);
    expect([status, headers.get("content-disposition")]).toEqual([500, null]);
    expect(stderr).toMatch(/missing.*No such file[\s\S]*CommandError: ta\w+ exited with code [12]\./);
  });

  test("after much output is logged, and leaves an archive that does not open", async () => {
    writeFiles(folder, { "large/noise": randomBytes(500_000) });
    expect(gunzipSync((await answer((request) => respond(tar(request, "large")))).bytes()).length).toBeGreaterThan(5e5);
    const result = await answer((request) => respond(tar(request, "large", "missing")));
    expect([result.status, result.stderr]).toEqual([200, expect.stringContaining("tar exited with code 2")]);
    expect(() => gunzipSync(result.bytes())).toThrow("unexpected end of file");
  });

  test.each([
    ["kill -KILL $$", {}, "was killed by SIGKILL"],
    ["exec >&-; sleep 0.3; exit 4", {}, "exited with code 4"],
    ["true", { successCodes: [1] }, "exited with code 0"],
    ["sleep 100", { timeout: 50 }, "took more than 50 ms"],
    ["exec >&-; sleep 100", { timeout: 50 }, "took more than 50 ms"],
    ["yes", {}, "wrote more than 16777216 bytes"],
    ["true", { cwd: "nowhere" }, `There is no folder ${folder}/nowhere`],
    ["true", { env: { PATH: "/nowhere" } }, "PATH is /nowhere"],
    ["true", { args: ["x".repeat(3_000_000)] }, "too long"],
    ["true", { args: [undefined] }, "each of args must be a string"],
    ["true", { args: "-l" }, "args must be a list"],
    ["true", { timeout: Number.NaN }, "timeout must be a number"],
    ["true", { stdin: "a" }, 'It is called "input"'],
    ["true", { input: {} }, "input must be text"],
    ["true", { charset: "utf-16le" }, "cannot read the charset"],
  ])("%#, by %s, is a 500 that names the cause", async (source, options, message) => {
    const { status, stderr } = await answer((request) => shell(request, source, options).text());
    expect([status, stderr]).toEqual([500, expect.stringContaining(message)]);
  });

  test("by an endless line is named", async () => {
    const { stderr } = await answer((request) => all(shell(request, "cat /dev/zero", { maxBytes: 99 }).lines()));
    expect(stderr).toContain("more than 99 bytes in one line");
  });

  test("can be caught, or declared a success", async () => {
    const result = await answer(async (request) => {
      const error = await shell(request, "echo why >&2; exit 3")
        .text()
        .catch((caught) => caught);
      const grep = command(request, "grep", { args: ["b"], input: "a", successCodes: [0, 1] });
      return json([error instanceof CommandError, error.exitCode, error.stderr, await grep.text(), grep.exitCode]);
    });
    expect(result.json()).toEqual([true, 3, "why\n", "", 1]);
  });

  test("is that of its input, whose end it never sees", async () => {
    const handler = (request) =>
      shell(request, "trap '' TERM; cat >/dev/null; touch saved", { input: request.stream() }).text();
    expect((await answer(handler, { body: "abc", env: { CONTENT_LENGTH: "9" } })).status).toBe(400);
    const piped = (request) => command(request, "wc", { input: shell(request, "echo a; exit 2") }).text();
    expect((await answer(piped)).stderr).toContain("sh exited with code 2");
    await sleep(900);
    expect(existsSync(join(folder, "saved"))).toBe(false);
  });

  test("by a NUL in a user's text is a 400", async () => {
    expect((await answer((request) => command(request, "echo", { args: ["a\0"] }).text())).status).toBe(400);
  });
});

describe("it and its children end", () => {
  const STUBBORN = "trap '' TERM; sleep 100 & echo $! >$0; echo ready; wait";
  const started = async (request, name) => {
    const lines = command(request, "sh", { args: ["-c", STUBBORN, name] }).lines();
    await lines.next();
    return lines;
  };

  test.concurrent.each([
    ["returns", (request) => started(request, "returns").then(() => "done"), {}],
    ["throws", (request) => started(request, "throws").then(() => Promise.reject(new Error())), {}],
    ["hangs", (request) => started(request, "hangs").then(all), { options: { timeout: 1500 } }],
    ["head", async (request) => events(await started(request, "head")), { method: "HEAD" }],
  ])("when the handler %s", async (name, handler, fixture) => {
    await answer(handler, fixture);
    await gone(Number(readFileSync(join(folder, name), "utf8")));
  });

  test.concurrent.each([">/dev/null", ""])("when it has left one behind: sleep %s &", async (redirect) => {
    const result = await answer((request) => shell(request, `sleep 100 ${redirect} & echo $!`).text());
    expect(result.stderr.includes("kept its output open")).toBe(redirect === "");
    await gone(Number(result.text()));
  });

  test("when nothing reads it, which is logged", async () => {
    const { stderr } = await answer((request) => command(request, "sleep", { args: ["100"] }) && "done");
    expect(stderr).toContain("sleep was never read");
  });
});
