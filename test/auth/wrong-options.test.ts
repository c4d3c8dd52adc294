import { cacheControl, checkPreconditions, cors, file, respond } from "typed-cgi";
import { basicAuth, bearerAuth, digestAuth, htpasswd, jwtAuth, serverUser, sessions, signJwt } from "typed-cgi/auth";
import { invoke } from "typed-cgi/testing";
import { describe, expect, test } from "vitest";
import * as z from "zod";
import { asJson } from "../support/inspect.js";

const key = "k".repeat(32);
const basic = (pair) => ({ authorization: `Basic ${btoa(pair)}` });
const ok = () => "ok";

describe("cors", () => {
  const FRIEND = "https://friend.example";
  const allowed = async (options, origin) =>
    (await invoke(cors(ok, options), { headers: { origin } })).headers.get("access-control-allow-origin");

  test.each([
    FRIEND,
    async (origin) => origin === FRIEND,
    (origin) => origin.match(/^https:\/\/friend\.example$/),
    (origin) => [FRIEND].filter((known) => known === origin),
    (origin) => ["friend.example"].find((host) => origin.endsWith(`/${host}`)),
    (origin) => ["", FRIEND].indexOf(origin),
    () => FRIEND,
    async () => [FRIEND],
  ])("origins %# admits the friend alone", async (origins) => {
    expect([await allowed({ origins }, FRIEND), await allowed({ origins }, "https://a.example")]).toEqual([
      FRIEND,
      null,
    ]);
  });

  test.each([[{ origins: "https://*.example.com" }], [{ origins: /a/ }], [{ origin: FRIEND }], [[FRIEND]], [FRIEND]])(
    "refuses the options %j",
    (options) => expect(() => cors(ok, options)).toThrow(/origin|options/),
  );

  test.each([
    ["false", null],
    ["true", "true"],
  ])("reads credentials: %j", async (credentials, expected) => {
    const { headers } = await invoke(cors(ok, { origins: [FRIEND], credentials }), { headers: { origin: FRIEND } });
    expect(headers.get("access-control-allow-credentials")).toBe(expected);
  });
});

test.each([
  ["htpasswd, not called", htpasswd],
  ["a lookup in a plain object", (user) => ({})[user]],
  ["a lookup of __proto__", () => Object.prototype],
  ["indexOf", (user) => ["ada"].indexOf(user)],
  ["a failed fetch", async () => new Response("", { status: 401 })],
  ["a generator", function* () {}],
])("verify as %s lets nobody in", async (_name, verify) => {
  const guard = asJson(async (request) => Boolean(await basicAuth(request, { realm: "r", verify })));
  expect((await invoke(guard, { headers: basic("constructor:x") })).status).toBe(401);
});

const digest = (options) => (request) =>
  digestAuth(request, { realm: "r", secret: key, users: { a: "b" }, ...options });
const jwt = (options) => (request) => jwtAuth(request, { key, algorithms: ["HS256"], ...options });
const signing =
  (options, claims = {}) =>
  () =>
    signJwt(claims, { key, algorithm: "HS256", ...options });

test.each([
  ["users must be", (request) => basicAuth(request, { realm: "r", users: "ada:secret" })],
  ["users must be", digest({ users: ["ada:secret"] })],
  ["missing or empty", (request) => bearerAuth(request, { tokens: [`${undefined}`] })],
  ["nonceLifetime must be", digest({ nonceLifetime: "5m" })],
  ["algorithms must list", digest({ algorithms: ["SHA-512"] })],
  ["trustHost must be", (request) => serverUser(request, { trustHost: async () => false })],
  ["roles must be", jwt({ roles: [""] })],
  ["audience must be", jwt({ audience: [undefined] })],
  ["given but empty", jwt({ audience: [""] })],
  ["maxAge must be", jwt({ maxAge: Number.NaN })],
  ["clockTolerance must be", jwt({ clockTolerance: Infinity })],
  ['It is called "audience"', jwt({ aud: "shop" })],
  ['It is called "roles"', jwt({ role: "admin" })],
  ["must be a secret or a key", jwt({ key: Promise.resolve(key) })],
  ["expiresIn must be", signing({ expiresIn: "1h" })],
  ["milliseconds", signing({}, { exp: Date.now() })],
  ["exp claim must be", signing({}, { exp: null })],
  ["claims must be", signing({}, Promise.resolve({}))],
  ["maxAge must be", () => sessions({ secrets: [key], schema: z.any(), maxAge: "1h" }).write("", {})],
  ["root must be", () => file("/etc/passwd", { root: undefined })],
  ["options must be", () => file("/etc/passwd", "/srv")],
  ["headers must be", () => respond("", { headers: new Map([["Content-Security-Policy", "sandbox"]]) })],
  ["await it", (request) => checkPreconditions(request, { etag: Promise.resolve(1) })],
])("fault %# is a 500, and the log says: %s", async (message, use) => {
  expect(await invoke(asJson(use), { headers: basic("0:a") })).toMatchObject({
    status: 500,
    stderr: expect.stringContaining(message),
  });
});

