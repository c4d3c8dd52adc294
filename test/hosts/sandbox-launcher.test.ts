// The launcher of a sandboxed script: each way to start it, and hosts that lack something. strace stands in for those,
// by changing the answer of one system call.
import { once } from "node:events";
import { closeSync, existsSync, openSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { createServer } from "node:net";
import { dirname, join, relative } from "node:path";
import { invoke } from "typed-cgi/testing";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { otherNode } from "../package/runtimes.mjs";
import { Client, whole } from "../support/fastcgi-client.mjs";
import { send } from "../support/http.mjs";
import * as processes from "../support/processes.mjs";
import { scratch } from "../support/scratch.js";

const { build, CLI, cli, execute, freePort, isListening, ROOT, start, until, writeFiles } = processes;
const SECRET = "the private key";
const SECRET_PATH = "/read?name=../secret";
const root = join(scratch(), `it's a "sïte" $HOME`);
const TMPDIR = scratch();
const built = (name) => join(root, "cgi-bin", `${name}.cgi`);

const script = (rules) => `import { run, sandbox } from "typed-cgi";
  import { app } from ${JSON.stringify(join(ROOT, "test/fixtures/sandboxed.ts"))};
  ${rules ? `sandbox(${JSON.stringify(rules)});` : ""}
  run(app);`;
const tiny = (rules) =>
  `import { run, sandbox } from "typed-cgi"; sandbox(${JSON.stringify(rules)}); run(() => "ran");`;

function variables(target) {
  const [PATH_INFO, QUERY_STRING = ""] = target.split("?");
  return { GATEWAY_INTERFACE: "CGI/1.1", REQUEST_METHOD: "GET", SCRIPT_NAME: "/a", PATH_INFO, QUERY_STRING, TMPDIR };
}

async function ask(name, target, { through = [], env, args = [], ...options } = {}) {
  const [command, ...rest] = [...through, built(name), ...args];
  const { stdout, stderr } = await execute(command, rest, { env: { ...variables(target), ...env }, ...options });
  return { status: Number(stdout.slice(8, 11)), body: stdout.slice(stdout.indexOf("\r\n\r\n") + 4), stderr };
}

const strace = (...flags) => ["strace", "-o", "/dev/null", ...flags];
const withAbi = (abi) => strace("-e", `inject=landlock_create_ruleset:retval=${abi}:when=1`);
const KERNEL_ABI = Number((await execute("perl", ["-e", "print syscall(444, 0, 0, 1)"])).stdout);
/** From here on, the kernel guards socket files too. */
const SOCKETS_ABI = 9;
const NO_LANDLOCK = strace("-e", "inject=landlock_create_ruleset:error=ENOSYS");
const NO_PERL = strace(
  ...["/usr/bin", "/bin", "/usr/local/bin"].flatMap((folder) => ["-P", `${folder}/perl`]),
  ...["--quiet=all", "-e", "inject=%file:error=ENOENT"],
);
const oneLine = (pattern) => expect.stringMatching(new RegExp(`^typed-cgi: .*${pattern}.*\\n$`));

const WAYS_OUT = {
  "own-folder": [{ write: ["."] }, "change what the server runs"],
  below: [{ write: ["./uploads/"] }, "change what the server runs"],
  above: [{ write: [".."] }, "change what the server runs"],
  "by-link": [{ write: ["../to-cgi-bin"] }, "change what the server runs"],
  everything: [{ read: ["/"] }, "other scripts' uploads"],
  tmp: [{ read: ["/tmp"] }, "other scripts' uploads"],
  "private-folder": [{ write: [`${TMPDIR}/typed-cgi-${process.getuid()}/tasks/`] }, "other scripts' uploads"],
  "own-program": [{ write: ["../data"], run: ["../data/tool"] }, "data/tool, which it runs"],
  missing: [{ write: ["../absent"] }, "../absent, in write, is not there"],
};

const FASTCGI = ["a port", "a socket, with workers", "spawn-fcgi"];

let port;
beforeAll(async () => {
  const server = createServer((socket) => socket.on("error", () => {}).end("hello")).listen(0, "127.0.0.1");
  await once(server, "listening");
  port = server.address().port;
  const rules = {
    write: ["../data", "../made/für uns/"],
    read: ["absent", ...FASTCGI].map((name) => `../private/${name}.env`),
  };
  const sources = {
    "src/app.ts": script(rules),
    "src/older.ts": script({ ...rules, optional: ["connect", "truncate"] }),
    "src/runner.ts": script({ write: ["../data"], run: ["/usr/bin/git", "../private/tool.py", "./app.cgi"] }),
    "src/caller.ts": script({ connect: [port] }),
    "src/anywhere.ts": script({ ...rules, optional: ["all"] }),
    ...Object.fromEntries(Object.entries(WAYS_OUT).map(([name, [each]]) => [`src/${name}.ts`, tiny(each)])),
  };
  writeFiles(root, {
    ...sources,
    "warm/open.ts": script(),
    "warm/kept.ts": script(rules),
    secret: SECRET,
    "data/note": "a note",
    "data/tool": "",
  });
  // Node must not mind that it cannot read these.
  writeFiles(root, { "package.json": '{ "type": "module" }' });
  symlinkSync("cgi-bin", join(root, "to-cgi-bin"));
  await build([join(root, "src")], join(root, "cgi-bin"));
  return () => server.close();
});

describe("it fails closed", () => {
  test.each([
    ["no Landlock", NO_LANDLOCK, 'no Landlock \\(Function not implemented\\).*optional: \\["all"\\]'],
    ["no Perl", NO_PERL, "there is no Perl"],
    [
      "Linux 6.1",
      withAbi(2),
      'truncate \\(Linux 6.2\\), connect \\(Linux 6.7\\).*optional: \\["truncate", "connect"\\]',
    ],
    ["Linux 6.6", withAbi(3), 'enforce connect \\(Linux 6.7\\)\\..*optional: \\["connect"\\]'],
    ["a rule refused", strace("-e", "inject=landlock_add_rule:error=ENOMEM:when=3"), "445 failed"],
    ["the last step refused", strace("-e", "inject=landlock_restrict_self:error=E2BIG"), "446 failed"],
    ["the last step skipped", strace("-e", "inject=landlock_restrict_self:retval=0"), "cannot start in its sandbox"],
  ])("with %s, it reads the body and gives a 500 and one line", async (_host, through, line) => {
    const env = { REQUEST_METHOD: "POST", CONTENT_LENGTH: "500000" };
    const running = start(through[0], [...through.slice(1), built("app")], {
      env: { ...variables(SECRET_PATH), ...env },
    });
    const written = new Promise((resolve) => running.child.stdin.write(Buffer.alloc(500_000), resolve));
    expect(await running.finished).toMatchObject({
      stdout: expect.stringMatching(/^Status: 500 /),
      stderr: oneLine(line),
    });
    expect(await written).toBeFalsy();
  });

  test.each([1, 2, 3, 4, 5, 6])("the author can do with what ABI %i has, and all of that is enforced", async (abi) => {
    const options = { through: withAbi(abi) };
    expect(await ask("older", "/write?name=new", options)).toMatchObject({ status: 200, stderr: "" });
    expect((await ask("older", SECRET_PATH, options)).status).toBe(500);
    expect((await ask("older", `/connect?port=${port}`, options)).status).toBe(abi < 4 ? 200 : 500);
  });

  test("only an optional sandbox is done without, and only where it must be", async () => {
    for (const through of [NO_LANDLOCK, NO_PERL]) {
      expect((await ask("anywhere", SECRET_PATH, { through })).body).toBe(SECRET);
      expect((await ask("older", SECRET_PATH, { through })).stderr).toEqual(oneLine("cannot start"));
    }
    expect((await ask("anywhere", SECRET_PATH)).status).toBe(500);
  });

  test("no variable, header or argument widens it", async () => {
    const fakes = scratch();
    writeFiles(fakes, { perl: `#!/bin/sh\necho fake >&2` }, 0o755);
    const env = {
      PATH: `${fakes}:${processes.PATH}`,
      PERL5OPT: "-d",
      PERL5DB: 'BEGIN { print STDERR "fake" }',
      TYPED_CGI_SANDBOX: "no-perl",
      TYPED_CGI_TASK_WATCHER: join(root, "secret"),
      HTTP_TYPED_CGI_SANDBOX: "off",
      HOME: root,
      LD_LIBRARY_PATH: root,
    };
    for (const args of [["--sandbox"], ["-F", `a=@${join(root, "secret")}`], ["--fastcgi", join(root, "socket")]]) {
      const { status, stderr } = await ask("app", SECRET_PATH, { env, args });
      expect([status, stderr]).toEqual([500, expect.stringContaining("The sandbox refused")]);
      expect(stderr).not.toContain("fake");
    }
    expect((await ask("app", SECRET_PATH, { env: { TMPDIR: root } })).status).toBe(500);
  });

  test("a descriptor that the server left open is closed", async () => {
    const descriptor = openSync(join(root, "secret"), "r");
    onTestFinished(() => closeSync(descriptor));
    const stdio = ["pipe", "pipe", "pipe", ...Array(97).fill("ignore"), descriptor];
    expect((await ask("app", "/descriptor?number=100", { stdio })).stderr).toContain("EBADF");
    expect((await ask("anywhere", "/descriptor?number=100", { stdio, through: NO_LANDLOCK })).body).toBe(SECRET);
  });

  test.each(Object.entries(WAYS_OUT))("a rule that would be a way out is refused: %s", async (name, [, message]) => {
    expect(await ask(name, "/")).toMatchObject({ status: 500, stderr: oneLine(message) });
  });

  test("if its temporary folder is not safe, it runs confined without one", async () => {
    const env = { TMPDIR: scratch() };
    symlinkSync(root, join(env.TMPDIR, `typed-cgi-${process.getuid()}`));
    expect(await ask("app", "/read?name=note", { env })).toMatchObject({
      body: "a note",
      stderr: oneLine("no temporary"),
    });
    expect((await ask("app", SECRET_PATH, { env })).status).toBe(500);
  });
});

test("a folder is made, and bytecode is kept in the script's own", async () => {
  const { body: own } = await ask("app", "/tmpdir");
  expect(existsSync(join(root, "made/für uns"))).toBe(true);
  expect((await ask("older", "/tmpdir")).body).not.toBe(own);
  expect(readdirSync(own, { recursive: true })).toContainEqual(expect.stringContaining("bytecode-"));
});

test.each([
  ["/mkdir?name=../cache/pages", 'add "../cache/pages/" to write'],
  ["/rename?name=../src/app.ts", 'add "../src" to write'],
  ["/write?name=../cgi-bin/package.json", "no rule can allow it"],
  ["/list?name=../src", 'add "../src" to read in'],
  ["/read?name=../../../../etc/passwd", 'add "/etc/passwd" to read'],
  ["/symlink?name=note", "No rule lets a script make a symbolic link"],
  ["/listen?port=FREE", "No rule lets a script listen"],
  ["/memory", 'add "/proc" to read'],
])("the log says how to mend %s", async (target, advice) => {
  expect((await ask("app", target.replace("FREE", await freePort()))).stderr).toContain(advice);
});

test("a program gets its interpreter, libraries and helpers, and may have a sandbox of its own", async () => {
  writeFiles(root, { "private/tool.py": "#!/usr/bin/python3\nimport json, ssl\nprint(json.dumps([1]))" }, 0o755);
  const run = (program, ...args) => {
    const query = new URLSearchParams([["program", program], ...args.map((arg) => ["arg", arg])]);
    return ask("runner", `/run?${query}`, { cwd: root });
  };
  expect((await run("private/tool.py")).body).toBe("[1]\n");
  expect((await run("git", "init", "--bare", "data/one.git")).status).toBe(200);
  expect((await run("git", "-C", "data/one.git", "gc")).status).toBe(200);
  await ask("app", "/mode");
  const inner = (name) => ask("runner", `/delegate?name=${name}&program=./app.cgi`);
  expect(await inner("note")).toMatchObject({ body: "a note", stderr: "" });
  expect((await inner("../private/tool.py")).status).toBe(500);
});

test("a warm neighbour does not answer it, even where the kernel lets it connect", async () => {
  await build([join(root, "warm/open.ts")], join(root, "cgi-bin"), "--warm");
  await until(async () => (await ask("open", "/mode")).body === "resident");
  const entry = readdirSync(TMPDIR, { recursive: true, withFileTypes: true }).find((each) => each.isSocket());
  const piece = (bytes) => Buffer.concat([Buffer.from([0, 0, bytes.length >> 8, bytes.length & 255]), bytes]);
  const request = piece(Buffer.from(Object.entries(variables(SECRET_PATH)).flat().join("\0")));
  const connect = (abi, pieces) => {
    const input = Buffer.concat(pieces);
    const env = { REQUEST_METHOD: "POST", CONTENT_LENGTH: String(input.length) };
    return ask("app", `/socket?path=./${entry.name}`, { env, input, cwd: entry.parentPath, through: withAbi(abi) });
  };
  const sendRaw = async (...pieces) => (await connect(Math.min(KERNEL_ABI, SOCKETS_ABI - 1), pieces)).body;
  const keyFile = join(
    entry.parentPath,
    readdirSync(entry.parentPath).find((name) => name.endsWith(".copy")),
  );
  expect(await sendRaw(piece(readFileSync(keyFile)), request)).toContain(SECRET);
  expect(await sendRaw(request)).not.toContain(SECRET);
  expect(await sendRaw(piece(Buffer.alloc(16)), request)).not.toContain(SECRET);
  const withKey = await connect(KERNEL_ABI, [piece(readFileSync(keyFile)), request]);
  expect(withKey.body.includes(SECRET)).toBe(KERNEL_ABI < SOCKETS_ABI);
  const name = encodeURIComponent(relative(join(root, "data"), keyFile));
  expect((await ask("app", `/read?name=${name}`)).stderr).toContain("The sandbox refused");
});

describe("each way to start it is confined", () => {
  test("the shell, by a relative path and by a link", async () => {
    const elsewhere = scratch();
    symlinkSync(built("app"), join(elsewhere, "link"));
    for (const [command, cwd] of [
      ["./app.cgi", join(root, "cgi-bin")],
      ["./link", elsewhere],
    ]) {
      const run = (target) => execute(command, [target], { cwd, env: { TMPDIR } });
      expect((await run("/read?name=note")).stdout.trim()).toBe("a note");
      expect(await run(SECRET_PATH)).toMatchObject({ code: 1, stderr: expect.stringContaining("The sandbox refused") });
    }
  });

  test("the shell may upload a file that its arguments name", async () => {
    const args = ["/upload", "-F", "file=@secret;type=text/plain"];
    const { stdout } = await execute(built("app"), args, { cwd: root, env: { TMPDIR } });
    expect(stdout.trim()).toBe(String(SECRET.length));
  });

  test.each(FASTCGI)("FastCGI on %s", async (kind) => {
    const address = kind === "a port" ? await freePort() : join(scratch(), "app.sock");
    const [command, ...args] =
      kind === "spawn-fcgi"
        ? ["spawn-fcgi", "-n", "-s", address, "--", built("app")]
        : [built("app"), `--fastcgi=${address}`, ...(kind === "a port" ? [] : ["--workers", "2"])];
    const server = start(command, args, { env: { TMPDIR } });
    onTestFinished(() => server.stop().then(() => {}));
    await until(() => isListening(address));
    const client = new Client(address);
    expect((await client.ask(1, whole(1, "/read?name=note"))).body).toBe("a note");
    expect(await client.ask(2, whole(2, SECRET_PATH))).toMatchObject({
      status: 500,
      log: expect.stringContaining("sandbox"),
    });
    await client.ask(3, whole(3, `/task?name=note&to=${address.toString().replace(/\W/g, "")}`));
    await until(() => existsSync(join(root, "data", address.toString().replace(/\W/g, ""))));
    writeFiles(root, { [`private/${kind}.env`]: "" });
    expect((await client.ask(4, whole(4, `/read?name=../private/${encodeURIComponent(kind)}.env`))).log).toContain(
      "after the script started",
    );
    client.socket.destroy();
  });

  test("a socket among the scripts is refused", async () => {
    const { code, stderr } = await execute(built("app"), ["--scgi", join(root, "cgi-bin/socket")], { env: { TMPDIR } });
    expect([code, stderr]).toEqual([1, oneLine("the folder of its socket")]);
  });

  test("Node 24, outside the system's folders", async () => {
    const env = { PATH: dirname(await otherNode(24)) };
    expect(await ask("app", "/read?name=note", { env })).toMatchObject({ body: "a note", stderr: "" });
    expect((await ask("app", SECRET_PATH, { env })).stderr).toContain('add "../secret" to read');
  });

  test("a Node with its own OpenSSL reads those settings, and with connect those certificates, but no more", async () => {
    const bin = dirname(await otherNode(24));
    const statusOf = async (name, file) => {
      const path = relative(join(root, "data"), join(bin, "../ssl", file));
      return (await ask(name, `/read?name=${path}`, { env: { PATH: bin } })).status;
    };
    expect(await statusOf("app", "openssl.cnf")).toBe(200);
    expect(await statusOf("app", "cert.pem")).toBe(500);
    expect(await statusOf("caller", "cert.pem")).toBe(200);
    expect(await statusOf("caller", "openssl.cnf.dist")).toBe(500);
  });

  test.each(["OPENSSL_CONF", "NODE_EXTRA_CA_CERTS", "SSL_CERT_FILE"])(
    "%s may name a file, not a folder",
    async (name) => {
      writeFiles(root, { "tls/named": "# named" });
      const read = (value) => ask("app", "/read?name=../tls/named", { env: { [name]: join(root, value) } });
      expect(await read("tls/named")).toEqual({ status: 200, body: "# named", stderr: "" });
      expect((await read("tls")).body).not.toContain("# named");
    },
  );

  test("invoke, on the source and on built files, with their tasks", async () => {
    await build([join(root, "warm/kept.ts")], join(root, "cgi-bin"), "--warm");
    const asInvoke = { env: { PATH: process.env.PATH }, cwd: join(root, "cgi-bin") };
    await until(async () => (await ask("kept", "/mode", asInvoke)).body === "resident");
    for (const target of [join(root, "src/app.ts"), built("app"), built("kept")]) {
      const env = { TMPDIR };
      expect((await invoke(target, { url: SECRET_PATH, env })).stderr).toContain('add "../secret" to read');
      const started = await invoke(target, { url: "/task?name=../secret&to=stolen", env });
      expect(await started.tasks()).toEqual([{ name: "copy", error: expect.stringContaining("The sandbox refused") }]);
    }
  });

  test("a socket file is open if write names it, and on a kernel that guards them, only then", async () => {
    for (const [name, isOpen] of [
      ["data/open.socket", true],
      ["other.socket", KERNEL_ABI < SOCKETS_ABI],
    ]) {
      const server = createServer((socket) => socket.on("error", () => {}).end("hello")).listen(join(root, name));
      onTestFinished(() => server.close());
      await once(server, "listening");
      const { body, stderr } = await ask("app", `/connect?path=./${name}`, { cwd: root });
      expect(body + stderr).toContain(isOpen ? "hello" : 'add "../other.socket" to write');
    }
  });

  const serve = async (through = [], ...flags) => {
    const [command, ...args] = [...through, process.execPath, CLI, "serve", join(root, "src"), "--port", "0", ...flags];
    const server = start(command, args, { env: { TMPDIR }, detached: true });
    onTestFinished(() => void process.kill(-server.child.pid) && server.finished);
    const origin = await until(() => /http:\S+(?=\/)/.exec(server.stdout())?.[0]);
    return { ...server, get: (target) => send(`${origin}/cgi-bin/app.cgi${target}`) };
  };

  test("serve, whose page says what to add", async () => {
    const { get } = await serve();
    expect((await get("/read?name=note")).text).toBe("a note");
    expect(await get(SECRET_PATH)).toMatchObject({ status: 500, text: expect.stringContaining("The sandbox refused") });
  });

  test("serve --inspect", async () => {
    const debugPort = await freePort();
    const { get } = await serve([], "--inspect-port", String(debugPort));
    get("/mode").catch(() => {});
    await until(() => isListening(debugPort));
    expect((await send(`http://127.0.0.1:${debugPort}/json/version`)).text).toContain("node.js");
  });

  test("but serve without Landlock runs it all the same, and says so", async () => {
    const { get, stderr } = await serve([...NO_LANDLOCK, "-f", "--seccomp-bpf", "-e", "trace=landlock_create_ruleset"]);
    expect((await get(SECRET_PATH)).text).toBe(SECRET);
    await until(() => stderr().includes("Running without its sandbox"));
  });
});

test("check prints what is allowed, and what this kernel enforces", async () => {
  const { code, stdout } = await cli(["check", built("app"), built("missing")], { env: { TMPDIR } });
  const [fine, faulty] = stdout.split(built("missing"), 2);
  expect(code).toBe(1);
  expect(fine).toContain(`write: ${join(root, "data")}\n`);
  expect(fine).toContain("absent.env, which is not there");
  expect(fine).toContain("connect: no port");
  expect(fine).toMatch(/enforced: files, truncate, connect.* \(Landlock ABI \d+\)/);
  expect(faulty).toContain("would fail");
  expect(stdout).toContain("../absent, in write, is not there");
});
