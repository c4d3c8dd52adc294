import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { basicAuth, bearerAuth, digestAuth, htpasswd } from "typed-cgi/auth";
import { invoke } from "typed-cgi/testing";
import { afterEach, describe, expect, test, vi } from "vitest";
import { damaged, latin1, SEEDED } from "../support/bodies.js";
import { asJson } from "../support/inspect.js";
import { writeFiles } from "../support/processes.mjs";
import { scratch } from "../support/scratch.js";

const PASSWORD = "pä:ss word";
const SECRET = "0123456789abcdef0123456789abcdef";
const users = { ada: PASSWORD };
const basic = (pair, encoding = "utf8") => `Basic ${Buffer.from(pair, encoding).toString("base64")}`;
const attempt = (guard, options, authorization?, fixture = {}) =>
  invoke(
    asJson((request) => guard(request, { realm: "r", ...options })),
    { headers: authorization ? { authorization } : {}, ...fixture },
  );
afterEach(() => vi.useRealTimers());

describe("Basic", () => {
  test.each([
    basic(`ada:${PASSWORD}`),
    basic(`ada:${PASSWORD}`, "latin1"),
    basic(`ada:${PASSWORD}`.normalize("NFD")),
    basic(`ada:${PASSWORD}`).replace("Basic", "bASIC "),
  ])("accepts %s", async (header) =>
    expect((await attempt(basicAuth, { users }, header)).json()).toEqual({ user: "ada" }),
  );

  test.each([
    undefined,
    basic("ada:wrong"),
    basic("ada:"),
    basic("nobody:"),
    basic("constructor:"),
    basic("__proto__:[object Object]"),
    basic("ada"),
    "Basic !",
    "Bearer x",
  ])("challenges %s", async (header) => {
    const { status, headers } = await attempt(basicAuth, { users, realm: 'a "b"' }, header);
    expect([status, headers.get("www-authenticate")]).toEqual([401, 'Basic realm="a \\"b\\"", charset="UTF-8"']);
  });

  test("returns what verify found, and denies on anything that is not a finding", async () => {
    expect((await attempt(basicAuth, { verify: async () => ({ id: 7 }) }, basic("a:b"))).json()).toEqual({ id: 7 });
    for (const result of [false, null, undefined, 0, [], new Error("no")]) {
      expect((await attempt(basicAuth, { verify: () => result }, basic("a:b"))).status).toBe(401);
    }
  });

  test("finds credentials after internal redirects", async () => {
    const env = { REDIRECT_REDIRECT_HTTP_AUTHORIZATION: basic(`ada:${PASSWORD}`), HTTP_AUTHORIZATION: "" };
    expect((await attempt(basicAuth, { users }, undefined, { env })).status).toBe(200);
  });

  test.each([
    ["Apache", "CGIPassAuth On"],
    ["TOMCAT", "envHttpHeaders"],
  ])("on %s the log names %s", async (software, setting) => {
    const result = await attempt(basicAuth, { users }, undefined, { env: { SERVER_SOFTWARE: software } });
    expect([result.stderr.includes(setting), result.raw.includes(setting)]).toEqual([true, false]);
  });
});

describe("htpasswd", () => {
  const text = readFileSync(new URL("../fixtures/htpasswd", import.meta.url), "utf8");
  const folder = scratch();
  const windows = `\ufeff${text.split("\n").slice(1).join(" \r\n\r\n")}`;
  writeFiles(folder, { plain: text, windows, wide: Buffer.from(windows, "utf16le"), legacy: latin1(text), empty: "" });
  const logIn = (file, pair) => attempt(basicAuth, { verify: htpasswd(join(folder, file)) }, basic(pair));

  test.each(["plain", "windows", "wide", "legacy"])("reads a %s file", async (file) => {
    for (const user of ["bcrypt", "apr1", "sha1"]) {
      expect([(await logIn(file, `${user}:${PASSWORD}`)).status, (await logIn(file, `${user}:wrong`)).status]).toEqual([
        200, 401,
      ]);
    }
    expect((await logIn(file, `unknown:${PASSWORD}`)).status).toBe(401);
  });

  test.each([
    ["sha512", "SHA-512 crypt"],
    ["des", "DES crypt"],
    ["plain", "plain text"],
  ])("denies %s, and names it in the log", async (user, kind) => {
    const { status, stderr } = await logIn("plain", `${user}:${PASSWORD}`);
    expect([status, stderr.includes(kind), stderr.includes("pä")]).toEqual([401, true, false]);
  });

  test("an empty file denies, and says so in the log", async () => {
    expect(await logIn("empty", "a:b")).toMatchObject({ status: 401, stderr: expect.stringContaining("no entries") });
  });

  test("a missing file is a 500", async () => expect((await logIn("missing", "a:b")).status).toBe(500));
});

