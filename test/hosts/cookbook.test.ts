import { createHash, createHmac, randomBytes } from "node:crypto";
import { chmodSync, existsSync, mkdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { FORM } from "../support/bodies.js";
import { launchChromium } from "../support/chromium.js";
import { send } from "../support/http.mjs";
import { receiveMail } from "../support/mail.js";
import { startProvider } from "../support/oidc-provider.js";
import { build, execute, freePort, ROOT, until, writeFiles } from "../support/processes.mjs";
import { scratch } from "../support/scratch.js";
import { SERVER_USER, Site } from "../support/servers.mjs";
import { siteForTest } from "./site.js";

const SECTIONS = readFileSync(join(ROOT, "docs/cookbook.md"), "utf8").split(/^## /m);
const samples = (heading) =>
  [...SECTIONS.find((text) => text.startsWith(heading)).matchAll(/^```\w+\n([\s\S]*?)^```/gm)].map(([, code]) => code);
const SCRIPTS = {
  "login.ts": "Login and logout",
  "oidc.ts": "OpenID Connect",
  "shop.ts": "A settings file",
  "csv.ts": "A CSV export",
  "phones.ts": "A command",
  "fastify.ts": "Fastify",
  "votes.ts": "SQLite",
  "hook.ts": "A webhook",
  "git.ts": "Git",
  "express.ts": "Express",
  "jsx.tsx": "JSX",
  "log.ts": "Logging",
  "items.ts": "An API",
};
/** What the cookbook says in words alone. */
const fixture = (name) => readFileSync(join(ROOT, "test/fixtures/recipes", name), "utf8");
const FIXTURES = ["contact.ts", "api.ts"];

// Inside the repository, where the recipes' packages resolve.
const sources = join(ROOT, ".cache/cookbook");
const root = scratch();
let site;
let provider;
const url = (path) => `${site.origin}/cgi-bin/${path}`;
const apache = (server) =>
  server.apache(["cgid"], `${server.config("apache-cgi")}\nSetEnv NODE_EXTRA_CA_CERTS ${root}/provider.pem`);

beforeAll(async () => {
  site = await Site.open(root);
  const compilerOptions = { strict: true, noEmit: true, skipLibCheck: true, module: "nodenext", jsx: "react-jsx" };
  rmSync(sources, { recursive: true, force: true });
  writeFiles(sources, {
    ...Object.fromEntries(Object.entries(SCRIPTS).map(([name, heading]) => [name, samples(heading)[0]])),
    ...Object.fromEntries(FIXTURES.map((name) => [name, fixture(name)])),
    "client.ts": fixture("client.ts").replace("https://example.com", site.origin),
    "tsconfig.json": JSON.stringify({ compilerOptions: { ...compilerOptions, types: ["node"] } }),
  });
  const scripts = [...Object.keys(SCRIPTS), ...FIXTURES].map((name) => join(sources, name));
  await build(scripts, join(root, "cgi-bin"), "--node", process.execPath);
  for (const folder of ["private/logs", "private/git", "private/shop"]) {
    mkdirSync(join(root, folder), { recursive: true });
    chmodSync(join(root, folder), 0o777);
  }
  provider = await startProvider(join(root, "provider.pem"), url("oidc.cgi/callback"));
  await apache(site);
});
afterAll(() => Promise.all([site.close(), provider?.close()]));

test("the recipes compile, and the client's types are the script's", async () => {
  const wrong = readFileSync(join(sources, "client.ts"), "utf8").replace(").name", ").price");
  writeFiles(sources, { "wrong.ts": wrong });
  const { stdout } = await execute(join(ROOT, "node_modules/.bin/tsc"), ["-p", sources]);
  expect(stdout).toMatch(/^\S*wrong\.ts.*'price' does not exist.*\n$/);
});

const postJson = (path, body, headers?) =>
  send(url(path), { body, headers: { "Content-Type": "application/json", ...headers } });

async function newPage() {
  const browser = await launchChromium();
  onTestFinished(() => browser.close());
  // The provider's certificate is its own.
  return browser.newPage({ ignoreHTTPSErrors: true });
}
const press = (page, name) => Promise.all([page.waitForEvent("load"), page.getByRole("button", { name }).click()]);
const PASSWORDS = `ada:{SHA}${createHash("sha1").update("secret").digest("base64")}\n`;

test("login and logout, in a browser", async () => {
  writeFiles(root, {
    "private/passwords": PASSWORDS,
    "private/login.env": `SECRET=${"s".repeat(32)}\nPASSWORDS=${root}/private/passwords`,
  });
  const page = await newPage();
  await page.goto(url("login.cgi"));
  for (const [password, text] of Object.entries({ guess: "Wrong name or password", secret: "Hello, ada" })) {
    await page.getByLabel("Name").fill("ada");
    await page.getByLabel("Password").fill(password);
    await press(page, "Log in");
    expect(await page.textContent("body")).toContain(text);
  }
  await press(page, "Log out");
  await page.goto(url("login.cgi"));
  expect(page.url()).toBe(url("login.cgi/login"));
});

test("the login's own test passes", { timeout: 120_000 }, async () => {
  const [script, ownTest] = samples("Login and logout");
  const project = join(ROOT, ".cache/cookbook-login");
  writeFiles(project, {
    "src/login.ts": script,
    "test/login.test.ts": ownTest,
    "test/passwords": PASSWORDS,
    // As if it were in node_modules.
    "vitest.config.mjs": "export default { test: { server: { deps: { external: [/dist.node/] } } } };",
  });
  const vitest = join(ROOT, "node_modules/.bin/vitest");
  const { code, stdout, stderr } = await execute(vitest, ["run"], { cwd: project, env: { NO_COLOR: "1" } });
  expect([code, stdout + stderr]).toEqual([0, expect.stringContaining("Tests  1 passed")]);
});

test("OpenID Connect", async () => {
  writeFiles(root, { "private/oidc.env": `${provider.settings}\nSECRET=${"s".repeat(32)}` });
  const page = await newPage();
  await page.goto(url("oidc.cgi"));
  await press(page, "Cancel");
  expect(await page.textContent("body")).toContain("The login was cancelled");

  await page.goto(url("oidc.cgi"));
  const forged = await page.request.get(url("oidc.cgi/callback?code=x&state=another"));
  expect([forged.status(), (await send(url("oidc.cgi/callback?code=x"))).status]).toEqual([403, 403]);
  await press(page, "Continue");
  expect([page.url(), await page.textContent("body")]).toEqual([url("oidc.cgi"), "Hello, ada"]);
});

test("a settings file stays whole under twenty writers, and one that is killed halfway", {
  timeout: 180_000,
}, async () => {
  writeFiles(root, { "private/shop/passwords": PASSWORDS });
  const headers = { "Content-Type": "application/json", Authorization: `Basic ${btoa("ada:secret")}` };
  const notices = Array.from({ length: 20 }, (_, index) => `${index} `.repeat(20_000 + index));
  const put = (notice) => send(url("shop.cgi"), { method: "PUT", headers, body: JSON.stringify({ notice }) });
  const saved = async () => (await send(url("shop.cgi"))).json().notice;
  expect((await send(url("shop.cgi"), { method: "PUT" })).status).toBe(401);
  const answers = await Promise.all(
    notices.map(async (notice) => [(await put(notice)).status, notices.includes(await saved())]),
  );
  expect(answers).toEqual(Array(20).fill([204, true]));

  const before = await saved();
  writeFiles(sources, {
    "die.cjs": `const fs = require("node:fs"), { writeSync } = fs;
      fs.writeSync = (descriptor, data, ...rest) => {
        if (!String(data).startsWith('{"notice"')) return writeSync(descriptor, data, ...rest);
        writeSync(descriptor, '{"not');
        process.kill(process.pid, "SIGKILL");
      };`,
  });
  const input = '{"notice":"never saved"}';
  const request = { REQUEST_METHOD: "PUT", CONTENT_TYPE: "application/json", CONTENT_LENGTH: String(input.length) };
  const env = { ...request, HTTP_AUTHORIZATION: headers.Authorization, TMPDIR: scratch() };
  const args = ["--require", join(sources, "die.cjs"), join(root, "cgi-bin/shop.cgi")];
  expect((await execute(process.execPath, args, { env, input })).signal).toBe("SIGKILL");
  expect(await saved()).toBe(before);
  expect([(await put("next")).status, await saved()]).toEqual([204, "next"]);
});

test("a CSV export", async () => {
  const { headers, bytes } = await send(url("csv.cgi"));
  expect(headers["content-disposition"]).toMatch(/^attachment; filename="?orders\.csv/);
  const read =
    "import csv, io, json, sys; print(json.dumps(list(csv.reader(io.TextIOWrapper(sys.stdin.buffer, 'utf-8-sig')))))";
  expect(JSON.parse((await execute("python3", ["-c", read], { input: bytes })).stdout)).toEqual([
    ["Customer", "Total"],
    ['Zoë, "Jo"', "-12.5"],
    ["'=1+1", "3"],
  ]);
});

test("a command", async () => {
  const find = (text) => send(url(`phones.cgi?q=${encodeURIComponent(text)}`));
  expect((await find("Ada")).status).toBe(500);
  writeFiles(root, { "private/phones.txt": "Ada 101\nDesk --help; $(x) 102\n" });
  const found = await Promise.all(["Ada", "--help; $(x)", "Nobody"].map(find));
  expect(found.map(({ status, text }) => `${status} ${text}`)).toEqual([
    "200 Ada 101\n",
    "200 Desk --help; $(x) 102\n",
    "200 ",
  ]);
});

test("Fastify", async () => {
  const posted = await postJson("fastify.cgi/orders", "[1]");
  expect([posted.status, posted.json()]).toEqual([201, { received: [1] }]);
  expect((await send(url("fastify.cgi/missing"))).status).toBe(404);
});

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

test("an API", async () => {
  expect((await send(url("items.cgi/items/7"))).json()).toEqual({ id: 7, name: "Item 7" });
  expect(Object.keys((await send(url("items.cgi/openapi.json"))).json().paths)).toEqual(["/items/{id}"]);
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
    writeFiles(root, {
      "private/htpasswd": PASSWORDS,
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
