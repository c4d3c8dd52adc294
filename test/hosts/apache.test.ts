import { createHash } from "node:crypto";
import { cpSync, existsSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { open, send } from "../support/http.mjs";
import { build, execute, ROOT, until, writeFiles } from "../support/processes.mjs";
import { scratch } from "../support/scratch.js";
import { installPackage } from "../support/servers.mjs";
import { behaviourRoot, siteForTest } from "./site.js";

let root;
beforeAll(async () => {
  root = await behaviourRoot();
});
const curl = async (...args) => (await execute("curl", ["-s", "-w", " %{http_code}", ...args])).stdout;
async function apache(extra = "", folder = root, modules = ["cgid"]) {
  const site = await siteForTest(folder);
  await site.apache(modules, `${site.config("apache-cgi")}\n${extra}`);
  return { site, app: `${site.origin}/cgi-bin/app.cgi` };
}

test.each(["bundled.cgi", "module.mjs", "common.cgi"])("%s answers curl, and fails cleanly", async (name) => {
  const folder = scratch();
  const body = `const Input = z.object({ name: z.string().default("world"), age: z.number().int().optional() });
    console.error("starting");
    run(async (request) => {
      console.log("stray");
      if (request.path === "/crash") throw new Error("the cause");
      if (request.path !== "/") throw new NotFound("No such item");
      const { name, age } = await request.params(Input);
      return html\`<h1>Hello, \${name}</h1><p>\${age} from \${request.env.remote_addr}</p>\`;
    });`;
  const module = `#!/usr/bin/env node\nimport { html, NotFound, run } from "typed-cgi"; import * as z from "zod"; ${body}`;
  const common = `#!/usr/bin/env -S node --\nconst { html, NotFound, run } = require("typed-cgi"), z = require("zod"); ${body}`;
  writeFiles(folder, { "cgi-bin/module.mjs": module, "cgi-bin/common.cgi": common, "bundled.ts": module }, 0o755);
  if (name === "bundled.cgi") {
    symlinkSync(join(ROOT, "node_modules"), join(folder, "node_modules"));
    await build([join(folder, "bundled.ts")], join(folder, "cgi-bin"));
    rmSync(join(folder, "node_modules"));
  } else installPackage(folder);
  const { site } = await apache("", folder);
  const url = `${site.origin}/cgi-bin/${name}`;
  const greeting = "<h1>Hello, Ada</h1><p>36 from 127.0.0.1</p> 200";
  expect(await curl(`${url}?name=Ada&age=36`)).toBe(greeting);
  expect(await curl(url, "-d", "name=Ada&age=36")).toBe(greeting);
  expect(await curl(url, "--json", '{"name":"Ada","age":36}')).toBe(greeting);
  expect(await curl(`${url}?age=old`)).toMatch(/age: Expected.*\n 400$/);
  expect(await curl(`${url}/other`)).toBe("404 Not Found\nNo such item\n 404");
  expect(await curl(`${url}/crash`)).toMatch(/error log says why\.\n 500$/);
  await until(() => site.log().includes("the cause"));
});

test("a 200 MB upload keeps its hash, one past the limit gets its 413, and neither leaves a file", async () => {
  const { site, app } = await apache();
  const path = join(scratch(), "large");
  const content = Buffer.alloc(200e6, "not quite periodic in 64 KiB\r\n--");
  writeFileSync(path, content);
  expect(await curl(`${app}/upload`, "-F", `file=@${path}`)).toContain(
    createHash("sha256").update(content).digest("hex"),
  );
  expect(await curl(`${app}/upload`, "-F", `file=@${path}`, "-F", `again=@${path}`)).toMatch(/more than.*\n 413$/);
  await until(() => site.log().includes("limits.upload"));
  // The folder that is named for the user holds the bytecode cache.
  expect(readdirSync(site.state).filter((name) => /^typed-cgi(?!-\d+$)/.test(name))).toEqual([]);
});

test.each(["cgi", "cgid"])(
  "under mod_%s a large body can be echoed, and a client that leaves aborts the signal",
  async (module) => {
    const { site, app } = await apache("", root, [module]);
    const path = join(scratch(), "body");
    writeFileSync(path, Buffer.alloc(5e6, "x"));
    expect(await curl(`${app}/echo`, "--data-binary", `@${path}`)).toHaveLength(5e6 + 4);
    const mark = join(site.state, "mark");
    (await open(`${app}/events?mark=${mark}`)).destroy();
    expect(await until(() => existsSync(mark) && readFileSync(mark, "utf8"))).toBe("aborted\n");
    expect(site.log()).not.toContain("typed-cgi:");
  },
);

test("the .htaccess for shared hosting hides the script's name, and passes credentials", async () => {
  const folder = scratch();
  const site = await siteForTest(folder);
  writeFiles(folder, { "shop/.htaccess": site.config("htaccess") });
  cpSync(join(root, "cgi-bin/app.cgi"), join(folder, "shop/app.cgi"));
  await site.apache(
    ["cgid", "mime", "rewrite", "dir"],
    `<Directory ${folder}>\nAllowOverride FileInfo Options\n</Directory>`,
  );
  const url = `${site.origin}/shop/self/a%20b%3F/100%25?x=1`;
  expect((await send(url)).json()).toEqual({ url, path: "/self/a b?/100%", link: "/shop/a%20b" });
  expect((await send(`${site.origin}/shop/?name=top`)).text).toContain("Hello, top");
  expect(await curl(`${site.origin}/shop/basic`, "-u", "ada:pä:ss word")).toBe('{"user":"ada"} 200');
  expect(await curl(`${site.origin}/shop/digest`, "--digest", "-u", "ada:pä:ss word")).toBe('{"user":"ada"} 200');
});

test("with CGIPassAuth, a request without credentials logs nothing", async () => {
  const { site, app } = await apache();
  expect(await curl(`${app}/basic`)).toBe("401 Unauthorized\nA valid name and password are required.\n 401");
  expect(await curl(`${app}/digest`, "--digest", "-u", "ada:pä:ss word")).toMatch(/ 200$/);
  expect(site.log()).not.toContain("typed-cgi:");
});

test("without CGIPassAuth, the log says to turn it on", async () => {
  const { site, app } = await apache(`<Directory ${root}/cgi-bin>\nCGIPassAuth Off\n</Directory>`);
  expect(await curl(`${app}/basic`, "-u", "ada:pä:ss word")).toMatch(/ 401$/);
  expect(await until(() => site.log().includes("CGIPassAuth On"))).toBe(true);
});

test("serverUser accepts the user whom Apache has checked against a fresh htpasswd file", async () => {
  const users = join(scratch(), "users");
  await execute("htpasswd", ["-cbB", users, "ada", "secret"]);
  const config = `<Location /cgi-bin>\nAuthType Basic\nAuthName x\nAuthUserFile ${users}\nRequire valid-user\n</Location>`;
  const { app } = await apache(config, root, ["cgid", "auth_basic", "authn_core", "authn_file", "authz_user"]);
  expect(await curl(`${app}/server-user`, "-u", "ada:secret")).toBe('{"user":"ada"} 200');
});

test("an NPH script writes the HTTP response itself", async () => {
  cpSync(join(root, "cgi-bin/app.cgi"), join(root, "cgi-bin/nph-app.cgi"));
  const { site } = await apache(`SetEnv OPTIONS '{"nph":true}'`);
  const { status, headers, text } = await send(`${site.origin}/cgi-bin/nph-app.cgi/early`);
  expect([status, headers.server, text]).toEqual([202, undefined, "xx"]);
});
