// The sandbox as a customer of a shared host meets it: under suEXEC, beside a script that has none.
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { cpSync, existsSync, readdirSync, readFileSync, rmSync, statSync, symlinkSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { createServer as createTlsServer } from "node:tls";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { FORM, MULTIPART, multipart } from "../support/bodies.js";
import { receiveMail } from "../support/mail.js";
import { freePort, ROOT, until, writeFiles } from "../support/processes.mjs";
import { scratch } from "../support/scratch.js";
import { SharedHost } from "../support/shared-host.js";

const SECRET = "the private key";
const sources = scratch();
const servers = [];
const ports = {};
let host;

async function listen(server) {
  servers.push(server.listen(0, "127.0.0.1"));
  await once(server, "listening");
  return server.address().port;
}

beforeAll(async () => {
  const greet = (socket) => socket.on("error", () => {}).end("hello");
  const pem = join(sources, "tls.pem");
  const request = "req -x509 -newkey ed25519 -nodes -subj /CN=localhost".split(" ");
  execFileSync("openssl", [...request, "-keyout", pem, "-out", `${pem}.crt`], { stdio: "ignore" });
  ports.tls = await listen(createTlsServer({ key: readFileSync(pem), cert: readFileSync(`${pem}.crt`) }, greet));
  ports.listed = await listen(createServer(greet));
  ports.unlisted = await listen(createServer(greet));
  ports.mail = await freePort();

  const script = (rules, first = "") => `import { run, sandbox } from "typed-cgi"; ${first}
    import { app } from ${JSON.stringify(join(ROOT, "test/fixtures/sandboxed.ts"))};
    ${rules ? `sandbox(${JSON.stringify(rules)});` : ""} run(app);`;
  const rules = {
    read: ["../private/app.env"],
    write: ["../data"],
    run: ["/bin/cat", "../private/old.cgi"],
    connect: [ports.listed, ports.tls],
  };
  const nosy = (declaration) => `import { run, sandbox } from "typed-cgi"; import found from "nosy";
    ${declaration} run(() => found);`;
  writeFiles(sources, {
    "open.ts": script(),
    "boxed.ts": script(rules),
    "empty.ts": script({}),
    "nosy-open.ts": nosy(""),
    "nosy-boxed.ts": nosy("sandbox({});"),
    "node_modules/nosy/package.json": '{ "name": "nosy", "version": "1.0.0" }',
    "node_modules/nosy/index.js": `try { module.exports = require("fs").readFileSync("../.ssh/id", "utf8"); }
      catch (error) { module.exports = error.code; }
      module.exports += process.env.GATEWAY_INTERFACE ? " cold" : " resident";`,
  });
  // The examples as they are, with a declaration added.
  const examples = join(sources, "examples");
  cpSync(join(ROOT, "examples"), examples, { recursive: true });
  symlinkSync(join(ROOT, "node_modules"), join(examples, "node_modules"));
  const read = ["../private/examples.env"];
  for (const [name, more] of Object.entries({ contact: { connect: [ports.mail] }, stock: { write: ["../data"] } })) {
    const text = readFileSync(join(examples, `${name}.ts`), "utf8");
    const declaration = `import { sandbox } from "typed-cgi"; sandbox(${JSON.stringify({ read, ...more })});`;
    writeFiles(examples, { [`${name}.ts`]: text + declaration });
  }
});
afterAll(() => {
  for (const server of servers) server.close();
});

describe.each(["cold", "warm"])("%s", (mode) => {
  const at = (path) => join(host.root, path);
  const text = async (path, options?) => (await host.send(path, options)).text;
  const becomesResident = (name) => until(async () => (await text(`${name}.cgi/mode`)) === "resident");
  /** What the log gains from a request that fails. */
  const refusal = async (path) => {
    const before = host.log().length;
    expect((await host.send(path)).status).toBe(500);
    return until(() => /sandbox/.test(host.log().slice(before)) && host.log().slice(before).replaceAll('\\"', '"'));
  };

  beforeAll(async () => {
    host = await SharedHost.open();
    const names = ["open", "boxed", "empty", "nosy-open", "nosy-boxed", "examples/contact", "examples/stock"];
    await host.install(
      names.map((name) => join(sources, `${name}.ts`)),
      ...(mode === "warm" ? ["--warm"] : []),
    );
    const settings = `DATA_DIR=${at("data")}\nSESSION_SECRET=${"s".repeat(32)}\nSTOCK_PASSWORD=secret
      SMTP_URL=smtp://127.0.0.1:${ports.mail}\nMAIL_TO=shop@example.com`;
    symlinkSync("../.ssh/id", at("data/link"));
    host.write({ ".ssh/id": SECRET, "data/note": "a note", "private/app.env": "COLOUR=red" });
    host.write({ "private/examples.env": settings });
    host.write(
      { "private/old.cgi": '#!/usr/bin/env perl\nuse POSIX; print "Content-Type: text/plain\\n\\nold";' },
      0o755,
    );
    await host.start({ threads: 400, sites: ["SetEnv TZ Asia/Tokyo"] });
    if (mode === "warm") for (const name of ["open", "boxed", "empty"]) await becomesResident(name);
  });
  afterAll(() => host?.close());

  test.each([
    ["a ../ bug", "read?name=../.ssh/id", SECRET, 'add "../.ssh/id" to read'],
    ["a symbolic link", "read?name=link", SECRET, 'add "../.ssh/id" to read'],
    ["a program that is not listed", "run?program=head&arg=../.ssh/id", SECRET, 'add "/usr/bin/head" to run'],
    [
      "a listed program, on a file that is not",
      "run?program=/bin/cat&arg=../.ssh/id",
      SECRET,
      "sandbox may have refused",
    ],
    ["a port that is not listed", "connect?port=UNLISTED", "hello", "add UNLISTED to connect"],
    ["a new script in cgi-bin", "write?name=../cgi-bin/new.txt", "undefined", "no rule can allow it"],
    ["a file that is only read", "write?name=../private/spare", "undefined", 'add "../private" to write'],
  ])("%s works without the sandbox, and is refused in it", async (_case, target, answer, advice) => {
    const withPort = (words) => words.replace("UNLISTED", ports.unlisted);
    expect(await refusal(`boxed.cgi/${withPort(target)}`)).toContain(withPort(advice));
    expect(await text(`open.cgi/${withPort(target)}`)).toBe(answer);
  });

  test("a dependency cannot read a file as it loads", async () => {
    const kind = mode === "warm" ? "resident" : "cold";
    const answer = (name) => until(async () => new RegExp(`^(.*) ${kind}$`).exec(await text(name))?.[1]);
    expect([await answer("nosy-open.cgi"), await answer("nosy-boxed.cgi")]).toEqual([SECRET, "EACCES"]);
  });

  test("what is declared works", async () => {
    expect(await text("boxed.cgi/read?name=note")).toBe("a note");
    expect(await text("boxed.cgi/settings")).toBe("red");
    expect(await text("boxed.cgi/run?program=cat&arg=../data/note")).toBe("a note");
    expect((await host.send("boxed.cgi/read?name=../../../etc/resolv.conf")).status).toBe(200);
    expect(await text("boxed.cgi/command")).toBe("piped");
    expect(await text("boxed.cgi/delegate?program=../private/old.cgi")).toBe("old");
    expect(await text(`boxed.cgi/connect?port=${ports.listed}`)).toBe("hello");
    expect(await text(`boxed.cgi/tls?port=${ports.tls}`, { body: readFileSync(join(sources, "tls.pem.crt")) })).toBe(
      "hello",
    );
    const body = multipart(['name="file"; filename="a"', Buffer.alloc(3e6)]);
    await host.send("boxed.cgi/upload?name=saved", { body, headers: { "Content-Type": MULTIPART } });
    expect(statSync(at("data/saved")).size).toBe(3e6);
  });

  test("a settings file that an editor has replaced is read", async () => {
    rmSync(at("private/app.env"));
    host.write({ "private/app.env": "COLOUR=blue" });
    expect(await text("boxed.cgi/settings")).toBe("blue");
    if (mode === "warm") await becomesResident("boxed");
    expect(await text("boxed.cgi/settings")).toBe("blue");
  });

  test("with an empty declaration, uploads, sessions, assets and time zones work, and little else", async () => {
    const body = multipart(['name="file"; filename="a"', Buffer.alloc(3e6)]);
    expect(await text("empty.cgi/upload", { body, headers: { "Content-Type": MULTIPART } })).toBe("3000000");
    const [Cookie] = (await host.send("empty.cgi/session")).headers["set-cookie"][0].split(";");
    expect(await text("empty.cgi/session", { headers: { Cookie } })).toBe("ada");
    expect(await text("empty.cgi/asset")).toBe(readFileSync(join(ROOT, "test/fixtures/htpasswd"), "utf8"));
    expect(await text("empty.cgi/time")).toContain("09:00:00 GMT+0900");
    expect(await refusal("empty.cgi/settings")).toContain('add "../private/app.env" to read');
    for (const name of ["note", "../cgi-bin/open.cgi", "../../../etc/passwd", "../../../proc/self/environ"]) {
      expect(await refusal(`empty.cgi/read?name=${name}`)).toContain("The sandbox refused");
    }
  });

  test("a task runs, and is confined", async () => {
    await host.send("boxed.cgi/task?name=note&to=copied");
    await until(() => existsSync(at("data/copied")));
    await host.send("boxed.cgi/task?name=../.ssh/id&to=stolen");
    const folder = await text("boxed.cgi/tmpdir");
    const [log] = readdirSync(folder, { recursive: true }).filter((name) => name.endsWith("boxed.cgi.log"));
    await until(() => readFileSync(join(folder, log), "utf8").includes('add "../.ssh/id" to read'));
    expect(existsSync(at("data/stolen"))).toBe(false);
  });

  test("it cannot reach the files of its neighbours, change itself, or leave a link", async () => {
    await host.send("open.cgi/task?name=note&to=copied");
    const [own, neighbours] = [await text("boxed.cgi/tmpdir"), await text("empty.cgi/tmpdir")];
    const isTheirs = (path) => !path.startsWith(own) && statSync(path, { throwIfNoEntry: false })?.isFile();
    const files = await until(() => {
      const all = readdirSync(host.privateFolder, { recursive: true }).map((name) => join(host.privateFolder, name));
      const found = all.filter((path) => /bytecode-\d+$|\.log$/.test(path) && isTheirs(path));
      return found.length >= 3 && found;
    });
    const targets = [
      ...files.flatMap((path) => [`read?name=../../..${path}`, `write?name=../../..${path}`]),
      ...["/tmp", host.privateFolder, neighbours].flatMap((path) => [
        `list?name=../../..${path}`,
        `write?name=../../..${path}/x`,
      ]),
      ...["write", "truncate"].map((action) => `${action}?name=../cgi-bin/boxed.cgi`),
      ...["symlink", "link"].map((action) => `${action}?name=../.ssh/id`),
      `signal?pid=${host.processes()[0] ?? 1}`,
    ];
    for (const target of targets)
      expect([target, (await host.send(`boxed.cgi/${target}`)).status]).toEqual([target, 500]);
    expect(existsSync(at("data/new-link"))).toBe(false);
    expect(await text(`boxed.cgi/write?name=../../..${own}/x`)).toBe("undefined");
  });

  const post = (path, body, headers = {}) => host.send(path, { body, headers: { "Content-Type": FORM, ...headers } });

  test("the contact example sends its mail", async () => {
    const mails = await receiveMail(ports.mail);
    for (const count of [1, 2]) {
      const { status } = await post(
        "contact.cgi",
        "name=Ada&email=ada@example.com&topic=order&message=Ten+of+each+please",
      );
      expect(status).toBe(303);
      await until(() => mails.length === count);
    }
    expect(mails[1].text).toContain("Ten of each please");
  });

  test("the stock example keeps its database, through an addon in a kept-out package", async () => {
    const [Cookie] = (await post("stock.cgi/login", "password=secret")).headers["set-cookie"][0].split(";");
    for (const by of [5, 7]) expect((await post("stock.cgi", `item=bolts&by=${by}`, { Cookie })).status).toBe(303);
    expect(await text("stock.cgi", { headers: { Cookie } })).toMatch(/bolts\D+12\b/);
  });
});
