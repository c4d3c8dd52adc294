import { createHash, randomBytes, randomUUID } from "node:crypto";
import { chmodSync, cpSync, existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { open, send } from "../support/http.mjs";
import { isRunning } from "../support/liveness.js";
import { build, execute, ROOT, until, writeFiles } from "../support/processes.mjs";
import { scratch } from "../support/scratch.js";
import { installPackage, Site } from "../support/servers.mjs";

const FIXTURE = "test/fixtures/services.mjs";
const FORM_PL = `#!/usr/bin/perl
use CGI;
my $q = CGI->new;
print $q->header(-status => "201 Created", -cookie => [map { $q->cookie($_ => 1) } qw(a b)]);
my $file = $q->upload("file");
print join("|", scalar $q->param("name"), $file ? -s $file : "", $q->path_info);
`;
const base = scratch();
const data = join(base, "private/data");
const setSize = (size) => writeFiles(base, { "private/app.env": `DATA=${data}\nSIZE=${size}\n` });
const digest = (bytes) => createHash("sha256").update(bytes).digest("hex");
const contentOf = (id) => existsSync(join(data, id)) && readFileSync(join(data, id), "utf8");
const scriptOf = (kind) => join(base, kind, "cgi-bin/app.cgi");

beforeAll(async () => {
  writeFiles(base, { "private/form.pl": FORM_PL }, 0o755);
  writeFiles(data, { "tasks.log": "" }, 0o666);
  chmodSync(data, 0o777);
  setSize(1);
  for (const [kind, ...flags] of [["cold"], ["warm", "--warm"]]) {
    await build([FIXTURE], join(base, kind, "cgi-bin"), "--node", process.execPath, ...flags);
    cpSync(join(base, kind, "cgi-bin/services.cgi"), scriptOf(kind));
  }
  // The library is loaded from node_modules, and only the fixture's other packages are bundled, to save copying them.
  mkdirSync(join(base, "unbundled/cgi-bin"), { recursive: true });
  const banner = { js: `#!${process.execPath} --` };
  const options = { bundle: true, platform: "node", external: ["typed-cgi"], tsconfigRaw: {}, banner } as const;
  buildSync({ ...options, entryPoints: [join(ROOT, FIXTURE)], outfile: scriptOf("unbundled") });
  chmodSync(scriptOf("unbundled"), 0o755);
  installPackage(base);
  cpSync(join(ROOT, "node_modules/@fastify/deepmerge"), join(base, "node_modules/@fastify/deepmerge"), {
    recursive: true,
  });
});

const SET_ENV = "\nSetEnv FROM_SERVER set";
const apache =
  (module, recipe = "apache-cgi") =>
  (site) =>
    site.apache([module], site.config(recipe) + SET_ENV);
const nginx = (site, name, protocol) =>
  site.nginx(site.config(name).replace("include", `${protocol}_param FROM_SERVER set; include`));
const behindNginx = (protocol) => (site) =>
  site.resident(`--${protocol}`).then(() => nginx(site, `nginx-${protocol}`, protocol));
const lighttpd = (site) =>
  site.lighttpd(`setenv.add-environment = ("FROM_SERVER" => "set")\n${site.config("lighttpd-cgi")}`);
const warmedUp = async (site) => {
  await apache("cgid")(site);
  const pid = async () => (await send(`${site.origin}/cgi-bin/app.cgi/pid`)).text;
  await until(async () => new Set([await pid(), await pid()]).size === 1);
};

describe.each([
  ["Apache mod_cgid", "cold", apache("cgid")],
  ["Apache mod_cgi, unbundled", "unbundled", apache("cgi")],
  ["lighttpd", "cold", lighttpd],
  ["nginx with fcgiwrap", "cold", (site) => site.fcgiwrap().then(() => nginx(site, "nginx-fcgiwrap", "fastcgi"))],
  ["a warm build under Apache", "warm", warmedUp],
  ["Apache mod_fcgid", "cold", apache("fcgid", "apache-fcgid")],
  ["nginx fastcgi_pass, unbundled", "unbundled", behindNginx("fastcgi")],
  ["nginx scgi_pass", "cold", behindNginx("scgi")],
])("%s", (_name, kind, start) => {
  let site;
  const url = (path) => `${site.origin}/cgi-bin/app.cgi${path}`;
  beforeAll(async () => {
    site = await Site.open(join(base, kind));
    await start(site);
  });
  afterAll(() => site.close());

  test("config follows its file and the server, and not the client", async () => {
    for (const SIZE of [2, 3]) {
      setSize(SIZE);
      const values = (await send(url("/config?SIZE=9"), { headers: { Timeout: "9", Size: "9" } })).json();
      expect(values).toEqual({ DATA: data, SIZE, FROM_SERVER: "set", HTTP_TIMEOUT: 5, QUERY_STRING: "own" });
    }
  });

  test("a task holds up neither its reply nor the connection's next request", async () => {
    const id = randomUUID();
    const first = ["-d", "Zoë", "-H", "Cookie: a=leak", url(`/task/${id}?leak`)];
    const next = ["--next", "-sS", "-w", " %{num_connects}", url("/pid")];
    expect((await execute("curl", ["-sS", ...first, ...next])).stdout).toMatch(/^ok\d+ 0$/);
    writeFileSync(join(data, `${id}.gate`), "");
    const seen = JSON.parse(await until(() => contentOf(id)));
    expect(seen).toMatchObject({ text: "Zoë", FROM_SERVER: "set", blocked: expect.stringMatching(/^0+$/) });
    expect(seen.variables).not.toMatch(new RegExp(`leak|${id}`));
  });

  test("winston's lines reach its file", async () => {
    const id = randomUUID();
    await send(url(`/log/${id}`));
    await until(() => /one.*\n.*two/.test(contentOf(id)));
  });

  test("CGI.pm gets a chunked form, and an upload", async () => {
    const headers = { "Content-Type": "application/x-www-form-urlencoded" };
    const chunked = await send(url("/perl"), { headers, body: ["name=", "Zo%C3%AB"] });
    expect([chunked.status, chunked.text, chunked.headers["set-cookie"].length]).toEqual([201, "Zoë||/perl", 2]);
    const body = new FormData();
    body.set("name", "Ada");
    body.set("file", new Blob([randomBytes(1_000_000)]), "a.bin");
    expect(await (await fetch(url("/perl"), { method: "POST", body })).text()).toBe("Ada|1000000|/perl");
  });

  test.each(["/echo", "/express/echo"])("%s sends a large body back", async (path) => {
    const body = randomBytes(4_000_000);
    const { status, bytes } = await send(url(path), { body });
    expect([status, bytes.length, digest(bytes)], site.log()).toEqual([200, body.length, digest(body)]);
  });

  test("Express reads JSON, and sets two cookies", async () => {
    const headers = { "Content-Type": "application/json" };
    const response = await send(url("/express/json"), { headers, body: '["Zoë"]' });
    expect([response.json(), response.headers["set-cookie"]]).toEqual([["Zoë"], ["a=1; Path=/", "b=2; Path=/"]]);
  });

  test("a program is stopped, and Express is told, when the client leaves", async () => {
    const [program, app] = [randomUUID(), randomUUID()];
    for (const path of [`/forever/${program}`, `/express/forever?file=${join(data, app)}`]) {
      for await (const _chunk of await open(url(path))) break;
    }
    await until(() => contentOf(app) && !isRunning(Number.parseInt(contentOf(program), 10)));
  });
});

test.each(["cold", "warm", "unbundled"])("in a shell, a %s script does all four", async (kind) => {
  const output = async (...args) => (await execute(scriptOf(kind), args, { env: { FROM_SERVER: "set" } })).stdout;
  const id = randomUUID();
  expect(JSON.parse(await output("/config?a"))).toMatchObject({ DATA: data, FROM_SERVER: "set", QUERY_STRING: "own" });
  expect(await output("POST", "/perl", "name=Ada")).toBe("Ada||/perl");
  expect(await output("POST", "/express/echo", "a=1")).toBe("a=1");
  expect(await output("POST", `/task/${id}`, "a=1")).toBe("ok");
  writeFileSync(join(data, `${id}.gate`), "");
  expect(JSON.parse(await until(() => contentOf(id)))).toMatchObject({ text: "a=1", FROM_SERVER: "set" });
});
