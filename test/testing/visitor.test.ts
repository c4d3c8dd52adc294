import { once } from "node:events";
import { createServer } from "node:http";
import { html, json, redirect, respond, router, task } from "typed-cgi";
import { visitor } from "typed-cgi/testing";
import { afterEach, expect, onTestFinished, test, vi } from "vitest";

afterEach(() => vi.useRealTimers());

const SCRIPT = "http://localhost/cgi-bin/script.cgi";
const note = task("note", async () => {});
const echo = async (request) =>
  json({
    method: request.method,
    path: request.env.path_info,
    query: request.env.query_string,
    url: request.url.href,
    type: request.header("content-type") ?? null,
    body: await request.text(),
    cookie: request.header("cookie") ?? "",
    authorization: request.header("authorization") ?? null,
  });
const app = (request) => {
  const { query, path } = request;
  if (path === "/set") return respond("").setHeader("Set-Cookie", query.getAll("cookie"));
  if (path === "/loop") return redirect(request.link("/loop"));
  if (path === "/go") return redirect(query.get("to") ?? request.link("/end"), Number(query.get("status") ?? 303));
  return echo(request);
};

test("redirects change the method and the body as Node's fetch does", async () => {
  const server = createServer(async (request, response) => {
    const [body, status] = [(await request.toArray()).join(""), Number(request.url.slice(1))];
    if (status) response.writeHead(status, { location: "/end" }).end();
    else response.end(JSON.stringify({ method: request.method, body, type: request.headers["content-type"] ?? null }));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  for (const status of [301, 302, 303, 307, 308]) {
    for (const method of ["POST", "PUT", "DELETE"]) {
      const request = { method, body: "text", headers: { "Content-Type": "text/plain" } };
      const expected = await (await fetch(`http://127.0.0.1:${server.address().port}/${status}`, request)).json();
      expect((await visitor(app).invoke({ ...request, url: `/go?status=${status}` })).json()).toMatchObject(expected);
    }
  }
});

test("a visit shows where it ended, and has the log and the tasks of each request", async () => {
  const page = await visitor(
    router({
      "POST /": async (request) => {
        await note.start(request, null);
        request.context.log("first");
        return redirect(request.link("/thanks"));
      },
      "GET /thanks": () => "Thank you",
    }),
  ).invoke({ url: "#top", form: { a: 1 } });
  expect([page.status, page.text(), page.url.href]).toEqual([200, "Thank you", `${SCRIPT}/thanks#top`]);
  expect([page.redirects.map(({ status }) => status), page.stderr]).toEqual([[303], expect.stringContaining("first")]);
  expect(await page.tasks()).toMatchObject([{ name: "note" }]);
});

test.each([
  ["/cgi-bin/script.cgi/x?y=1", "/x?y=1"],
  ["/cgi-bin/script.cgi", ""],
  ["/cgi-bin/script.cgi/", "/"],
  [`${SCRIPT}/x`, "/x"],
  ["/x", "/x"],
  ["edit", "/items/edit"],
  ["../é f", "/%C3%A9%20f"],
  ["?page=2&amp;q=a&copy=1", "/items/7?page=2&q=a&copy=1"],
  ["&#x2F;cgi-bin&#x2F;script.cgi&#47;x?a&#x3D;1", "/x?a=1"],
  ["", "/items/7?page=1"],
  [undefined, ""],
])("the link %j leads below the script to %j", async (url, expected) => {
  const ada = visitor(app);
  await ada.invoke({ url: "/items/7?page=1" });
  const page = await ada.invoke({ url });
  expect([page.url.href, page.json().url]).toEqual([SCRIPT + expected, SCRIPT + expected]);
  expect(page.json().path).toBe(decodeURI(expected.split("?")[0]));
});

test("a link is taken from a page as the html tag wrote it", async () => {
  const ada = visitor((request) => html`<a href="${`${request.link("/a b")}?x='&y=2`}">${request.query.get("y")}</a>`);
  const [, href] = /href="(.*?)"/.exec((await ada.invoke()).text());
  expect((await ada.invoke({ url: href })).text()).toContain(">2<");
});

test("it stops at a redirect that leaves the script, or when told to, and refuses such a link", async () => {
  const ada = visitor(app);
  for (const to of ["https://example.com/cgi-bin/script.cgi", "/", "/cgi-bin/script.cgi2", "mailto:a@example.com"]) {
    expect((await ada.invoke({ url: `/go?to=${to}` })).headers.get("location")).toBe(to);
  }
  const { headers } = await ada.invoke({ url: "/go", redirect: "manual" });
  expect((await ada.invoke({ url: headers.get("location") })).json().path).toBe("/end");
  await expect(ada.invoke({ url: "/cgi-bin/other.cgi" })).rejects.toThrow("outside this visitor's script");
  await expect(ada.invoke({ url: "../../x" })).rejects.toThrow("outside this visitor's script");
  await expect(ada.invoke({ url: "/loop" })).rejects.toThrow("More than 20 redirects");
});

test("cookies follow their path, scheme, host and age, and are one visitor's", async () => {
  const ada = visitor(app);
  const lines = ["a=1; Path=/", "b=2; Path=/cgi-bin/script.cgi/in", "c=3; Path=/; Secure", "d=4; Path=/; Max-Age=60"];
  const query = new URLSearchParams([...lines, "e=5; Domain=other.example"].map((line) => ["cookie", line]));
  await ada.invoke({ url: `https://shop.example/set?${query}` });
  const sent = async (url, headers?) => (await ada.invoke({ url, headers })).json().cookie;
  expect(await sent("/in/x")).toBe("b=2; a=1; c=3; d=4");
  expect(await sent("http://shop.example/", { Cookie: "own=0" })).toBe("own=0; a=1; d=4");
  expect(await sent("https://other.example/")).toBe("");
  vi.setSystemTime(Date.now() + 61_000);
  expect(await sent("https://shop.example/")).toBe("a=1; c=3");
  expect((await visitor(app).invoke({ url: "https://shop.example/" })).json().cookie).toBe("");
});

test("credentials stay with their origin", async () => {
  const arrives = async (to) =>
    (await visitor(app, { headers: { Authorization: "Bearer x" } }).invoke({ url: `/go?to=${to}` })).json();
  expect((await arrives(`${SCRIPT}/end`)).authorization).toBe("Bearer x");
  expect((await arrives("https://localhost/cgi-bin/script.cgi/end")).authorization).toBe(null);
});

test.each([
  [{ env: { SCRIPT_NAME: "/my shop" } }, { url: "/go" }, "http://localhost/my%20shop/end"],
  [{ env: { SCRIPT_NAME: "" } }, { url: "/go" }, "http://localhost/end"],
  [{ options: { mount: "/shop" } }, { url: "/go" }, "http://localhost/shop/end"],
  [{ env: { HTTPS: "on", HTTP_HOST: "a.example" } }, { url: "/go" }, "https://a.example/cgi-bin/script.cgi/end"],
  [{}, { env: { PATH_INFO: "/go", QUERY_STRING: "status=302", REQUEST_METHOD: "POST" } }, `${SCRIPT}/end`],
])("with %j, %j ends at %s", async (always, fixture, url) => {
  const page = await visitor(app, always).invoke(fixture);
  expect([page.url.href, page.json()]).toMatchObject([url, { url, method: "GET", path: "/end", query: "" }]);
});
