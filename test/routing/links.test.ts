import { appLinks, json, linkTo, router } from "typed-cgi";
import { invoke } from "typed-cgi/testing";
import { expect, test } from "vitest";

const SCRIPT = "/cgi-bin/script.cgi";
const params = (_request, values) => json(values);

/** What `make` gives inside a nested router, and the app. */
async function linkFrom(make, fixture = {}) {
  const app = router({
    "GET /": params,
    "GET /items/:id": params,
    "GET /files/*name": params,
    "/users/:user/*": router({ "GET /": params, "GET /posts/:id": params, "GET /here": make }),
  });
  return { app, result: await invoke(app, { url: "/users/Zo%C3%AB%20K/here", ...fixture }) };
}

test.each([
  ["GET /posts/:id", { id: 7 }, "/users/Zo%C3%AB%20K/posts/7"],
  ["GET /", undefined, "/users/Zo%C3%AB%20K"],
  ["GET /items/:id", { id: new Date(0) }, "/items/1970-01-01T00:00:00.000Z"],
  ["GET /files/*name", { name: "a b/c" }, "/files/a%20b/c"],
  ["GET /files/*name", { name: "" }, "/files"],
  ["/users/:user/*", { user: 0, "*": "posts/1" }, "/users/0/posts/1"],
])("a link to %s with %j", async (pattern, values, expected) => {
  const { result } = await linkFrom((request) => linkTo(request, pattern, values, { tab: "a&b" }));
  expect(result.text()).toBe(`${SCRIPT}${expected}?tab=a%26b`);
});

test.each(["a?b#c", "100%", "%2F", ":id", "$&", "*", "...", "a\\b", "日本 +"])(
  "the value %j comes back",
  async (id) => {
    const { app, result } = await linkFrom((request) => linkTo(request, "GET /items/:id", { id }));
    expect((await invoke(app, { url: result.text().slice(SCRIPT.length) })).json()).toEqual({ id });
  },
);

test.each([
  ...["a/b", "", ".", "..", undefined].map((id) => ["GET /items/:id", { id }, "cannot carry"]),
  ...["../a", "a//b", "a/..", "/a"].map((name) => ["GET /files/*name", { name }, "cannot carry"]),
  ["GET /posts", {}, "no router"],
])("a link to %s with %j would lead elsewhere, and is refused", async (pattern, values, words) => {
  const { result } = await linkFrom((request) => linkTo(request, pattern, values));
  expect([result.status, result.stderr]).toEqual([500, expect.stringContaining(words)]);
});

test("appLinks starts from the top, wherever it is used, and follows a rewrite", async () => {
  const make = (request) => appLinks(request)("GET /") + appLinks(request)("GET /users/:user", { user: "ada" });
  expect((await linkFrom(make)).result.text()).toBe(`${SCRIPT}${SCRIPT}/users/ada`);
  const env = { REQUEST_URI: "/shop/users/Zo%C3%AB%20K/here" };
  expect((await linkFrom(make, { env })).result.text()).toBe("/shop//shop/users/ada");
});

test("a 405 logs a method that may be misspelt, and none of WebDAV's", async () => {
  const app = router({ "GTE /a": params, "PROPFIND /b": params, "MKCOL /b": params });
  const [typo, dav] = [await invoke(app, { url: "/a" }), await invoke(app, { url: "/b" })];
  expect([typo.status, typo.stderr, dav.status, dav.stderr]).toEqual([
    405,
    expect.stringContaining('"GTE /a"'),
    405,
    "",
  ]);
  expect((await invoke(app, { method: "PROPFIND", url: "/b" })).status).toBe(200);
});
