import { Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import * as cgi from "typed-cgi";
import { cacheControl, events, html, json, localRedirect, redirect, respond } from "typed-cgi";
import { invoke } from "typed-cgi/testing";
import { describe, expect, test } from "vitest";

const sent = (reply, fixture?) => invoke(() => reply, fixture);
const failure = async (handler, fixture?) => {
  const { status, stderr } = await invoke(handler, fixture);
  return `${status} ${stderr}`;
};

describe("the wire", () => {
  test("starts with Status, uses CRLF, and counts bytes", async () => {
    expect((await sent("é")).raw).toBe(
      "Status: 200 OK\r\nContent-Type: text/plain; charset=utf-8\r\nX-Content-Type-Options: nosniff\r\nContent-Length: 2\r\n\r\né",
    );
  });

  test.each([
    [html`<p>`, "text/html; charset=utf-8"],
    [json(1), "application/json"],
    [respond(new Uint8Array(1)), "application/octet-stream"],
    [respond("", { headers: { "content-type": "text/css" } }), "text/css"],
  ])("reply %# has its type", async (reply, type) =>
    expect((await sent(reply)).headers.get("content-type")).toBe(type),
  );

  test.each([
    [respond("body"), "HEAD", 200, "4"],
    [respond(null), "GET", 204, null],
    [respond("body", { status: 304 }), "GET", 304, null],
    [respond("body", { status: 205 }), "GET", 205, "0"],
  ])("case %# has no body", async (reply, method, status, length) => {
    const result = await sent(reply, { method });
    expect([result.status, result.headers.get("content-length"), result.text()]).toEqual([status, length, ""]);
  });

  test("default headers yield to the response's own, which is not changed", async () => {
    const shared = respond("x").setHeader("x-a", "own");
    const { headers } = await sent(shared, {
      options: { headers: { "X-A": "default", "X-B": "b", "X-Content-Type-Options": "" } },
    });
    expect(["x-a", "x-b", "x-content-type-options"].map((name) => headers.get(name))).toEqual(["own", "b", null]);
    expect(shared.header("x-b")).toBeUndefined();
  });

  test.each([
    () => respond("").setHeader("X", "a\r\nSet-Cookie: secret"),
    () => respond("").setHeader("X\nY", "a"),
    () => respond("").setHeader("Status", "200"),
    () => respond("", { status: 99 }),
    () => respond("").setHeader("Location", "/internal"),
    () => redirect("/a\nb"),
    () => respond({ a: 1 }),
    () => json(undefined),
    () => new Response("x"),
  ])("mistake %# is a 500", async (handler) => {
    const result = await failure(handler);
    expect(result).toMatch(/^500 typed-cgi: .*(Type|Range)Error/);
    expect(result).not.toContain("secret");
  });

  test("redirects", async () => {
    const result = await sent(redirect("/café x?q=100%&r=%41"));
    expect([result.status, result.headers.get("location")]).toEqual([303, "/caf%C3%A9%20x?q=100%25&r=%41"]);
    expect((await sent(localRedirect("/other"))).raw).toBe("Location: /other\r\n\r\n");
  });

  test("NPH output is a whole HTTP response", async () => {
    expect((await sent("x", { options: { nph: true } })).raw).toMatch(
      /^HTTP\/1\.1 200 OK\r\nDate: .+\r\nConnection: close\r\n/,
    );
  });

  test("cacheControl", () => {
    expect(cacheControl({ public: true, maxAge: 0, sharedMaxAge: 5, staleWhileRevalidate: 9, immutable: false })).toBe(
      "public, max-age=0, s-maxage=5, stale-while-revalidate=9",
    );
  });
});

describe("cookies", () => {
  const line = async (set, url = "/") => (await sent(set(respond("")), { url })).headers.getSetCookie()[0];

  test("have safe defaults", async () => {
    expect(await line((response) => response.setCookie("a", "é;"))).toBe("a=%C3%A9%3B; Path=/; HttpOnly; SameSite=Lax");
    expect(await line((response) => response.setCookie("a", "1"), "https://example.com/")).toMatch(/; Secure$/);
    expect(
      await line((response) => response.setCookie("a", "1", { secure: false }), "https://example.com/"),
    ).not.toContain("Secure");
    expect(
      await line((response) => response.setCookie("__Host-a", "1", { partitioned: true, sameSite: "none" })),
    ).toContain("Secure; Partitioned; SameSite=None");
    expect(await line((response) => response.deleteCookie("a"))).toMatch(/^a=; Max-Age=0; .*1970/);
  });

  test.each([
    ["__Host-a", "", { path: "/x" }],
    ["__Host-a", "", { domain: "example.com" }],
    ["__Secure-a", "", { secure: false }],
    ["a", "", { sameSite: "none", secure: false }],
    ["a", "x".repeat(4096), {}],
    ["a\r\nb", "", {}],
  ])("case %#, which a browser would drop, is refused", (name, value, attributes) => {
    expect(() => respond("").setCookie(name, value, attributes)).toThrow(/cookie|name/);
  });
});

describe("exceptions", () => {
  const thrown = (error, accept?, options?) =>
    invoke(() => Promise.reject(error), { headers: accept ? { accept } : {}, options });
  const classes = Object.entries(cgi).filter(
    ([name, value]) =>
      value.prototype instanceof cgi.HttpException && !/^(Redirection|(Client|Server|Validation)Error)$/.test(name),
  );

  test.each(classes)("%s sends the status that it is named for", async (name, Class) => {
    const error = name === "MethodNotAllowed" ? new Class(["GET"]) : new Class("/x");
    const phrase = /^Status: \d+ (.*)\r/.exec((await thrown(error)).raw)[1];
    expect(phrase.replaceAll(" ", "").toLowerCase()).toBe(name.toLowerCase());
    expect(error).toBeInstanceOf(
      [cgi.HttpException, cgi.Redirection, cgi.ClientError, cgi.ServerError][Math.floor(error.status / 100) - 2],
    );
  });

  test.each([
    [new cgi.SeeOther("/é"), "location", "/%C3%A9"],
    [new cgi.MethodNotAllowed(["GET", "PUT"]), "allow", "GET, PUT"],
    [new cgi.Unauthorized("Basic"), "www-authenticate", "Basic"],
    [new cgi.TooManyRequests(undefined, { retryAfter: 5 }), "retry-after", "5"],
  ])("case %# carries its header", async (error, name, value) =>
    expect((await thrown(error)).headers.get(name)).toBe(value),
  );

  test("come as JSON, HTML or text", async () => {
    const error = new cgi.ValidationError([{ path: "a", message: "<bad>" }]);
    const problem = await thrown(error, "application/json, text/plain, */*");
    expect(problem.headers.get("content-type")).toBe("application/problem+json");
    expect(problem.json()).toMatchObject({ status: 400, title: "Bad Request", issues: error.issues });
    expect((await thrown(error, "text/html,*/*;q=0.8")).text()).toContain("<code>a</code> &lt;bad&gt;");
    expect((await thrown(error, "*/*")).text()).toBe("400 Bad Request\nThe input is not valid.\na: <bad>\n");
  });

  test.each(["application/json", "text/html", "*/*"])(
    "the cause of a 5xx is logged and not shown as %s",
    async (accept) => {
      for (const error of [
        new Error("outer", { cause: new Error("inner") }),
        new cgi.BadGateway("outer", { cause: "inner" }),
      ]) {
        const result = await thrown(error, accept);
        expect(result.raw).not.toMatch(/outer|inner/);
        expect(result.stderr).toMatch(/outer[\s\S]*inner/);
        expect((await thrown(error, accept, { debug: true })).text()).toContain("outer");
      }
    },
  );

  test("a log entry hides credentials, and cannot be forged", async () => {
    const headers = { authorization: "Bearer top-secret-token", cookie: "id=private-cookie" };
    const { stderr } = await invoke(
      () => Promise.reject(new Error("top-secret-token private-cookie\ntyped-cgi: \x1b[2J")),
      { headers },
    );
    expect(stderr).toContain("[hidden] [hidden]\n  typed-cgi: \\x1b[2J");
  });

  test("status pages go by code, then class, and keep the status and headers", async () => {
    const statusPages = { 404: cgi.template("<p>{{status}} {{message}}"), "4xx": ({ title }) => title };
    expect(
      await thrown(new cgi.NotFound("<x>"), "text/html", { statusPages }).then((result) => [
        result.status,
        result.text(),
      ]),
    ).toEqual([404, "<p>404 &lt;x&gt;"]);
    const other = await thrown(new cgi.Unauthorized("Basic"), undefined, { statusPages });
    expect([other.status, other.text(), other.headers.get("www-authenticate")]).toEqual([401, "Unauthorized", "Basic"]);
    expect((await thrown(new cgi.NotFound(), "application/json", { statusPages })).json().status).toBe(404);
  });

  test("onError sees only unexpected errors, and may reply", async () => {
    const options = { onError: (error) => `sorry: ${error}` };
    expect(await thrown("oops", undefined, options).then((result) => [result.status, result.text()])).toEqual([
      500,
      "sorry: oops",
    ]);
    expect((await thrown(new cgi.Gone(), undefined, options)).status).toBe(410);
  });

  test("a timeout is a 504, and aborts the signal", async () => {
    let signal;
    const hang = (request) => new Promise(() => ({ signal } = request));
    expect(await failure(hang, { options: { timeout: 20 } })).toMatch(/^504 .*timeout option/);
    expect(signal.aborted).toBe(true);
  });
});

describe("streams", () => {
  async function* failing(...chunks) {
    yield* chunks;
    throw new Error("broke");
  }

  test("a failure before the first chunk is a 500, and after it is only logged", async () => {
    expect(await failure(() => respond(failing()))).toMatch(/^500 .*broke/);
    const late = await sent(respond(failing("a", html`<b>`)));
    expect([late.status, late.text()]).toEqual([200, "a<b>"]);
    expect(late.stderr).toContain("broke");
  });

  test("one that HEAD leaves unread is closed", async () => {
    const source = Readable.from(["x"]);
    await sent(respond(source), { method: "HEAD" });
    expect(source.destroyed).toBe(true);
  });

  test("one that outruns its Content-Length is cut off and logged", async () => {
    const result = await sent(respond(Readable.from(["ab", "cd"]), { headers: { "Content-Length": "3" } }));
    expect([result.text(), result.stderr]).toEqual(["ab", expect.stringContaining("Content-Length")]);
  });

  test("events keep their text in the data field, and fill silence with comments", async () => {
    async function* source() {
      yield "a\nevent: b\r";
      await sleep(60);
      yield { event: "tick", id: 1, data: { n: 1 } };
    }
    expect((await sent(events(source(), { keepAlive: 10 }))).text()).toMatch(
      /^(:\n\n)+data: a\ndata: event: b\ndata: \n\n(:\n\n)+event: tick\nid: 1\ndata: \{"n":1\}\n\n$/,
    );
    expect((await sent(events([{ event: "a\nb", data: "" }]))).stderr).toContain("line break");
  });
});
