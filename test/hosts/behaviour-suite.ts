import { createHash, randomBytes } from "node:crypto";
import { join } from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { FORM, MULTIPART, multipart } from "../support/bodies.js";
import { open, send } from "../support/http.mjs";
import { execute, until, writeFiles } from "../support/processes.mjs";

const sha256 = (bytes) => createHash("sha256").update(bytes).digest("hex");
const JSON_TYPE = { "Content-Type": "application/json" };

/** What test/fixtures/behaviour.ts must do on every host. `limits` are named as in docs/deploying.md. */
export function behaviourSuite(getSite, limits: string[]) {
  const url = (path) => `${getSite().origin}/cgi-bin/app.cgi${path}`;
  const get = (path, options?) => send(url(path), options);
  const curl = async (path, ...args) =>
    (await execute("curl", ["-s", "-w", " %{http_code}", ...args, url(path)])).stdout;
  const has = (limit) => limits.includes(limit);
  const sentAs = (status) => (has("status") ? 200 : status);

  /** Runs `works`, or on a host with this limit asserts `instead`. */
  const unless = (limit, name, works, instead) =>
    has(limit) ? test(`${name}: known limit "${limit}"`, instead) : test(name, works);

  test("a query, a form and JSON", async () => {
    const expected = "<h1>Hello, Adá &lt;</h1><p>36</p>";
    expect((await get("?name=Ad%C3%A1+%3C&age=36")).text).toBe(expected);
    expect((await get("?age=1", { body: "name=Ad%C3%A1+<&age=36", headers: { "Content-Type": FORM } })).text).toBe(
      expected,
    );
    expect((await get("", { body: '{"name":"Adá <","age":36}', headers: JSON_TYPE })).text).toBe(expected);
  });

  test.each([
    ["?age=old", 400, "age: Expected"],
    ["/nowhere", 404, "404 Not Found"],
    ["/crash/error", 500, "error log"],
    ["/crash/timer", 500, "error log"],
    ["/crash/rejection", 500, "error log"],
    ["/crash/exit", 500, "error log"],
  ])(
    `%s is a %i${["status", "errorBody"].filter(has).map((limit) => `: known limit "${limit}"`)}`,
    async (path, status, text) => {
      const response = await get(path);
      expect([response.status, response.text.includes(text)]).toEqual([sentAs(status), !has("errorBody")]);
      expect(response.text).not.toContain("the cause");
    },
  );

  test("the cause of a crash reaches the log", async () => {
    await get("/crash/string");
    expect(await until(() => /crash\/string.*the cause/.test(getSite().log()))).toBe(true);
  });

  test("its own URL, path and links", async () => {
    const target = "/self/a%20b/caf%C3%A9/100%25?x=a%20b";
    const self = (await get(target, { headers: { Proxy: "http://evil.example" } })).json();
    // Some hosts pass no Host header, or only their own name.
    self.url = self.url.replace("localhost", "127.0.0.1");
    expect(self).toEqual({ url: url(target), path: "/self/a b/café/100%", link: "/cgi-bin/app.cgi/a%20b" });
  });

  test("a query that looks like options is only a query", async () => {
    for (const query of ["--help", "--env-file+/nowhere", "--fastcgi+1"])
      expect((await get(`?${query}`)).text).toContain("Hello, world");
  });

  test("cookies, redirects, 204, stray output, a child's output and a CSV template", async () => {
    const cookies = await get("/cookies", { headers: { Cookie: "a=%C3%A9; b=" } });
    expect([cookies.json(), cookies.headers["set-cookie"].length]).toEqual([
      [
        ["a", "é"],
        ["b", ""],
      ],
      2,
    ]);
    expect(await get("/redirect")).toMatchObject({
      status: sentAs(303),
      headers: { location: "/cgi-bin/app.cgi/self/%C3%A9" },
    });
    expect(await get("/empty")).toMatchObject({ status: sentAs(204), text: "" });
    expect((await get("/noisy")).text).toBe("clean");
    expect((await get("/child")).text).toBe("one\ntwo\n");
    expect((await get("/csv")).text).toBe(`"'=1+1",2\r\n`);
  });

  test("a session, an upload, a large reply, and a Hono app", async () => {
    const cookie = (await get("/login")).headers["set-cookie"][0].split(";")[0];
    expect((await get("/session", { headers: { Cookie: cookie } })).json().user).toBe("ada");
    const content = randomBytes(3e6);
    const body = multipart(['name="note"', "é"], ['name="file"; filename="résumé.pdf"', content]);
    const upload = await get("/upload", { body, headers: { "Content-Type": MULTIPART } });
    expect(upload.json()).toEqual({ name: "résumé.pdf", size: 3e6, note: "é", sha256: sha256(content) });
    expect((await get("/big?size=5000000")).bytes.length).toBe(5e6);
    const hono = await get("/hono/echo", { body: "[1]", headers: JSON_TYPE });
    expect([hono.status, hono.json(), hono.headers["set-cookie"]]).toEqual([sentAs(201), { got: [1] }, ["a=1", "b=2"]]);
    expect((await get("/diagnostics")).text).toContain("SCRIPT_NAME");
  });

  test("cookies as large as a browser keeps", async () => {
    const { status, headers } = await get("/large-cookies");
    const pairs = headers["set-cookie"]?.map((line) => line.split(";")[0]);
    expect([status, pairs]).toEqual([200, ["a", "b"].map((name) => `${name}=${name.repeat(3950)}`)]);
    expect((await get("/large-cookies", { headers: { Cookie: pairs[0] } })).json()).toEqual([["a", "a".repeat(3950)]]);
  });

  unless(
    "location",
    "a 200 with a Location",
    async () => expect(await get("/located")).toMatchObject({ status: 200, text: "here" }),
    async () => {
      expect((await get("/located")).status).toBe(302);
      await until(() => getSite().log().includes("may turn a 200 with a Location"));
    },
  );

  const curlFails = async (path, ...args) => (await execute("curl", ["-sf", ...args, url(path)])).code !== 0;
  unless(
    "cutStream",
    "the client can tell that a stream has failed",
    async () => expect(await curlFails("/crash/late")).toBe(true),
    async () => {
      expect(await curlFails("/crash/late")).toBe(false);
      // Tomcat leaves the client waiting for the rest.
      expect(await curlFails("/crash/late?length=99", "--max-time", "5")).toBe(true);
    },
  );

  test("an early reply survives a body that is never read", async () => {
    writeFiles(getSite().state, { unread: Buffer.alloc(2e6) });
    const reply = await curl("/early", "-H", "Expect:", "--data-binary", `@${join(getSite().state, "unread")}`);
    expect(reply).toBe(`xx ${sentAs(202)}`);
  });

  unless(
    "finalSlash",
    "a path that ends in a slash",
    async () => expect((await get("/self/")).status).toBe(200),
    async () => expect((await get("/self/")).status).toBe(404),
  );

  const chunked = () => get("/text", { body: ["hello ", "chunked"], headers: { "Content-Type": "text/plain" } });
  unless(
    "chunked",
    "a chunked body",
    async () => expect((await chunked()).text).toBe("POST hello chunked"),
    async () => expect(await chunked()).toMatchObject({ status: sentAs(411), text: expect.stringContaining("411") }),
  );

  const put = () => get("/text", { method: "PUT", body: "é", headers: { "Content-Type": "text/plain" } });
  unless(
    "put",
    "a PUT",
    async () => expect((await put()).text).toBe("PUT é"),
    async () => expect([411, 500, 501]).toContain((await put()).status),
  );

  const twoCookies = async () =>
    JSON.parse((await curl("/cookies", "-H", "Cookie: a=1", "-H", "Cookie: b=2")).slice(0, -4));
  unless(
    "twoCookieHeaders",
    "two Cookie headers",
    async () => expect(await twoCookies()).toHaveLength(2),
    async () => expect(await twoCookies()).toHaveLength(1),
  );

  unless(
    "localRedirect",
    "a local redirect",
    async () => expect((await get("/local")).text).toBe("a static file"),
    async () => expect((await get("/local")).headers.location).toContain("/plain.txt"),
  );

  /** Whether the first of 20 events arrives apart from the last. */
  const arrivesApart = async () => {
    const chunks = (await (await open(url("/events?count=20"))).toArray()).map(String);
    expect(chunks.join("")).toContain('data: {"n":20}\n\n');
    return !chunks.find((chunk) => chunk.includes('"n":1}')).includes('"n":20}');
  };
  unless(
    "streaming",
    "events as they happen",
    async () => expect(await arrivesApart()).toBe(true),
    async () => expect(await arrivesApart()).toBe(false),
  );

  const basic = (password) => curl("/basic", "--basic", "-u", `ada:${password}`);
  if (has("headers")) {
    test('authentication and conditions: known limit "headers"', async () => {
      expect(await basic("pä:ss word")).toMatch(/^401/);
      expect((await get("/versioned", { headers: { "If-None-Match": '"v1"' } })).text).toBe("version one");
    });
    return;
  }

  unless(
    "basic",
    "curl --basic",
    async () =>
      expect([await basic("pä:ss word"), (await basic("wrong")).slice(-3)]).toEqual(['{"user":"ada"} 200', "401"]),
    async () => expect(await basic("pä:ss word")).toMatch(/ 401$/),
  );

  test("curl --digest and --oauth2-bearer", async () => {
    expect(await curl("/digest?a=%20", "--digest", "-u", "ada:pä:ss word")).toBe('{"user":"ada"} 200');
    expect(await curl("/digest", "--digest", "-u", "ada:wrong")).toMatch(/ 401$/);
    expect(await curl("/bearer", "--oauth2-bearer", "good-token")).toBe("true 200");
    expect(await curl("/bearer", "--oauth2-bearer", "wrong")).toMatch(/ 401$/);
  });

  test("HEAD, negotiation, a lost update, a gzip body and CORS", async () => {
    expect(await get("/big?size=9", { method: "HEAD" })).toMatchObject({ status: 200, text: "" });
    expect((await get("/negotiated", { headers: { Accept: "application/json" } })).text).toBe("json");
    expect((await get("/versioned", { body: "x", headers: { "If-Match": '"v0"' } })).status).toBe(412);
    expect((await get("/text", { body: gzipSync("zipped"), headers: { "Content-Encoding": "gzip" } })).text).toBe(
      "POST zipped",
    );
    const { headers } = await get("/cors", { headers: { Origin: "https://app.example" } });
    expect(headers["access-control-allow-origin"]).toBe("https://app.example");
  });

  const revalidate = () => get("/versioned", { headers: { "If-None-Match": '"v1"' } });
  const compressed = () => get("/compressed", { headers: { "Accept-Encoding": "gzip" } });
  if (has("conditional")) {
    test('a 304, compression and ranges: known limit "conditional"', async () => {
      expect([(await revalidate()).status, (await compressed()).bytes.length]).toEqual([200, 8000]);
      expect((await get(`/file?path=${getSite().script}`, { headers: { Range: "bytes=1-" } })).status).toBe(200);
    });
    return;
  }

  test("a 304, and compression", async () => {
    expect([(await revalidate()).status, gunzipSync((await compressed()).bytes).length]).toEqual([304, 8000]);
  });

  test("curl -C - resumes a download", async () => {
    const { state } = getSite();
    const content = randomBytes(1e6);
    writeFiles(state, { whole: content, partial: content.subarray(0, 300_000) });
    expect(await curl(`/file?path=${state}/whole`, "-C", "-", "-o", join(state, "partial"))).toBe(" 206");
    expect((await execute("cmp", ["whole", "partial"], { cwd: state })).code).toBe(0);
  });
}
