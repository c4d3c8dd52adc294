import { cpSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { open, send } from "../support/http.mjs";
import { isRunning } from "../support/liveness.js";
import { build, processesWith, until } from "../support/processes.mjs";
import { scratch } from "../support/scratch.js";
import { Site } from "../support/servers.mjs";
import { SharedHost } from "../support/shared-host.js";

const SOURCES = ["test/fixtures/programs.mjs", "test/fixtures/legacy-path.mjs"];
const root = scratch();

beforeAll(async () => {
  await build(SOURCES, join(root, "cgi-bin"), "--node", process.execPath);
  cpSync(join(root, "cgi-bin/programs.cgi"), join(root, "cgi-bin/app.cgi"));
});

/** Under suEXEC, with 1 GiB of address space. */
const shared =
  (...flags) =>
  async (use) => {
    const host = use(await SharedHost.open());
    await host.install(SOURCES, ...flags);
    cpSync(join(host.root, "cgi-bin/programs.cgi"), join(host.root, "cgi-bin/app.cgi"));
    host.own();
    await host.start();
    const pid = async () => (await host.send("app.cgi/pid")).text;
    if (flags.length > 0) await until(async () => new Set([await pid(), await pid()]).size === 1);
  };
const site = (start) => async (use) => start(use(await Site.open(root)));
const behindNginx = (protocol) =>
  site((site) => site.resident(`--${protocol}`).then(() => site.nginx(site.config(`nginx-${protocol}`))));

describe.each([
  ["a shared host", shared(), "cold"],
  ["a shared host, warm", shared("--warm"), "warm"],
  ["BusyBox httpd", site((site) => site.command("busybox")), "cold"],
  ["nginx fastcgi_pass", behindNginx("fastcgi"), "resident"],
  ["nginx scgi_pass", behindNginx("scgi"), "resident"],
])("%s", (_name, start, mode) => {
  let host;
  const url = (path) => `${host.origin}/cgi-bin/app.cgi${path}`;
  beforeAll(() => start((opened) => (host = opened)));
  afterAll(() => host?.close());

  /** Opens an endless stream, and gives the ids that it starts with. */
  async function stubborn() {
    const response = (await open(url("/stubborn"))).on("error", () => {});
    let text = "";
    response.on("data", (chunk) => (text += text.length < 1000 ? chunk : ""));
    const [, child, script] = (await until(() => /data: (\d+) (\d+)\n/.exec(text))).map(Number);
    expect(isRunning(child)).toBe(true);
    return { response, child, script };
  }

  test("a delegated program opens its standard streams by name", async () => {
    expect((await send(url("/stdin"), { body: "by=name" })).text).toBe("by=name\n");
    await until(() => host.log().includes("sh: by=name"));
  });

  test.each(["delegate", "node", "fetch"])("Latin-1 headers pass through %s unchanged", async (kind) => {
    const cookie = "name=Zo\xeb; odd=\\n%s$(id)`id`; real=\xef\xbf\xbd";
    const { text, headers } = await send(url(`/${kind}/cookie`), { headers: { cookie } });
    expect([text, headers["x-name"]]).toEqual([Buffer.from(cookie, "latin1").toString("hex"), "Zo\xeb"]);
  });

  test.runIf(mode === "cold")("a Latin-1 path reaches a CGI program, and is refused for a Node app", async () => {
    const path = `${host.origin}/cgi-bin/legacy-path.cgi/Zo%EB`;
    expect((await send(path)).bytes.toString("latin1")).toBe("/Zo\xeb");
    const refused = await send(`${path}?node=1`);
    expect([refused.status, refused.text]).toEqual([400, expect.stringMatching(/(path|PATH_INFO) is not valid UTF-8/)]);
  });

  test("Fetch's classes work", async () => {
    const body = new FormData();
    body.set("name", "Zoë");
    expect(await (await fetch(url("/fetch/echo"), { method: "POST", body })).json(), host.log()).toEqual({
      name: "Zoë",
    });
    expect((await send(url("/response"))).json()).toEqual([["x-made", "at load"]]);
    expect(host.log()).not.toMatch(/Wasm|WebAssembly/);
  });

  test("tar gives an archive, or a 500 and its reason", async () => {
    expect(gunzipSync((await send(url("/tar/app.cgi"))).bytes).toString("latin1", 0, 7)).toBe("app.cgi");
    expect((await send(url("/tar/missing"))).status).toBe(500);
    await until(() => host.log().includes("missing: Cannot stat"));
  });

  test("a command's children end when the client leaves", async () => {
    const { response, child } = await stubborn();
    response.destroy();
    await until(() => !isRunning(child));
  });

  test.runIf(mode === "cold")("a command's children end when the script exits", async () => {
    expect((await send(url("/exit"))).status).toBe(500);
    const [, child] = await until(() => /exiting, with (\d+)/.exec(host.log()));
    await until(() => !isRunning(Number(child)));
  });

  // Last, since nothing starts a resident script again.
  test("a command's children end when the script is killed", async () => {
    const { response, child, script } = await stubborn();
    await until(() => processesWith(`\nPPid:\t${script}\n`, "status").length > 1);
    process.kill(script, "SIGKILL");
    await until(() => !isRunning(child));
    response.destroy();
  });
});
