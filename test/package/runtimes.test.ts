import { createHash, randomBytes } from "node:crypto";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { deploy, IMPORT, project } from "../build/project.js";
import { send } from "../support/http.mjs";
import { CLI, cli, execute, until, writeFiles } from "../support/processes.mjs";
import { scratch } from "../support/scratch.js";
import { installPackage, Site } from "../support/servers.mjs";
import { bunAndDeno, otherNode } from "./runtimes.mjs";

const FILES = {
  "s.css": "p{}",
  "a.ts": `${IMPORT} import { sessions } from "typed-cgi/auth"; import * as z from "zod";
    import { createHash } from "node:crypto"; import { basename } from "node:path"; import { Database } from "node-sqlite3-wasm";
    console.log("at the top");
    const login = sessions({ secrets: ["s".repeat(32)], schema: z.object({ n: z.int() }) });
    run(router({
      "GET /": (request) => html\`<p>é */ \${request.query.get("name")} \${basename(__filename)} \${import.meta.url.slice(-5)}\`,
      "GET /noisy": () => {
        for (const name of ["log", "info", "debug", "dir", "table", "count", "group"]) console[name]("noise");
        process.stdout.write("more noise");
        return "quiet";
      },
      "GET /throw": () => {
        throw new Error("thrown");
      },
      "GET /stray": () => new Promise(() => setTimeout(() => Promise.reject(new Error("stray")), 1)),
      "GET /stuck": () => new Promise(() => {}),
      "GET /exit": () => process.exit(0),
      "GET /large": () => "x".repeat(5_000_000),
      "GET /stream": () => respond((async function* () { yield "a"; await new Promise((next) => setTimeout(next, 5)); yield "b"; })()),
      "GET /s.css": asset("./s.css", import.meta.url),
      "GET /sql": () => json(new Database().get("select 42 n")),
      "GET /import": async (request) => (await import(request.query.get("name"))).sep,
      "GET /user": (request) => json(request.env.get("REMOTE_USER") ?? null),
      "POST /count": async (request) => {
        const n = ((await login.read(request))?.n ?? 0) + (await request.params(z.object({ by: z.int() }))).by;
        return login.write(json(n), { n });
      },
      "POST /upload": async (request) => {
        const { file } = await request.params(z.object({ file: z.file() }));
        return createHash("sha256").update(Buffer.from(await file.arrayBuffer())).digest("hex");
      },
      "POST /unread": () => "unread",
    }));`,
};

const paths = {};
beforeAll(async () => {
  // Where the server's user can reach them.
  const folder = scratch();
  for (const [name, path] of Object.entries(await bunAndDeno())) {
    paths[name] = join(folder, name);
    await execute("cp", [path, paths[name]]);
  }
  for (const major of [12, 18, 24]) {
    const prefix = join(folder, `node${major}`);
    await execute("cp", ["-a", join(await otherNode(major), "../.."), prefix]);
    paths[`node${major}`] = join(prefix, "bin/node");
  }
}, 600_000);

async function underApache(runtime, ...flags) {
  const built = await deploy(project(FILES), ["a.ts", "--node", paths[runtime], ...flags]);
  expect([built.code, built.stderr]).toEqual([0, ""]);
  writeFiles(built.root, { "cgi-bin/.env": "REMOTE_USER=admin" });
  const site = await Site.open(built.root);
  await site.apache(["cgid"], site.config("apache-cgi"));
  return { ...built, site, get: (path, options?) => send(`${site.origin}/cgi-bin/a.cgi${path}`, options) };
}

