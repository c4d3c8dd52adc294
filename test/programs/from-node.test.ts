import { createHash, randomBytes } from "node:crypto";
import { once } from "node:events";
import { createServer, IncomingMessage, ServerResponse } from "node:http";
import { Readable } from "node:stream";
import { gzipSync } from "node:zlib";
import express from "express";
import Koa from "koa";
import { fromNode, toResponse } from "typed-cgi";
import { invoke } from "typed-cgi/testing";
import { afterAll, describe, expect, test } from "vitest";
import { send } from "../support/http.mjs";
import { until, writeFiles } from "../support/processes.mjs";
import { scratch } from "../support/scratch.js";

const JSON_TYPE = { "content-type": "application/json" };
const CHUNKED = { CONTENT_LENGTH: undefined, HTTP_TRANSFER_ENCODING: "chunked" };
const LARGE = randomBytes(5_000_000);
const digest = (bytes) => createHash("sha256").update(bytes).digest("hex");
const folder = scratch();
writeFiles(folder, { "a.txt": "0123456789", "large.bin": LARGE, "docs/index.html": "index" });

const expressApp = express()
  .use("/static", express.static(folder))
  .post("/json", express.json(), (req, res) => res.status(201).location("/json/1").json(req.body))
  .post("/form", express.urlencoded(), (req, res) => res.json(req.body))
  .all("/echo", (req, res) => req.pipe(res))
  .get("/items/:id", (req, res) => res.json([req.params, req.query, req.get("x-name")]))
  .get("/where", (req, res) => res.json([req.baseUrl, req.originalUrl, req.ip, req.protocol, req.host]))
  .get("/cookies", (_req, res) =>
    res
      .cookie("a", "1", { expires: new Date(0) })
      .cookie("b", "2")
      .sendStatus(204),
  )
  .get("/away", (_req, res) => res.redirect("https://example.com/"))
  .get("/fail", async () => Promise.reject(new Error("broken")))
  .use((error, _req, res, _next) => res.status(error.status ?? 503).send(`handled: ${error.message}`));

const koaApp = new Koa().use(async (context) => {
  if (context.path === "/echo") context.body = context.req;
  if (context.path === "/json") context.body = { query: context.query };
  if (context.path === "/stream") context.body = Readable.from(["a", "b"]);
  if (context.path === "/away") context.redirect("https://example.com/");
  if (context.path === "/fail") context.throw(403, "no");
  context.cookies.set("a", "1").set("b", "2");
});

describe.each([
  [
    "Express",
    expressApp,
    [
      ["POST", "/json", JSON_TYPE, '{"a":"é"}'],
      ["POST", "/json", { ...JSON_TYPE, "content-encoding": "gzip" }, gzipSync("[1]")],
      ["POST", "/json", JSON_TYPE, "{"],
      ["POST", "/json", JSON_TYPE, JSON.stringify(["a".repeat(200_000)])],
      ["POST", "/form", { "content-type": "application/x-www-form-urlencoded" }, "a=1&a=2"],
      ["PUT", "/echo", {}, LARGE],
      ["POST", "/missing", {}, LARGE],
      ["GET", "/items/a%2Fb%20%C3%A9?q=%26&q=2", { "x-name": "Ada" }],
      ["GET", "/static/large.bin"],
      ["HEAD", "/static/a.txt"],
      ["GET", "/static/a.txt", { range: "bytes=2-4" }],
      ["GET", "/static/a.txt", { "if-none-match": "*" }],
      ["OPTIONS", "/json"],
      ["GET", "/cookies"],
      ["GET", "/away"],
      ["GET", "/fail"],
    ],
  ],
  [
    "Koa",
    koaApp.callback(),
    [["PUT", "/echo", {}, LARGE], ...["/json?a=1", "/stream", "/away", "/fail", "/missing"].map((url) => ["GET", url])],
  ],
])("%s answers as it does on a port", async (_name, app, cases) => {
  const server = createServer(app).listen(0, "127.0.0.1");
  await once(server, "listening");
  afterAll(() => server.close().closeAllConnections());
  const comparable = (headers) =>
    Object.entries(headers)
      .filter(([name]) => !/^(?:date|connection|keep-alive|transfer-encoding|x-content-type-options)$/.test(name))
      .sort();

  test.each(cases)("%s %s", async (method, url, headers = {}, body = undefined) => {
    const origin = `http://127.0.0.1:${server.address().port}`;
    const direct = await send(origin + url, { method, headers: { ...headers, connection: "keep-alive" }, body });
    const ours = await invoke(fromNode(app), { method, url, headers, body, env: { SCRIPT_NAME: "" } });
    const cookies = ours.headers.getSetCookie();
    const ourHeaders = { ...Object.fromEntries(ours.headers), ...(cookies.length > 0 && { "set-cookie": cookies }) };
    expect([ours.status, comparable(ourHeaders), digest(ours.bytes()), ours.stderr]).toEqual([
      direct.status,
      comparable(direct.headers),
      digest(direct.bytes),
      "",
    ]);
  });
});

