import { cpSync, readFileSync, renameSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { FORM } from "../support/bodies.js";
import { send } from "../support/http.mjs";
import { build, execute, ROOT, until, writeFiles } from "../support/processes.mjs";
import { scratch } from "../support/scratch.js";
import { siteForTest } from "./site.js";

const MANUAL = readFileSync(join(ROOT, "docs/apache.md"), "utf8");
const root = scratch();
const block = (name) => new RegExp(`^\`\`\`\\w+ ${name}\\n([^\`]+)`, "m").exec(MANUAL)[1].replaceAll("/srv", root);
const POST = { body: "a=1", headers: { "Content-Type": FORM } };

beforeAll(async () => {
  await build(["test/fixtures/reporter.ts"], join(root, "cgi-bin"), "--node", process.execPath);
  renameSync(join(root, "cgi-bin/reporter.cgi"), join(root, "cgi-bin/app.cgi"));
  const secrets = { "shop/.env": "secret", "shop/.git/config": "secret", "pages/.env": "secret" };
  writeFiles(root, { ...secrets, "shop/site.css": "static", "pages/news.shtml": block("page") });
  cpSync(join(root, "cgi-bin/app.cgi"), join(root, "shop/app.cgi"));
});

async function apache(config, modules = []) {
  const site = await siteForTest(root);
  await site.apache(["cgid", "mime", "dir", ...modules], config);
  return { site, get: (path, options?) => send(site.origin + path, options) };
}

test("under FallbackResource, the path is what follows the script's folder", async () => {
  const { site, get } = await apache(block("fallback"));
  const answer = (await get("/shop/items/a%20b?q=2", POST)).json();
  expect(answer).toEqual({ path: "/items/a b", link: "/shop/x", params: { q: "2", a: "1" } });
  const paths = {
    "/shop/": "/",
    "/shop/app.cgi": "/",
    "/shop//./app.cgi": "/",
    "/shop/app.cgi/a": "/a",
    "/shop/a/": "/a/",
  };
  for (const [sent, path] of Object.entries(paths)) expect([sent, (await get(sent)).json().path]).toEqual([sent, path]);
  expect((await get("/shop/caf%E9")).status).toBe(400);
  expect((await get("/shop/site.css")).text).toBe("static");
  for (const path of ["/shop/.env", "/shop/%2egit/config"]) expect((await get(path)).status).toBe(403);
  expect(site.log()).not.toContain("mount");
});

test("ScriptAliasMatch passes the path on", async () => {
  const { site, get } = await apache(block("alias-match"));
  expect((await get("/store/items/7")).json()).toMatchObject({ path: "/items/7", link: "/store/x" });
  expect((await get("/store")).json()).toMatchObject({ path: "/", link: "/store/x" });
  expect(site.log()).not.toContain("mount");
});

test.each([
  ["ScriptAliasMatch", `ScriptAliasMatch ^/store/ ${root}/cgi-bin/app.cgi`],
  ["FallbackResource", `ScriptAlias /cgi-bin/ ${root}/cgi-bin/\nFallbackResource /cgi-bin/app.cgi`],
])("where %s loses the path, the log names a remedy that works", async (_name, config) => {
  const { site, get } = await apache(`${config}\nSetEnvIf X-Mount (.+) MOUNT=$1`, ["setenvif"]);
  expect((await get("/store/items/7", { headers: { "X-Mount": "/store" } })).json().path).toBe("/items/7");
  expect(site.log()).not.toContain("mount");
  expect((await get("/store/items/7")).json().path).toBe("/");
  await until(() => site.log().includes("run(app, { mount:"));
});

test("an error document keeps the server's status, and has no body to read", async () => {
  await execute("htpasswd", ["-cbB", join(root, "users"), "ada", "secret"]);
  const { get } = await apache(
    `${block("error-document")}\n<Location /closed>\nRequire all denied\n</Location>
    <Location /members>\nAuthType Basic\nAuthName x\nAuthUserFile ${root}/users\nRequire valid-user\n</Location>`,
    ["auth_basic", "authn_core", "authn_file", "authz_user"],
  );
  for (const [path, status] of Object.entries({ "/missing": 404, "/closed": 403, "/members": 401 })) {
    for (const options of [{}, POST, { ...POST, body: ["a=1"] }]) {
      const response = await get(path, options);
      expect([response.status, response.json()]).toEqual([
        status,
        { path: "/error", link: "/cgi-bin/app.cgi/x", params: {} },
      ]);
    }
  }
  expect((await get("/members")).headers["www-authenticate"]).toContain("Basic");
  for (const [reply, status] of Object.entries({ file: 404, empty: 404, redirect: 303, 200: 200 })) {
    expect((await get("/missing", { headers: { "X-Reply": reply, Range: "bytes=0-" } })).status).toBe(status);
  }
});

test("an include is not compressed, and has no body to read", async () => {
  const { get } = await apache(block("include"), ["include"]);
  const included = JSON.stringify({ path: "/news", link: "/cgi-bin/app.cgi/x", params: { count: "3" } });
  const headers = { ...POST.headers, "Accept-Encoding": "gzip" };
  for (const body of [undefined, "a=1"]) {
    expect((await get("/pages/news.shtml", { body, headers })).text).toBe(`<p>Latest: ${included}</p>\n`);
  }
  expect((await get("/pages/.env")).status).toBe(403);
});