describe.each(["bun", "deno", "node24"])("under %s", (runtime) => {
  let host;
  beforeAll(async () => {
    host = await underApache(runtime);
    return () => host.site.close();
  });

  test.each([
    ["/?name=%3C%C3%A9", "<p>é */ &lt;é a.cgi a.cgi"],
    ["/?--version", "<p>é */  a.cgi a.cgi"],
    ["/noisy", "quiet"],
    ["/stream", "ab"],
    ["/s.css", "p{}"],
    ["/sql", '{"n":42}'],
    ["/import?name=node:path", "/"],
    ["/user", "null"],
  ])("%s is answered", async (path, text) => {
    expect(await host.get(path), host.site.log()).toMatchObject({ status: 200, text });
  });

  test.each([
    ["/throw", /thrown\n.*a\.ts:13:/],
    ["/stray", /Error: stray/],
    ["/stuck", /nothing can settle/],
    ["/exit", /exited with code 0/],
  ])("%s is a 500 of our own, with a line in the log", async (path, logged) => {
    expect(await host.get(path)).toMatchObject({ status: 500, text: expect.stringContaining("error log says why") });
    expect(host.site.log()).toMatch(logged);
  });

  test("bodies go both ways whole, and a session lasts", async () => {
    expect((await host.get("/large")).text).toHaveLength(5_000_000);
    const bytes = randomBytes(3_000_000);
    const form = new FormData();
    form.set("file", new Blob([bytes]), "a.bin");
    const upload = await fetch(`${host.site.origin}/cgi-bin/a.cgi/upload`, { method: "POST", body: form });
    expect(await upload.text(), host.site.log()).toBe(createHash("sha256").update(bytes).digest("hex"));
    expect((await host.get("/unread", { body: "x".repeat(300_000) })).text).toBe("unread");
    const type = { "Content-Type": "application/x-www-form-urlencoded" };
    const first = await host.get("/count", { body: "by=2", headers: type });
    const Cookie = first.headers["set-cookie"][0].split(";")[0];
    expect((await host.get("/count", { body: ["by=", "3"], headers: { ...type, Cookie } })).text).toBe("5");
  });

  test("check passes it", async () => expect(await cli(["check", host.script])).toMatchObject({ code: 0 }));
});

describe("a runtime that is too old", () => {
  const line = (version) =>
    new RegExp(`typed-cgi: This script needs Node 20\\.19 or later.* is Node ${version}\\.\\d+`);

  test.each([
    [12, []],
    [18, []],
    [18, ["--warm"]],
  ])("Node %i %j gives a 500 and one line, and check says the same", async (version, flags) => {
    const { site, get, script } = await underApache(`node${version}`, ...flags);
    onTestFinished(() => site.close());
    const refusal = { status: 500, text: "500 Internal Server Error\n" };
    expect(await get("/")).toMatchObject(refusal);
    expect(
      site
        .log()
        .split("\n")
        .filter((entry) => !/^\[|^$/.test(entry)),
    ).toEqual([expect.stringMatching(line(version))]);
    expect(await get("/unread", { body: "x".repeat(300_000) })).toMatchObject(refusal);
    expect(await cli(["check", script])).toMatchObject({ code: 1, stdout: expect.stringMatching(line(version)) });
  });

  test("so do a script that is not built, and the command", async () => {
    const cwd = scratch();
    installPackage(cwd);
    writeFiles(cwd, { "a.mjs": 'import { run } from "typed-cgi"; run(() => "");' });
    const failure = { code: 1, stderr: expect.stringMatching(line(18)) };
    expect(await execute(paths.node18, ["a.mjs"], { cwd, env: { REQUEST_METHOD: "GET" } })).toMatchObject({
      ...failure,
      stdout: expect.stringMatching(/^Status: 500/),
    });
    expect(await execute(paths.node18, [CLI, "check", "a.mjs"], { cwd })).toMatchObject(failure);
  });
});

test("bytecode is made by the host's Node, and not given to another", async () => {
  const source = `${IMPORT} run(() => String(__typedCgi.script.cachedDataRejected));`;
  const { script } = await deploy(project({ "a.ts": source }));
  const env = { TMPDIR: scratch(), REQUEST_METHOD: "GET" };
  const answers = [];
  for (const node of [paths.node24, paths.node24, process.execPath, process.execPath]) {
    answers.push((await execute(node, [script], { env })).stdout.split("\r\n\r\n")[1]);
  }
  expect(answers).toEqual(["undefined", "false", "undefined", "false"]);
});

test("lighttpd's SIGTERM after the response does not cost the bytecode", async () => {
  const { root } = await deploy(project({ "a.ts": `${IMPORT} run(() => "a");` }), ["a.ts", "--node", paths.node24]);
  const site = await Site.open(root);
  onTestFinished(() => site.close());
  await site.lighttpd(site.config("lighttpd-cgi"));
  expect((await send(`${site.origin}/cgi-bin/a.cgi`)).text).toBe("a");
  await until(() => readdirSync(site.state, { recursive: true }).some((name) => /\/bytecode-\d+$/.test(name)));
});
