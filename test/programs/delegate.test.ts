import { createHash, randomBytes } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { delegate } from "typed-cgi";
import { invoke } from "typed-cgi/testing";
import { describe, expect, test } from "vitest";
import { isRunning } from "../support/liveness.js";
import { until, writeFiles } from "../support/processes.mjs";
import { scratch } from "../support/scratch.js";

const TEXT = String.raw`printf 'Content-Type: text/plain\n\n'`;
const CHUNKED = { CONTENT_LENGTH: undefined, HTTP_TRANSFER_ENCODING: "chunked" };

/** Delegates to a shell script, which lies beside the calling script. */
async function answer(source, fixture = {}, options = {}) {
  const folder = scratch();
  writeFiles(folder, { "bin/program": `#!/bin/sh\n${source}\n` }, 0o755);
  const env = { SCRIPT_FILENAME: join(folder, "app.cgi"), ...fixture.env };
  const result = await invoke((request) => delegate(request, "bin/program", options), { ...fixture, env });
  return Object.assign(result, { file: (name) => join(folder, "bin", name) });
}
const variablesOf = async (fixture, options?) => {
  const lines = (await answer(`${TEXT}; env`, fixture, options)).text().trim().split("\n");
  return Object.fromEntries(lines.map((line) => /^(.*?)=(.*)/.exec(line).slice(1)));
};

describe("the program", () => {
  test("gets the request's variables, and the author's over them", async () => {
    const fixture = { url: "/a b?c=%20", headers: { "x-a": "é", "x-b": "1" }, env: { HTTP_PROXY: "x" } };
    const seen = await variablesOf(fixture, { env: { EXTRA: "1", HTTP_X_B: undefined } });
    expect(seen).toMatchObject({ PATH_INFO: "/a b", QUERY_STRING: "c=%20", HTTP_X_A: "é", EXTRA: "1" });
    expect(seen.SCRIPT_FILENAME).toBe(`${seen.PWD}/program`);
    expect(Object.keys(seen).filter((name) => /HTTP_X_B|PROXY|VITEST/.test(name))).toEqual([]);
  });

  test.each([
    ["Apache", "ada"],
    ["nginx/1.22", undefined],
  ])("gets REMOTE_USER from %s only if that checks passwords", async (SERVER_SOFTWARE, user) => {
    expect((await variablesOf({ env: { SERVER_SOFTWARE, REMOTE_USER: "ada" } })).REMOTE_USER).toBe(user);
  });

  test("is not promised the failed request's body, in an error document", async () => {
    const env = { SERVER_SOFTWARE: "Apache", REDIRECT_STATUS: "404", CONTENT_LENGTH: "9" };
    expect((await variablesOf({ env })).CONTENT_LENGTH).toBe("0");
  });

  test("gets its arguments with no shell, and may be a name on PATH", async () => {
    const args = ["Content-Type: text/plain\n\n%s", "$(id); *"];
    expect((await invoke((request) => delegate(request, "printf", { args }))).text()).toBe("$(id); *");
  });

  test("gets a compressed body as it was sent, even after the handler has read it", async () => {
    const body = gzipSync("abc");
    const args = ["-c", `${TEXT}; printf "$HTTP_CONTENT_ENCODING $CONTENT_LENGTH "; gunzip`];
    const handler = async (request) => (await request.text()) && delegate(request, "sh", { args });
    const result = await invoke(handler, { body, headers: { "content-encoding": "gzip" } });
    expect(result.text()).toBe(`gzip ${body.length} abc`);
  });

  test("may open its standard streams by name, even after the body has ended", async () => {
    const source = `sleep 0.1; body=$(cat /dev/stdin); ${TEXT} >/dev/stdout; echo "$body" >/dev/fd/1; echo noted >/dev/stderr`;
    const result = await answer(source, { body: "a=1" });
    expect([result.text(), result.stderr]).toEqual(["a=1\n", expect.stringMatching(/^.*program: noted\n$/)]);
    expect((await answer(source)).text()).toBe("\n");
  });

  test("may echo more than a pipe holds, or read nothing", async () => {
    const body = randomBytes(8_000_000);
    const digest = (bytes) => createHash("sha256").update(bytes).digest("hex");
    expect(digest((await answer(`${TEXT}; cat`, { body })).bytes())).toBe(digest(body));
    expect((await answer(`${TEXT}; echo unread`, { body })).text()).toBe("unread\n");
  });

  test.each([
    ["application/x-www-form-urlencoded", undefined, "3:a=1"],
    ["application/vnd.api+json; charset=utf-8", undefined, "3:a=1"],
    ["application/x-git-receive-pack-request", undefined, "chunked:a=1"],
    ["text/plain", true, "3:a=1"],
    ["application/json", false, "chunked:a=1"],
  ])("gets a chunked %s with bufferChunked %s as %s", async (CONTENT_TYPE, bufferChunked, text) => {
    const source = `${TEXT}; printf "$CONTENT_LENGTH$HTTP_TRANSFER_ENCODING:"; cat`;
    const result = await answer(source, { body: "a=1", env: { ...CHUNKED, CONTENT_TYPE } }, { bufferChunked });
    expect(result.text()).toBe(text);
  });
});

