import { randomBytes } from "node:crypto";
import { Readable } from "node:stream";
import { brotliDecompressSync, constants, gunzipSync, gzipSync } from "node:zlib";
import { Hono } from "hono";
import { checkPreconditions, compress, cors, diagnostics, fromFetch, NotFound, respond, toResponse } from "typed-cgi";
import { invoke } from "typed-cgi/testing";
import { describe, expect, test } from "vitest";

describe("cors", () => {
  const app = cors(() => Promise.reject(new NotFound()), {
    origins: ["https://a.example/"],
    credentials: true,
    maxAge: 5,
  });

  test("marks even an error for a listed origin, and for no other", async () => {
    const { headers } = await invoke(app, { headers: { origin: "https://a.example" } });
    expect([headers.get("access-control-allow-origin"), headers.get("access-control-allow-credentials")]).toEqual([
      "https://a.example",
      "true",
    ]);
    const other = await invoke(app, { headers: { origin: "https://a.example.evil.example" } });
    expect([other.raw.includes("Access-Control"), other.headers.get("vary")]).toEqual([false, "Accept, Origin"]);
  });

  test("answers a preflight itself", async () => {
    const headers = {
      origin: "https://a.example",
      "access-control-request-method": "PUT",
      "access-control-request-headers": "x-a",
    };
    const result = await invoke(app, { method: "OPTIONS", headers });
    expect([
      result.status,
      result.headers.get("access-control-allow-headers"),
      result.headers.get("access-control-max-age"),
    ]).toEqual([204, "x-a", "5"]);
  });

  test("refuses credentials for everyone", () =>
    expect(() => cors(app, { credentials: true })).toThrow("named origins"));
});

describe("compress", () => {
  const text = "text ".repeat(1000);
  const ask = (handler, coding, headers = {}, method = "GET") =>
    invoke(compress(handler), { method, headers: { "accept-encoding": coding, ...headers } });
  const plain = { headers: { "Content-Type": "text/plain" } };

  test.each([
    ["gzip, deflate, br", "br", brotliDecompressSync],
    ["br;q=0.5, gzip", "gzip", gunzipSync],
    ["gzip;q=0", null, Buffer.from],
  ])("%s, whole and streamed", async (accepted, coding, decode) => {
    const noise = randomBytes(300_000).toString("hex");
    for (const reply of [text + noise, respond(Readable.from([text, noise]), plain)]) {
      const result = await ask(() => reply, accepted);
      expect([result.headers.get("content-encoding"), result.headers.get("vary")]).toEqual([coding, "Accept-Encoding"]);
      expect(String(decode(result.bytes())) === text + noise).toBe(true);
    }
  });

  test("flushes each chunk of a stream", async () => {
    const handler = async (request) => {
      const response = await toResponse(
        await compress(() => respond(Readable.from(["one", "two"]), plain))(request),
        request,
      );
      const { value } = await response.body[Symbol.asyncIterator]().next();
      return String(gunzipSync(value, { finishFlush: constants.Z_SYNC_FLUSH }));
    };
    expect((await invoke(handler, { headers: { "accept-encoding": "gzip" } })).text()).toBe("one");
  });

  test.each([
    "short",
    respond(Buffer.from(text)),
    respond(text, { status: 206 }),
    respond(text, { headers: { "Cache-Control": "no-transform" } }),
  ])("leaves case %# alone", async (reply) =>
    expect((await ask(() => reply, "gzip")).headers.get("content-encoding")).toBeNull(),
  );

  test("gives the compressed form its own ETag, which works in every precondition", async () => {
    const handler = (request) => checkPreconditions(request, { etag: "v1" }) ?? text;
    const etag = (await ask(handler, "gzip")).headers.get("etag");
    expect(etag).toBe('"v1+gzip"');
    const again = await ask(handler, "gzip", { "if-none-match": etag });
    expect([again.status, again.headers.get("etag")]).toEqual([304, etag]);
    expect((await ask(handler, "gzip", { "if-match": etag }, "PUT")).status).toBe(200);
  });
});

describe("fromFetch", () => {
  const app = new Hono();
  app.post("/echo", async (context) => context.text(await context.req.text()));
  app.get(
    "/cookies",
    () =>
      new Response(null, {
        status: 204,
        headers: [
          ["set-cookie", "a=1"],
          ["set-cookie", "b=2"],
        ],
      }),
  );
  app.all("*", (context) => context.text(`${context.req.url} ${context.req.header("x-a")}`));
  app.onError((_error, context) => context.text("the app's own error", 500));
  const handler = fromFetch(app.fetch);

  test("routes on PATH_INFO, or on the full path", async () => {
    const fixture = { url: "/a%3Fb/100%25?q=1", headers: { "x-a": "1" } };
    expect((await invoke(handler, fixture)).text()).toBe("http://localhost/a%3Fb/100%25?q=1 1");
    expect((await invoke(fromFetch(app.fetch, { path: "full" }), fixture)).text()).toBe(
      "http://localhost/cgi-bin/script.cgi/a%3Fb/100%25?q=1 1",
    );
  });

  test("keeps Set-Cookie lines apart", async () => {
    expect((await invoke(handler, { url: "/cookies" })).raw).toContain("set-cookie: a=1\r\nset-cookie: b=2\r\n");
  });

  test("reads the body under our limits", async () => {
    const fixture = { url: "/echo", body: gzipSync("x".repeat(100)), headers: { "content-encoding": "gzip" } };
    expect((await invoke(handler, fixture)).text()).toHaveLength(100);
    expect((await invoke(handler, { ...fixture, options: { limits: { upload: 99 } } })).status).toBe(413);
  });

  test("passes the abort signal on", async () => {
    let signal;
    await invoke(
      fromFetch((request) => new Promise(() => ({ signal } = request))),
      { options: { timeout: 200 } },
    );
    expect(signal.aborted).toBe(true);
  });
});

test("diagnostics shows the request and the host's limits, and no secret", async () => {
  const result = await invoke(diagnostics(), {
    url: "?colour=teal&api_key=SECRET",
    form: { password: "SECRET", photo: new File(["abc"], "<cat>.png") },
    headers: { cookie: "id=SECRET", "x-anything": "SECRET", referer: "https://a.example/?t=SECRET" },
    env: { DATABASE_URL: "SECRET", SERVER_SOFTWARE: "Apache" },
  });
  expect(result.text()).not.toContain("SECRET");
  for (const shown of ["teal", "&lt;cat&gt;.png", "DATABASE_URL", "CGIPassAuth On"])
    expect(result.text()).toContain(shown);
});