test("Express is mounted below the script, and knows the client", async () => {
  const env = { REMOTE_ADDR: "192.0.2.1" };
  expect((await invoke(fromNode(expressApp), { url: "https://example.com:8443/where?a", env })).json()).toEqual([
    "/cgi-bin/script.cgi",
    "/cgi-bin/script.cgi/where?a",
    "192.0.2.1",
    "https",
    "example.com:8443",
  ]);
  const { headers } = await invoke(fromNode(expressApp), { url: "/static/docs" });
  expect(headers.get("location")).toBe("/cgi-bin/script.cgi/static/docs/");
});

test.each([
  [{}, "", "/"],
  [{}, "?a=1", "/?a=1"],
  [{ path: "full" }, "/a?b", "/cgi-bin/script.cgi/a?b"],
])("with %j, %j is Node's own request for %s", async (options, url, seen) => {
  const app = (req, res) => res.end(req instanceof IncomingMessage && res instanceof ServerResponse ? req.url : "");
  expect((await invoke(fromNode(app, options), { url })).text()).toBe(seen);
});

test("header bytes pass both ways, and a chunked body has no length", async () => {
  const app = (req, res) => req.pipe(res.setHeader("X-Name", req.headers["x-name"]));
  const result = await invoke(fromNode(app), {
    method: "DELETE",
    headers: { "x-name": "Zoë" },
    body: "a",
    env: CHUNKED,
  });
  expect(result.raw).toMatch(/X-Name: Zoë\r\n[\s\S]*\r\na$/);
});

test.each([
  [413, { options: { limits: { upload: 2 } } }],
  [413, { options: { limits: { upload: 2 } }, env: CHUNKED }],
  [400, { env: { CONTENT_LENGTH: "9" } }],
  [501, { method: "BREW" }],
])("our %d wins over the app's error handler", async (status, fixture) => {
  const result = await invoke(fromNode(expressApp), { url: "/json", headers: JSON_TYPE, body: "[1]", ...fixture });
  expect(result.status).toBe(status);
});

test.each([
  ["throws", () => JSON.parse("{"), 500, "SyntaxError"],
  ["rejects", async () => JSON.parse("{"), 500, "SyntaxError"],
  ["destroys its response", (_req, res) => res.destroy(), 500, "closed the connection"],
  ["breaks off", (_req, res) => res.write("a", () => res.destroy()), 200, "closed the connection"],
  ["rejects after it has answered", async (_req, res) => res.end("a") && JSON.parse("{"), 200, "SyntaxError"],
  ["never answers", () => {}, 504, "took more than"],
])("an app that %s is logged", async (_name, app, status, message) => {
  const result = await invoke(fromNode(app), { options: { timeout: status === 504 ? 50 : undefined } });
  expect([result.status, result.stderr]).toEqual([status, expect.stringContaining(message)]);
});

test("a logger hears of the response's end", async () => {
  const heard = [];
  const app = (_req, res) => res.on("finish", () => heard.push(res.statusCode)).end();
  for (const method of ["GET", "HEAD"]) await invoke(fromNode(app), { method });
  expect(heard).toEqual([200, 200]);
});

test("an app is held back by a reader that stops, and hears when it leaves", async () => {
  let [written, isClosed] = [0, false];
  const app = (_req, res) => {
    res.on("close", () => (isClosed = true));
    const more = () => {
      do written += 16_384;
      while (res.write(Buffer.alloc(16_384)));
    };
    res.on("drain", more);
    more();
  };
  await invoke(async (request) => {
    await toResponse(await fromNode(app)(request), request);
    await new Promise((resume) => setTimeout(resume, 200));
    return "left";
  });
  await until(() => isClosed);
  expect(written).toBeLessThan(500_000);
});
