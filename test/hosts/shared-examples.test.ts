// The examples that examples.test.ts leaves out, on a shared host.
import { readdirSync } from "node:fs";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { FORM } from "../support/bodies.js";
import { open } from "../support/http.mjs";
import { until } from "../support/processes.mjs";
import { SharedHost } from "../support/shared-host.js";

describe.each([
  ["cold", []],
  ["warm", ["--warm"]],
])("on a shared host, %s", (mode, flags) => {
  let host;
  beforeAll(async () => {
    host = await SharedHost.open();
    const names = ["convert", "diagnostics", "guestbook", "hello", "hono", "live", "notes"];
    await host.install(
      names.map((name) => `examples/${name}.ts`),
      ...flags,
    );
    host.write({ "private/examples.env": "DATA_DIR=../data\nAPI_TOKEN=the-token" });
    // A warm script keeps its threads between requests.
    await host.start({ threads: 150 });
  });
  afterAll(() => host?.close());

  /** A first request, after which a warm script has a resident copy that listens. */
  async function first(path) {
    const reply = await host.send(path);
    const folder = `${host.privateFolder}${host.root}/cgi-bin/${path.split(/[/?]/)[0]}`;
    const isListening = () => readdirSync(folder, { withFileTypes: true }).some((entry) => entry.isSocket());
    if (mode === "warm") await until(isListening);
    return reply;
  }

  async function upload(path, fields, headers = {}) {
    const body = new FormData();
    for (const [name, value] of Object.entries(fields)) body.set(name, value);
    return fetch(`${host.origin}/cgi-bin/${path}`, { method: "POST", body, headers, redirect: "manual" });
  }

  test("hello answers on both sites", async () => {
    expect((await first("hello.cgi?name=Zo%C3%AB")).text).toContain("Hello, Zoë");
    expect((await host.send("hello.cgi?name=Ada", { site: 1 })).text).toContain("Hello, Ada");
    expect((await host.send("hello.cgi?age=old")).status).toBe(400);
  });

  test("hono needs no flag", async () => {
    expect((await first("hono.cgi")).text).toBe("Hello from Hono");
    expect((await host.send("hono.cgi/greet/Ada")).json()).toEqual({ greeting: "Hello, Ada" });
  });

  test("diagnostics names the site", async () => {
    await first("diagnostics.cgi");
    expect((await host.send("diagnostics.cgi", { site: 1 })).text).toContain("two.example");
  });

  test("convert takes 9 MB, cold with the flag that the manual names for that", async () => {
    if (mode === "cold") await host.install(["examples/convert.ts"], "--wasm");
    await first("convert.cgi");
    const reply = await upload("convert.cgi", { document: new File([Buffer.alloc(9_000_000, 0xe9)], "a.csv") });
    expect([reply.status, (await reply.text()) === "é".repeat(9_000_000)]).toEqual([200, true]);
  });

  test("live streams", async () => {
    await first("live.cgi");
    let text = "";
    for await (const chunk of await open(`${host.origin}/cgi-bin/live.cgi/events`)) {
      text += chunk;
      if (text.includes("load")) break;
    }
    expect(text).toMatch(/^data: \{"time":.*"load":/m);
  });

  test("notes gets its bearer token through suEXEC", async () => {
    await first("notes.cgi");
    const put = async (token) => {
      const headers = { "Content-Type": "application/json", Authorization: `Bearer ${token}` };
      return (await host.send("notes.cgi/a", { method: "PUT", headers, body: '{"text":"kept"}' })).status;
    };
    expect([await put("another"), await put("the-token")]).toEqual([401, 201]);
    expect((await host.send("notes.cgi/a")).json()).toEqual({ id: "a", text: "kept" });
  });

  test("guestbook logs in, and keeps an entry", async () => {
    await first("guestbook.cgi");
    const body = "name=Ada&password=a+long+password";
    const { headers } = await host.send("guestbook.cgi/login", { body, headers: { "Content-Type": FORM } });
    const session = { Cookie: headers["set-cookie"][0].split(";")[0], Origin: host.origin };
    expect((await upload("guestbook.cgi/entries", { message: "Zoë was here" }, session)).status).toBe(303);
    expect((await host.send("guestbook.cgi")).text).toContain("Zoë was here");
  });
});
