import { checkPreconditions, cors, json, negotiate, negotiateLanguage, router } from "typed-cgi";
import { invoke } from "typed-cgi/testing";
import { describe, expect, test } from "vitest";

describe("router", () => {
  const named = (name) => (_request, params) => json([name, params]);
  const app = router({
    "/files/*rest": named("files"),
    "GET /items/:id": named("item"),
    "PUT /items/:id": cors(named("put")),
    "GET /items/new": named("new"),
    "/any": named("any"),
    "POST /any": named("post"),
    "GET /files/:name/info": named("info"),
    "/shops/:shop/*": router({ "GET /": named("shop"), "GET /stock/:id": named("stock") }),
  });

  test.each([
    ["GET /items/new", "new", {}],
    ["PUT /items/new", "put", { id: "new" }],
    ["GET /items/7/", "item", { id: "7" }],
    ["GET /items/100%2541", "item", { id: "100%41" }],
    ["DELETE /any", "any", {}],
    ["POST /any", "post", {}],
    ["GET /files/a/info", "info", { name: "a" }],
    ["GET /files/a/b", "files", { rest: "a/b" }],
    ["GET /files", "files", { rest: "" }],
    ["GET /shops/s", "shop", { shop: "s", "*": "" }],
    ["GET /shops/s/stock/7", "stock", { shop: "s", id: "7", "*": "stock/7" }],
  ])("%s", async (line, ...expected) => {
    const [method, url] = line.split(" ");
    expect((await invoke(app, { method, url })).json()).toEqual(expected);
  });

  test.each([
    ["GET /items", 404, null],
    ["GET /shops/s/other", 404, null],
    ["DELETE /items/7", 405, "GET, HEAD, PUT, OPTIONS"],
    ["OPTIONS /items/7", 204, "GET, HEAD, PUT, OPTIONS"],
    ["HEAD /items/7", 200, null],
  ])("%s is automatic", async (line, ...expected) => {
    const [method, url] = line.split(" ");
    const { status, headers } = await invoke(app, { method, url });
    expect([status, headers.get("allow")]).toEqual(expected);
  });

  test("a preflight reaches cors on one route, and no other handler", async () => {
    const preflight = (method) =>
      invoke(app, {
        method: "OPTIONS",
        url: "/items/7",
        headers: { origin: "https://a.example", "access-control-request-method": method },
      });
    expect((await preflight("PUT")).headers.get("access-control-allow-methods")).toBe("PUT");
    expect((await preflight("GET")).headers.get("access-control-allow-origin")).toBeNull();
  });

  test.each([{ items: 0 }, { "/a/*/b": 0 }, { "/:id.json": 0 }, { "GET /:a": 0, "GET /:b": 0 }])(
    "refuses the table %j",
    (routes) => {
      expect(() => router(routes)).toThrow("route");
    },
  );
});

describe("negotiation", () => {
  const app = router(
    {
      "GET /:id": (request, { id }) =>
        `${id} ${negotiate(request, ["html", "application/json"])} ${negotiateLanguage(request, ["en", "fr"])}`,
    },
    { suffixes: ["json", "xml", "fr"] },
  );
  test.each([
    ["/7", {}, "7 html en", "Accept, Accept-Language"],
    [
      "/7",
      { accept: "text/html;q=0.5, application/json; charset=utf-8", "accept-language": "fr-CA, en;q=0.5" },
      "7 application/json fr",
      "Accept, Accept-Language",
    ],
    ["/7.fr.json", { accept: "text/html" }, "7 application/json fr", null],
    ["/7.xml", {}, expect.stringMatching(/^406/), "Accept"],
    ["/7", { accept: "image/png" }, expect.stringMatching(/^406[\s\S]*text\/html or application\/json/), "Accept"],
    ["/7.json", { "accept-language": "de" }, expect.stringMatching(/^406/), "Accept, Accept-Language"],
  ])("%s %j", async (url, headers, ...expected) => {
    const result = await invoke(app, { url, headers });
    expect([result.text(), result.headers.get("vary")]).toEqual(expected);
  });
});

describe("checkPreconditions", () => {
  const version = { etag: "v1", lastModified: new Date("1994-11-06T08:49:37.500Z"), cacheControl: "no-cache" };
  const check = (method, headers, current = version) =>
    invoke((request) => checkPreconditions(request, current) ?? "ok", { method, headers });
  const [before, at] = ["Sun, 06 Nov 1994 08:49:36 GMT", "Sun, 06 Nov 1994 08:49:37 GMT"];

  test.each([
    ["GET", { "if-none-match": '"a,b", W/"v1"' }, 304],
    ["GET", { "if-none-match": '"v0"', "if-modified-since": at }, 200],
    ["GET", { "if-modified-since": at }, 304],
    ["GET", { "if-modified-since": "Sunday, 06-Nov-94 08:49:37 GMT" }, 304],
    ["GET", { "if-modified-since": "Sun Nov  6 08:49:37 1994" }, 304],
    ["GET", { "if-modified-since": "Sun Nov  6 08:49:36 1994" }, 200],
    ["GET", { "if-modified-since": "2999" }, 200],
    ["GET", { "if-match": '"v0"', "if-none-match": '"v1"' }, 412],
    ["PUT", { "if-modified-since": at }, 200],
    ["PUT", { "if-match": '"v1"', "if-unmodified-since": before }, 200],
    ["PUT", { "if-match": 'W/"v1"' }, 412],
    ["PUT", { "if-unmodified-since": before }, 412],
    ["PUT", { "if-none-match": "*" }, 412],
  ])("%s %j", async (method, headers, status) => expect((await check(method, headers)).status).toBe(status));

  test("knows a resource that does not exist yet", async () => {
    expect((await check("PUT", { "if-none-match": "*" }, null)).status).toBe(200);
    expect((await check("PUT", { "if-match": "*" }, null)).status).toBe(412);
  });

  test("puts the version on a 200 and a 304, but not on the answer to a change", async () => {
    for (const { headers } of [await check("GET", {}), await check("GET", { "if-none-match": "*" })]) {
      expect(["etag", "last-modified", "cache-control"].map((name) => headers.get(name))).toEqual([
        '"v1"',
        at,
        "no-cache",
      ]);
    }
    expect((await check("PUT", {})).headers.get("etag")).toBeNull();
  });
});
