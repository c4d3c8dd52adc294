import { createHash, randomBytes } from "node:crypto";
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { invoke } from "typed-cgi/testing";
import { beforeAll, describe, expect, test } from "vitest";
import { FORM, MULTIPART, multipart, typed } from "../support/bodies.js";
import { build, execute, start, until, writeFiles } from "../support/processes.mjs";
import { scratch } from "../support/scratch.js";

const folder = scratch();
const script = join(folder, "behaviour.cgi");
beforeAll(() => build(["test/fixtures/behaviour.ts"], folder));

const envFor = (target, extra = {}) => {
  const [PATH_INFO, QUERY_STRING = ""] = target.split("?");
  return { GATEWAY_INTERFACE: "CGI/1.1", REQUEST_METHOD: "GET", PATH_INFO, QUERY_STRING, ...extra };
};
const post = (type, length) => ({ REQUEST_METHOD: "POST", CONTENT_TYPE: type, CONTENT_LENGTH: String(length) });
const launch = (target, extra?) => start(script, [], { env: envFor(target, extra) });

describe("exactly one well-formed response", () => {
  const expectClean500 = (result, cause) => {
    expect([result.status, result.raw.match(/^Status:/gm).length]).toEqual([500, 1]);
    expect(result.stderr).toMatch(cause);
    expect(result.raw).not.toMatch(cause);
  };

  test.each([
    ["error", /the cause\n.*test\/fixtures\/behaviour\.ts:\d+/],
    ["string", /the cause/],
    ["rejection", /the cause/],
    ["timer", /the cause/],
    ["stuck", /nothing can settle/],
    ["exit", /exited with code 3[\s\S]*behaviour\.ts/],
    ["nothing", /returned nothing/],
  ])("after a crash by %s", async (kind, cause) =>
    expectClean500(await invoke(script, { url: `/crash/${kind}` }), cause),
  );

  test.each([
    ["null", "run(() => { throw null; });", /Thrown: null/],
    ["a hostile value", "run(() => { throw new Proxy({}, { getPrototypeOf() { throw 1; } }); });", /Thrown/],
    ["a failing onError", 'run(() => { throw 1; }, { onError() { throw new Error("the cause"); } });', /the cause/],
    [
      "a stuck onError",
      "run(() => new Promise(() => {}), { onError: () => new Promise(() => {}) });",
      /nothing can settle/,
    ],
    [
      "a failing status page",
      'run(() => { throw 1; }, { statusPages: { "5xx": () => { throw new Error("the cause"); } } });',
      /the cause/,
    ],
    ["a module that throws", 'import "./broken.js"; run(() => "");', /the cause\n.*broken\.js:1/],
    ["a failing top-level await", 'await Promise.reject(new Error("the cause")); run(() => "");', /the cause/],
    ["a throw after run", 'run(() => "ok"); throw new Error("the cause");', /the cause/],
    ["a bad option", 'run(() => "", { limits: { bodyy: 1 } });', /no limit "bodyy"/],
    ["no call of run", "", /without calling run/],
  ])("after %s", async (_name, source, cause) => {
    const project = scratch();
    writeFiles(project, {
      "a.ts": `import { run } from "typed-cgi"; ${source}`,
      "broken.js": 'console.log("noise"); throw new Error("the cause");',
    });
    expectClean500(await invoke(join(project, "a.ts")), cause);
  });

  test("stray output goes to the log, and a forgotten timer holds nothing open", async () => {
    const result = await invoke(script, { url: "/noisy" });
    expect([result.text(), result.stderr]).toEqual(["clean", "stray log\nstray write\n"]);
  });

  test("an error in the middle of a stream is logged, and the exit code says so", async () => {
    const { stdout, stderr, code } = await execute(script, [], { env: envFor("/crash/late") });
    expect([stdout.endsWith("\r\n\r\nthe start"), stderr.includes("the cause"), code]).toEqual([true, true, 1]);
  });

  test("50 MB reach a slow reader whole", async () => {
    const { child, finished } = launch("/big?size=50000000");
    child.stdout.pause();
    await sleep(1000);
    child.stdout.resume();
    const { bytes } = await finished;
    expect(bytes.length - bytes.indexOf("\r\n\r\n") - 4).toBe(50_000_000);
  });

  test("a stream waits for its reader", async () => {
    const mark = join(scratch(), "mark");
    const { child, finished } = launch(`/endless?mark=${mark}`);
    child.stdout.pause();
    await until(() => existsSync(mark));
    await sleep(500);
    expect(readFileSync(mark, "utf8").split("\n").length).toBeLessThan(5);
    child.stdout.destroy();
    expect((await finished).stderr).toBe("");
  });

  test.each(["a closed pipe", "SIGTERM"])("a client that leaves by %s aborts the signal, quietly", async (way) => {
    const mark = join(scratch(), "mark");
    const { child, finished } = launch(`/events?mark=${mark}`);
    await once(child.stdout, "data");
    await sleep(100);
    if (way === "SIGTERM") child.kill();
    else child.stdout.destroy();
    expect([(await finished).stderr, readFileSync(mark, "utf8")]).toEqual(["", "aborted\n"]);
  });
});