test("a value with one clear meaning has it", async () => {
  const token = await signing({ expiresIn: "60" }, { iat: 1, roles: ["a"] })();
  const status = async (use, env = {}) =>
    (await invoke(asJson(use), { env, headers: { authorization: `Bearer ${token}` } })).status;
  expect(JSON.parse(atob(token.split(".")[1])).exp - Date.now() / 1000).toBeLessThanOrEqual(60);
  expect(await status(jwt({ clockTolerance: "30s", roles: "a", rolesClaim: async ({ roles }) => roles }))).toBe(200);
  expect(await status(jwt({ maxAge: "1h" }))).toBe(401);
  const env = { SERVER_SOFTWARE: "nginx", REMOTE_USER: "ada" };
  expect(await status((request) => serverUser(request, { trustHost: "false" }), env)).toBe(403);
  expect(await status((request) => serverUser(request, { trustHost: "1" }), env)).toBe(200);
  expect(await status(digest({ nonceLifetime: "300" }))).toBe(401);
  expect(cacheControl({ public: 0, private: 1 })).toBe("private");
});

describe("run", () => {
  const crash = () => {
    throw new Error("the cause");
  };
  test.each([
    ["false", false],
    ["0", false],
    ["app:*", false],
    ["true", true],
  ])("reads debug: %j", async (debug, isShown) => {
    expect((await invoke(crash, { options: { debug } })).text().includes("the cause")).toBe(isShown);
  });

  test.each([
    { debug: () => false },
    { limits: 1000 },
    { headers: new Map() },
    { headers: { A: Promise.resolve("") } },
  ])("refuses the options %j", (options) => expect(invoke(ok, { options })).rejects.toThrow("must be"));

  test("an unset variable removes no default header", async () => {
    const { headers } = await invoke(ok, { options: { headers: { "X-Content-Type-Options": undefined } } });
    expect(headers.get("x-content-type-options")).toBe("nosniff");
  });
});

describe("cookies", () => {
  const set = (name, attributes, url) => invoke(() => respond("").setCookie(name, "v", attributes), { url });
  test.each([
    ["a", { secure: null, httpOnly: null, sameSite: null, path: null }, "https://a.example/", "Lax"],
    ["a", { secure: "", httpOnly: "", sameSite: "" }, "https://a.example/", "Lax"],
    ["a", { sameSite: "None" }, "/", "None"],
    ["a", { partitioned: 1 }, "/", "Lax"],
    ["__Http-a", {}, "/", "Lax"],
  ])("%s with %j is protected", async (name, attributes, url, site) => {
    expect((await set(name, attributes, url)).headers.get("set-cookie").split("; ")).toEqual(
      expect.arrayContaining(["Path=/", "HttpOnly", "Secure", `SameSite=${site}`]),
    );
  });

  test.each([
    ["__Http-a", { secure: false }, "must be Secure"],
    ["__Host-a", { secure: 0 }, "must be Secure"],
    ["__http-a", { httpOnly: false }, "must be HttpOnly"],
    ["__Host-Http-a", { httpOnly: false }, "must be HttpOnly"],
    ["a", 3600, "must be an object"],
  ])("%s with %j is an error", async (name, attributes, message) => {
    expect((await set(name, attributes)).stderr).toContain(message);
  });
});