describe("Bearer", () => {
  test.each([
    ["bearer second-token", 200, null],
    [undefined, 401, 'Bearer realm="r"'],
    ["Bearer second-toke", 401, expect.stringContaining('error="invalid_token"')],
    ["Bearer two tokens", 400, expect.stringContaining('error="invalid_request"')],
    ["Bearer", 400, expect.stringContaining('error="invalid_request"')],
  ])("%s", async (header, ...expected) => {
    const { status, headers } = await attempt(bearerAuth, { tokens: ["first-token", "second-token"] }, header);
    expect([status, headers.get("www-authenticate")]).toEqual(expected);
  });
});

describe("Digest", () => {
  const hash = (algorithm, text) => createHash(algorithm.replace("-", "")).update(text).digest("hex");
  const options = { secret: SECRET, users };
  async function answer({
    algorithm = "SHA-256",
    user = "ada",
    password = PASSWORD,
    uri = "/cgi-bin/script.cgi",
    nonce = "",
  } = {}) {
    nonce ||= /nonce="([^"]+)"/.exec((await attempt(digestAuth, options)).raw)[1];
    const response = hash(
      algorithm,
      `${hash(algorithm, `${user}:r:${password}`)}:${nonce}:00000001:c:auth:${hash(algorithm, `GET:${uri}`)}`,
    );
    return `Digest username="${user}", realm="r", uri="${uri}", algorithm=${algorithm}, nonce="${nonce}", nc=00000001, cnonce="c", qop=auth, response="${response}"`;
  }

  test.each([
    ["SHA-256", "sha256"],
    ["MD5", "md5"],
  ])("accepts %s, by password or stored hash", async (algorithm, key) => {
    const stored = { ...options, users: { ada: { [key]: hash(algorithm, `ada:r:${PASSWORD}`) } } };
    for (const given of [options, stored])
      expect((await attempt(digestAuth, given, await answer({ algorithm }))).json()).toEqual({ user: "ada" });
    expect((await attempt(digestAuth, stored)).raw.match(/algorithm=[\w-]+/g)).toEqual([`algorithm=${algorithm}`]);
  });

  test.each([
    [{ password: "wrong" }, 401, false],
    [{ user: "constructor", password: "" }, 401, false],
    [{ nonce: `${Date.now()}.forged.nonce` }, 401, true],
    [{ uri: "/cgi-bin/script.cgi?other" }, 400, false],
  ])("refusal %#", async (changes, ...expected) => {
    const result = await attempt(digestAuth, options, await answer(changes));
    expect([result.status, result.raw.includes("stale=true")]).toEqual(expected);
  });

  test("an expired nonce is stale", async () => {
    const header = await answer();
    vi.setSystemTime(Date.now() + 301_000);
    expect((await attempt(digestAuth, options, header)).raw).toContain("stale=true");
  });

  test("damaged credentials are never a 500", async () => {
    const guards = [
      [digestAuth, options, await answer()],
      [basicAuth, { users }, basic("ada:x")],
      [bearerAuth, { tokens: [SECRET] }, "Bearer abc"],
    ];
    for (const [guard, given, header] of guards) {
      const property = fc.asyncProperty(
        damaged(Buffer.from(header)),
        async (bytes) => (await attempt(guard, given, String(bytes))).status < 500,
      );
      await expect(fc.assert(property, SEEDED)).resolves.toBeUndefined();
    }
  });
});

test.each([
  [basicAuth, { users: { ada: undefined } }, basic("ada:")],
  [basicAuth, { users: { ada: "" } }, basic("ada:")],
  [basicAuth, {}, basic("ada:")],
  [bearerAuth, { tokens: [undefined] }, "Bearer undefined"],
  [bearerAuth, { tokens: ["tiny"] }, "Bearer tiny"],
  [bearerAuth, { tokens: [`${SECRET}\n`] }, `Bearer ${SECRET}`],
  [bearerAuth, { tokens: [] }, undefined],
  [digestAuth, { users, secret: "tiny" }, undefined],
  [digestAuth, { users: { ada: { md5: "" } }, secret: SECRET }, undefined],
])("misconfiguration %# is a logged 500", async (guard, options, header) => {
  const { status, stderr } = await attempt(guard, options, header);
  expect([status, stderr.includes(guard.name), stderr.includes("tiny")]).toEqual([500, true, false]);
});