test.each(["", "&stream"])("a reply that is ready before the timeout is noticed is sent: %j", async (kind) => {
  const reply = await invoke(script, { url: `/busy?ms=200${kind}`, env: { OPTIONS: '{"timeout":50}' } });
  expect([reply.status, reply.text()]).toEqual([200, "done"]);
});

describe("the input", () => {
  test("is read without waiting for its end", async () => {
    const { child, finished } = launch("/", post(FORM, 8));
    child.stdin.write("name=Ada");
    expect(await finished).toMatchObject({ code: 0, stdout: expect.stringContaining("Hello, Ada") });
  });

  test("is a 408 when it stalls, and the process ends", async () => {
    const { child, finished } = launch("/", { ...post(FORM, 8), OPTIONS: '{"limits":{"bodyTimeout":200}}' });
    child.stdin.write("name");
    expect(await finished).toMatchObject({
      stdout: expect.stringMatching(/^Status: 408/),
      stderr: expect.stringContaining("limits.bodyTimeout"),
    });
  });

  test("is a 413 before any of it has come", async () => {
    expect((await launch("/", post(FORM, 17e6)).finished).stdout).toMatch(/^Status: 413/);
  });

  test("can be echoed to a host that reads nothing until it has written everything", async () => {
    const body = randomBytes(5e6);
    const { child, finished } = launch("/echo", post("application/octet-stream", body.length));
    child.stdout.pause();
    child.stdin.write(body, () => child.stdout.resume());
    expect((await finished).bytes.subarray(-body.length).equals(body)).toBe(true);
  });

  test("is kept up to limits.body while the output is blocked, even if limits.upload is lower", async () => {
    const project = scratch();
    writeFiles(project, {
      "a.ts": `import { respond, run } from "typed-cgi";
        async function* reply(request) { yield Buffer.alloc(1e6); yield "got " + (await request.bytes()).length; }
        run((request) => respond(reply(request)), { limits: { upload: 1000 } });`,
    });
    await build([join(project, "a.ts")], project);
    const { child, finished } = start(join(project, "a.cgi"), [], { env: envFor("/", post("text/plain", 3e6)) });
    child.stdout.pause();
    child.stdin.write(Buffer.alloc(3e6), () => child.stdout.resume());
    expect((await finished).stdout.slice(-11)).toBe("got 3000000");
  });

  test("keeps what it has read, although the memory for a large body is reused", async () => {
    const [note, content] = [randomBytes(3e6).toString("hex"), randomBytes(900_000)];
    const filler = ['name="other"; filename="o"', randomBytes(8e6)];
    const body = multipart(['name="note"', note], ['name="file"; filename="f"', content], filler);
    const result = (await invoke(script, { url: "/upload", ...typed(MULTIPART, body) })).json();
    expect([result.note === note, result.sha256]).toEqual([true, createHash("sha256").update(content).digest("hex")]);
  });

  test("never includes a Proxy header, or argv", async () => {
    const { stdout } = await execute(script, ["--help", "--fastcgi", "1"], {
      env: envFor("/env", { HTTP_PROXY: "http://evil.example" }),
    });
    expect(stdout).toMatch(/^Status: 200/);
    expect(stdout).not.toContain("evil");
  });
});

describe("temporary files", () => {
  const content = randomBytes(3e6);
  const body = multipart(['name="file"; filename="f"', content]);
  // The user's private folder holds the bytecode cache, and stays.
  const leftIn = (folder) =>
    readdirSync(folder, { recursive: true }).filter((path) => !/^typed-cgi-\d+(?:\/|$)/.test(path));
  const upload = (query, extra = {}) => {
    const TMPDIR = scratch();
    return { TMPDIR, ...launch(`/upload?${query}`, { ...post(MULTIPART, body.length), TMPDIR, ...extra }) };
  };

  test.each([
    ["success", "", body, {}, createHash("sha256").update(content).digest("hex")],
    ["an error", "crash", body, {}, "Status: 500"],
    ["process.exit", "exit", body, {}, "Status: 500"],
    ["a timeout", "hang", body, { OPTIONS: '{"timeout":1000}' }, "Status: 504"],
    ["a body that is cut short", "", body.subarray(0, 2e6), {}, "Status: 400"],
  ])("are gone after %s", async (_name, query, sent, extra, expected) => {
    const { child, finished, TMPDIR } = upload(query, extra);
    child.stdin.end(sent);
    expect((await finished).stdout).toContain(expected);
    expect(leftIn(TMPDIR)).toEqual([]);
  });

  test("are private, and are gone after SIGTERM", async () => {
    const { child, stop, TMPDIR } = upload("");
    child.stdin.write(body.subarray(0, 2e6));
    const paths = await until(
      () => readdirSync(TMPDIR, { recursive: true }).length === 2 && readdirSync(TMPDIR, { recursive: true }),
    );
    expect(paths.map((path) => statSync(join(TMPDIR, path)).mode & 0o777)).toEqual([0o700, 0o600]);
    await stop();
    expect(readdirSync(TMPDIR)).toEqual([]);
  });

  test("are gone after a write fails for lack of room, which is a 507", async () => {
    const TMPDIR = scratch();
    const env = envFor("/upload", { ...post(MULTIPART, body.length), TMPDIR });
    const { stdout, stderr } = await execute("/bin/sh", ["-c", 'ulimit -f 100; exec "$0"', script], {
      env,
      input: body,
    });
    expect([stdout.slice(0, 11), stderr.includes("no room"), leftIn(TMPDIR)]).toEqual(["Status: 507", true, []]);
  });

  test("are not made if an early part is refused", async () => {
    const project = scratch();
    writeFiles(project, {
      "a.ts": `import { Forbidden, run } from "typed-cgi";
        run(async (request) => { for await (const part of request.parts()) throw new Forbidden(await part.text()); });`,
    });
    await build([join(project, "a.ts")], project);
    const early = multipart(['name="token"', "bad token"], ['name="file"; filename="f"', content]);
    const running = start(join(project, "a.cgi"), [], { env: envFor("/", post(MULTIPART, early.length)) });
    running.child.stdin.write(early.subarray(0, 1000));
    expect((await running.finished).stdout).toMatch(/^Status: 403[\s\S]*bad token/);
  });
});

