import { createHash, createHmac, randomBytes } from "node:crypto";
import { chmodSync, existsSync, mkdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { FORM } from "../support/bodies.js";
import { send } from "../support/http.mjs";
import { receiveMail } from "../support/mail.js";
import { build, execute, freePort, ROOT, until, writeFiles } from "../support/processes.mjs";
import { scratch } from "../support/scratch.js";
import { SERVER_USER, Site } from "../support/servers.mjs";
import { siteForTest } from "./site.js";

const SECTIONS = readFileSync(join(ROOT, "docs/cookbook.md"), "utf8").split(/^## /m);
const samples = (heading) =>
  [...SECTIONS.find((text) => text.startsWith(heading)).matchAll(/^```\w+\n([\s\S]*?)^```/gm)].map(([, code]) => code);
const SCRIPTS = {
  "contact.ts": "A contact form",
  "votes.ts": "SQLite",
  "hook.ts": "A webhook",
  "git.ts": "Git",
  "express.ts": "Express",
  "jsx.tsx": "JSX",
  "log.ts": "Logging",
  "api.ts": "OpenAPI",
};

// Inside the repository, where the recipes' packages resolve.
const sources = join(ROOT, ".cache/cookbook");
const root = scratch();
let site;
const url = (path) => `${site.origin}/cgi-bin/${path}`;
const apache = (server) => server.apache(["cgid"], server.config("apache-cgi"));

beforeAll(async () => {
  site = await Site.open(root);
  const compilerOptions = { strict: true, noEmit: true, skipLibCheck: true, module: "nodenext", jsx: "react-jsx" };
  rmSync(sources, { recursive: true, force: true });
  writeFiles(sources, {
    ...Object.fromEntries(Object.entries(SCRIPTS).map(([name, heading]) => [name, samples(heading)[0]])),
    "client.ts": samples("OpenAPI")[1].replace("https://example.com", site.origin),
    "tsconfig.json": JSON.stringify({ compilerOptions: { ...compilerOptions, types: ["node"] } }),
  });
  const scripts = Object.keys(SCRIPTS).map((name) => join(sources, name));
  await build(scripts, join(root, "cgi-bin"), "--node", process.execPath);
  for (const folder of ["private/logs", "private/git"]) {
    mkdirSync(join(root, folder), { recursive: true });
    chmodSync(join(root, folder), 0o777);
  }
  await apache(site);
});
afterAll(() => site.close());

test("the recipes compile, and the client's types are the script's", async () => {
  const wrong = readFileSync(join(sources, "client.ts"), "utf8").replace(").name", ").price");
  writeFiles(sources, { "wrong.ts": wrong });
  const { stdout } = await execute(join(ROOT, "node_modules/.bin/tsc"), ["-p", sources]);
  expect(stdout).toMatch(/^\S*wrong\.ts.*'price' does not exist.*\n$/);
});

const postJson = (path, body, headers?) =>
  send(url(path), { body, headers: { "Content-Type": "application/json", ...headers } });

test("a contact form", async () => {
  const port = await freePort();
  const mails = await receiveMail(port);
  writeFiles(root, { "private/contact.env": `SMTP_URL=smtp://127.0.0.1:${port}\nMAIL_TO=shop@example.com` });
  const post = (body) => send(url("contact.cgi"), { body, headers: { "Content-Type": FORM } });
  expect(await post("email=ada&text=Hello")).toMatchObject({ status: 400, text: expect.stringContaining(">Hello<") });
  expect((await post("email=ada@example.com&text=Hello")).headers.location).toBe("/cgi-bin/contact.cgi/thanks");
  expect(await until(() => mails[0]?.text)).toContain("Reply-To: ada@example.com");
});

test("SQLite", async () => {
  writeFiles(root, { "private/votes.env": `DATABASE=${root}/private/logs/votes.db` });
  await Promise.all(Array.from({ length: 8 }, () => postJson("votes.cgi", '{"choice":"tea"}')));
  expect((await send(url("votes.cgi"))).json()).toEqual([{ choice: "tea", votes: 8 }]);
});

test("a webhook", async () => {
  const [secret, body, log] = ["s".repeat(32), '{"ref": "main"}', join(root, "private/logs/hook.log")];
  writeFiles(root, { "private/hook.env": `SECRET=${secret}` });
  const headers = { "X-Hub-Signature-256": `sha256=${createHmac("sha256", secret).update(body).digest("hex")}` };
  expect((await postJson("hook.cgi", `${body} `, headers)).status).toBe(403);
  expect((await postJson("hook.cgi", body, headers)).status).toBe(202);
  await until(() => existsSync(log) && readFileSync(log, "utf8").includes("Pushed to main"));
});

test("Express", async () => {
  expect(await (await fetch(url("express.cgi"))).json()).toEqual({ greeting: "Hello, world" });
  const posted = await postJson("express.cgi/orders", "[1]");
  expect([posted.status, posted.json()]).toEqual([201, { received: [1] }]);
});

test("JSX", async () => {
  const { headers, text } = await send(url("jsx.cgi?name=%3Cb%3E"));
  expect(headers["content-type"]).toBe("text/html; charset=utf-8");
  expect(text).toMatch(/^<!doctype html><html lang="en">.*<h1>Hello, &lt;b/);
});

test("logging", async () => {
  await Promise.all(["/", "/", "/missing"].map((path) => send(url(`log.cgi${path}`))));
  const file = join(root, "private/logs/app.log");
  const lines = () => (existsSync(file) ? readFileSync(file, "utf8").split("\n").slice(0, -1) : []);
  await until(() => lines().length === 3);
  const statuses = lines().map((line) => JSON.parse(line).status);
  expect(statuses.sort()).toEqual([200, 200, 404]);
});

test("OpenAPI", async () => {
  const { paths, components } = (await send(url("api.cgi/openapi.json"))).json();
  expect([Object.keys(paths), Object.keys(components.schemas)]).toEqual([["/items/{id}"], ["Item"]]);
  expect((await send(url("api.cgi/items/x"))).status).toBe(400);
  await execute(join(ROOT, "node_modules/.bin/esbuild"), ["client.ts", "--outfile=client.mjs"], { cwd: sources });
  expect((await execute(process.execPath, [join(sources, "client.mjs")])).stdout).toBe("Item 7\n");
});

describe("git", () => {
  const work = scratch();
  const git = (args, options = {}) =>
    execute("git", ["-c", "user.name=Test", "-c", "user.email=test@example.com", ...args], {
      cwd: work,
      ...options,
      env: { HOME: work, GIT_TERMINAL_PROMPT: "0", GIT_TRACE_CURL: "1", GIT_TRACE_CURL_NO_DATA: "1" },
    });
  const refsOf = async (repository) => (await git(["-C", repository, "show-ref", "--heads"])).stdout;

  // A push of over 1 MiB is chunked, and a fetch that asks for over 1 KiB of branches is compressed.
  beforeAll(async () => {
    const hash = createHash("sha1").update("secret").digest("base64");
    writeFiles(root, {
      "private/htpasswd": `ada:{SHA}${hash}\n`,
      "private/git.env": `REPOSITORIES=${root}/private/git\nPASSWORDS=${root}/private/htpasswd\n`,
    });
    const commits = Array.from({ length: 60 }, (_, index) => [
      `commit refs/heads/b${index}\ncommitter Test <test@example.com> 0 +0000\ndata 0\nM 644 inline file\ndata 100000\n`,
      randomBytes(100_000),
    ]);
    await git(["init", "--bare", "source.git"]);
    await git(["-C", "source.git", "fast-import"], {
      input: Buffer.concat(commits.flat().map((part) => Buffer.from(part))),
    });
  });

  const behindNginx = async (server) => {
    await server.resident("--fastcgi", server.socket, join(root, "cgi-bin/git.cgi"));
    await server.nginx(server.config("nginx-fastcgi").replace("app.cgi", "git.cgi"));
  };
  const warm = async (server) => {
    await build([join(sources, "git.ts")], join(root, "cgi-bin"), "--node", process.execPath, "--warm");
    await apache(server);
  };

  test.each([
    ["cold", apache],
    ["FastCGI", behindNginx],
    ["warm", warm],
  ])("pushes and clones a large repository, %s", async (name, start) => {
    const server = await siteForTest(root);
    await start(server);
    await git(["init", "--bare", `${name}.git`], { cwd: join(root, "private/git"), ...SERVER_USER });
    const remote = (password) => `${server.origin.replace("//", `//ada:${password}@`)}/cgi-bin/git.cgi/${name}.git`;

    const refused = await git(["-C", "source.git", "push", "--all", remote("wrong")]);
    expect(refused.stderr).toContain("Authentication failed");
    const push = await git(["-C", "source.git", "push", "--all", "--progress", remote("secret")]);
    expect([push.code, push.stderr]).toEqual([0, expect.stringContaining("Send header: Transfer-Encoding: chunked")]);
    const clone = await git(["clone", "--bare", remote("secret"), name]);
    expect([clone.code, clone.stderr]).toEqual([0, expect.stringContaining("Send header: Content-Encoding: gzip")]);
    expect((await refsOf(name)).split("\n")).toHaveLength(61);
    expect(await refsOf(name)).toBe(await refsOf("source.git"));
    expect((await git(["-C", name, "fsck"])).code).toBe(0);
    expect((await git(["ls-remote", remote("secret").replace(`${name}.git`, "none.git")])).stderr).toContain(
      "not found",
    );
  });
});