describe("its answer", () => {
  test("keeps its status, its repeated headers and its bytes", async () => {
    const head = "Status: 418 Teapot\\r\\nSet-Cookie: a=1\\nSet-Cookie: b=2\\nX-Name: Zoë\\nConnection: close\\n\\n";
    const result = await answer(`printf '${head}\\377\\000'; echo warned >&2`);
    expect([result.status, result.headers.getSetCookie(), [...result.bytes()]]).toEqual([
      418,
      ["a=1", "b=2"],
      [255, 0],
    ]);
    expect(result.raw).toMatch(/^(?![\s\S]*Connection)[\s\S]*X-Name: Zoë\r\n/);
    expect(result.stderr).toContain("program: warned\n");
  });

  test.each([
    ["Location: https://example.com/", /^Status: 302 /],
    ["Location: /other?a=%20", /^Location: \/other\?a=%20\r\n\r\n$/],
    ["Location: /other\\nSet-Cookie: a=1", /^Status: 302 [\s\S]*a=1/],
    ["HTTP/1.1 201 Created\\nA: b", /^Status: 201 /],
  ])("may be %s", async (head, raw) => {
    expect((await answer(`printf '%b\\n\\n' '${head}'`)).raw).toMatch(raw);
  });

  test("without a body still lets the program finish", async () => {
    const result = await answer(String.raw`printf 'Status: 204\n\n'; sleep 0.3; touch saved`);
    expect([result.status, existsSync(result.file("saved"))]).toEqual([204, true]);
  });

  test("to a HEAD keeps the length, and ends an endless body", async () => {
    const result = await answer(String.raw`printf 'Content-Length: 9\n\n'; yes`, { method: "HEAD" });
    expect([result.headers.get("content-length"), result.text()]).toEqual(["9", ""]);
  });

  test("does not wait for a daemon that keeps only the log", async () => {
    const result = await answer(`${TEXT}; sleep 100 >/dev/null & echo $!`);
    expect(isRunning(Number(result.text()))).toBe(true);
    process.kill(Number(result.text()));
  });
});

describe("its failure", () => {
  test.each([
    ["exit 3", "gave no CGI response, and exited with code 3"],
    ["echo Hello", 'wrote "Hello" where a header belongs'],
    [`${TEXT}; exit 255`, "exited with code 255"],
    [`${TEXT}; kill -KILL $$`, "was killed by SIGKILL"],
    [String.raw`printf 'Transfer-Encoding: chunked\n\n0\r\n\r\n'`, "sets Transfer-Encoding"],
  ])("by %s is our own 500", async (source, message) => {
    const result = await answer(source, { options: { statusPages: { 500: () => "ours" } } });
    expect([result.status, result.text(), result.stderr]).toEqual([500, "ours", expect.stringContaining(message)]);
  });

  test.each([
    ["/no/such/program", "ENOENT"],
    [scratch(), "EACCES"],
  ])("to start %s is a 500", async (program, code) => {
    const { status, stderr } = await invoke((request) => delegate(request, program), { body: "x" });
    expect([status, stderr]).toEqual([500, expect.stringContaining(`${program} could not be started (${code})`)]);
  });

  test.each([
    ["Status: 404", 404],
    ["Content-Length: 2", 200],
  ])("after %s and its body is only logged", async (head, status) => {
    const result = await answer(String.raw`printf '${head}\n\nab'; exit 1`);
    expect([result.status, result.text(), result.stderr]).toEqual([status, "ab", expect.stringContaining("code 1")]);
  });

  test("to answer in time is a 504, and ends its children even if they ignore SIGTERM", async () => {
    const result = await answer("trap '' TERM; sleep 100 & echo $! >pid; wait", { options: { timeout: 1000 } });
    expect(result.status).toBe(504);
    await until(() => !isRunning(Number(readFileSync(result.file("pid"), "utf8"))));
  });
});

test.each([
  ["past the limit", 413, { options: { limits: { upload: 2 } } }],
  ["chunked and past the limit", 413, { options: { limits: { upload: 2 } }, env: CHUNKED }],
  ["cut short", 400, { env: { CONTENT_LENGTH: "9" } }],
])("a body that is %s is a %d, which the program never takes for whole", async (_name, status, fixture) => {
  const result = await answer(`trap '' TERM; cat >/dev/null; touch saved; ${TEXT}`, { body: "abc", ...fixture });
  await new Promise((resume) => setTimeout(resume, 900));
  expect([result.status, existsSync(result.file("saved"))]).toEqual([status, false]);
});