describe("each default limit, under a 96 MB heap", () => {
  const MIB = 1 << 20;
  const many = (count, head) => typed(MULTIPART, multipart(...Array(count).fill([head, "x"])));
  const frame = multipart(['name="f"; filename="f"', ""]).length;
  test.each([
    ["body", 413, 16 * MIB, (n) => typed(FORM, `a=${"+".repeat(n - 2)}`)],
    ["body", 413, 16 * MIB, (n) => typed("application/json", `{"a":"${"x".repeat(n - 8)}"}`)],
    ["body", 413, 16 * MIB, (n) => typed(MULTIPART, multipart(['name="a"', Buffer.alloc(n, 120)]))],
    ["upload", 413, 256 * MIB, (n) => typed(MULTIPART, multipart(['name="f"; filename="f"', Buffer.alloc(n - frame)]))],
    ["fields", 413, 10_000, (n) => typed(FORM, "a&".repeat(n))],
    ["fields", 413, 10_000, (n) => ({ url: `?${"a&".repeat(n)}` })],
    ["fields", 413, 10_000, (n) => many(n, 'name="a"')],
    ["files", 413, 1000, (n) => many(n, 'name="f"; filename="f"')],
    ["depth", 400, 64, (n) => typed(FORM, `a${"[b]".repeat(n - 1)}=1`)],
    ["depth", 400, 64, (n) => typed("application/json", `${'{"a":'.repeat(n)}1${"}".repeat(n)}`)],
  ])("%s (case %#)", async (limit, status, size, fixture) => {
    const attempt = (n) => invoke(script, { ...fixture(n), env: { NODE_OPTIONS: "--max-old-space-size=96" } });
    expect((await attempt(size)).status).toBe(200);
    const past = await attempt(size + 1);
    expect([past.status, past.text(), past.stderr]).toEqual([
      status,
      expect.stringMatching(`more than ${size} (?!.*limits\\.)`),
      expect.stringMatching(`more than ${size} .*limits\\.${limit}`),
    ]);
  });
});

describe("in a shell", () => {
  const shell = (args, options?) => execute(script, args, { cwd: folder, ...options });
  beforeAll(() => writeFiles(folder, { "item.json": '{"name":"File"}', "cat.png": "meow" }));

  test.each([
    [["name=Adá & co"], undefined, 0, "<h1>Hello, Adá &amp; co</h1><p></p>"],
    [["POST", "/text", "a=1 2"], undefined, 0, "POST a=1+2"],
    [["PUT", "/"], '{"age":3}', 0, "<h1>Hello, world</h1><p>3</p>"],
    [
      ["/upload", "-F", "file=@cat.png", "note=n"],
      undefined,
      0,
      expect.stringContaining('"name":"cat.png","size":4,"note":"n"'),
    ],
    [["-i", "/empty"], undefined, 0, expect.stringMatching(/^Status: 204/)],
    [["/nowhere", "-H", "Accept: application/json"], undefined, 1, expect.stringContaining('"status":404')],
    [["/crash/exit"], undefined, 1, expect.stringMatching(/^500/)],
    [["--help"], undefined, 0, expect.stringContaining("--fastcgi")],
    [["--nonsense"], undefined, 2, ""],
    [["-F", "a=@missing"], undefined, 2, ""],
  ])("%j", async (args, input, code, stdout) => expect(await shell(args, { input })).toMatchObject({ code, stdout }));

  test("takes its body from a file", async () => {
    const { stdout } = await execute("/bin/sh", ["-c", '"$0" POST / age=4 < item.json', script], { cwd: folder });
    expect(stdout).toBe("<h1>Hello, File</h1><p>4</p>");
  });

  test("does not wait on an open socket that is no FastCGI listener", async () => {
    expect((await start(script).finished).stdout).toContain("Hello, world");
  });
});
