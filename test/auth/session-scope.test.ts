import { config, file, json, redirect, router, toResponse } from "typed-cgi";
import { sessions } from "typed-cgi/auth";
import { invoke, visitor } from "typed-cgi/testing";
import { afterEach, expect, test, vi } from "vitest";
import * as z from "zod";
import stored from "../fixtures/session-v1.json";

afterEach(() => vi.useRealTimers());

const SECRET = "s".repeat(32);
const make = (options = {}) =>
  sessions({ scope: "script", secrets: [SECRET], schema: z.object({ user: z.string() }), ...options });
const appWith = (login) =>
  router({
    "GET /": async (request) => json((await login.read(request))?.user ?? null),
    "POST /in": async (request) => login.write(redirect(request.link()), { user: await request.text() }),
    "POST /out": (request) => login.clear(redirect(request.link())),
  });
const at = (SCRIPT_NAME) => ({ env: { SCRIPT_NAME } });
const setCookieOf = async (app, fixture = {}) =>
  (await invoke(app, { url: "/in", body: "ada", ...fixture })).headers.getSetCookie()[0];

test("two scripts in one browser keep their logins apart", async () => {
  const browser = visitor(appWith(make()));
  const users = async () => [
    (await browser.invoke(at("/forum.cgi"))).json(),
    (await browser.invoke(at("/admin.cgi"))).json(),
  ];
  await browser.invoke({ url: "/in", body: "guest", ...at("/forum.cgi") });
  expect(await users()).toEqual(["guest", null]);
  await browser.invoke({ url: "/in", body: "root", ...at("/admin.cgi") });
  expect(await users()).toEqual(["guest", "root"]);
  await browser.invoke({ url: "/out", body: "", ...at("/forum.cgi") });
  expect(await users()).toEqual([null, "root"]);
});

test("a cookie that is renamed for another script does not open there, however alike the names", async () => {
  const app = appWith(make());
  const scripts = ["", "/a/b.cgi", "/a~b.cgi", "/a!007eb.cgi", "/a b;é=😀.cgi", "/A/b.cgi"];
  const cookies = await Promise.all([
    ...scripts.map((name) => setCookieOf(app, at(name))),
    setCookieOf(appWith(make({ scope: undefined }))),
  ]);
  const pairs = cookies.map((line) => line.split(";")[0].split("="));
  for (const [index, script] of scripts.entries()) {
    const opens = async ([, value]) =>
      (await invoke(app, { ...at(script), headers: { cookie: `${pairs[index][0]}=${value}` } })).json() !== null;
    expect(await Promise.all(pairs.map(opens))).toEqual(pairs.map((_pair, other) => other === index));
  }
});

test("secrets come from config, for each request, and open a version 1 cookie", async () => {
  const settings = config(z.object({ KEY: z.string().optional() }));
  const secrets = async (request) => [settings.read(request).KEY];
  const app = appWith(make({ secrets }));
  const ada = visitor(app, { env: { KEY: SECRET } });
  expect((await ada.invoke({ url: "/in", body: "ada" })).json()).toBe("ada");
  expect((await ada.invoke({ env: { KEY: "t".repeat(32) } })).json()).toBe(null);
  expect(await invoke(app, { url: "/in", body: "ada" })).toMatchObject({
    status: 500,
    stderr: expect.stringContaining("secret 1 is missing"),
  });

  vi.setSystemTime(stored.madeAt);
  const plain = sessions({ secrets, schema: z.any() });
  const fixture = { env: { KEY: stored.secret }, headers: { cookie: stored.cookie } };
  expect((await invoke(async (request) => json(await plain.read(request)), fixture)).json()).toEqual(stored.data);
});

test("a session that ends with the browser still expires", async () => {
  const app = appWith(make({ persistent: false, maxAge: 60 }));
  expect(await setCookieOf(app)).not.toMatch(/max-age|expires/i);
  const ada = visitor(app);
  expect((await ada.invoke({ url: "/in", body: "ada" })).json()).toBe("ada");
  vi.setSystemTime(Date.now() + 61_000);
  expect((await ada.invoke()).json()).toBe(null);
});

test("the cookie is set once, on a file too, and through middleware", async () => {
  const reply = await make().write(file("session-v1.json", { root: "test/fixtures" }), { user: "ada" });
  for (const _time of [1, 2]) {
    const result = await invoke((request) => toResponse(reply, request));
    expect([result.json(), result.headers.getSetCookie().length]).toEqual([stored, 1]);
    expect(result.headers.get("cache-control")).toBe("no-store");
  }
});

test.each([true, "Script", ""])("the scope %j is an error", async (scope) => {
  const { status, stderr } = await invoke(appWith(make({ scope })));
  expect([status, stderr]).toEqual([500, expect.stringContaining('scope must be "script"')]);
});
