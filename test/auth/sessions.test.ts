import { createDecipheriv, hkdfSync } from "node:crypto";
import { redirect } from "typed-cgi";
import { sameOrigin, serverUser, sessions } from "typed-cgi/auth";
import { invoke } from "typed-cgi/testing";
import { afterEach, describe, expect, test, vi } from "vitest";
import * as z from "zod";
import stored from "../fixtures/session-v1.json";
import { asJson, inspect } from "../support/inspect.js";

afterEach(() => vi.useRealTimers());

describe("sessions", () => {
  const [OLD, NEW] = ["o", "n"].map((letter) => letter.repeat(32));
  const make = (options = {}) => sessions({ secrets: [OLD], schema: z.object({ user: z.string() }), ...options });
  const written = (store, data = { user: "ada" }) => invoke(() => store.write("", data));
  const cookieOf = async (store) => (await written(store)).headers.getSetCookie()[0].split(";")[0];
  const read = (store, cookie) => inspect({ headers: { cookie } }, (request) => store.read(request));

  test("a cookie in format 1 opens", async () => {
    vi.setSystemTime(stored.madeAt);
    expect(await read(make({ secrets: [stored.secret], schema: z.any() }), stored.cookie)).toEqual(stored.data);
  });

  test("a new cookie opens by the steps in the manual, without the library", async () => {
    const [header, , ...rest] = (await cookieOf(make())).slice("session=".length).split(".");
    const [iv, text, tag] = rest.map((part) => Buffer.from(part, "base64url"));
    const key = Buffer.from(hkdfSync("sha256", OLD, "", "typed-cgi-session-1", 32));
    const cipher = createDecipheriv("aes-256-gcm", key, iv).setAAD(Buffer.from(header)).setAuthTag(tag);
    expect(JSON.parse(`${cipher.update(text)}${cipher.final()}`)).toMatchObject({
      data: { user: "ada" },
      aud: "session",
    });
  });

  test("survives a rotation, and a stranger's cookie of the same name", async () => {
    expect(await read(make({ secrets: [NEW, OLD] }), `session=other; ${await cookieOf(make())}`)).toEqual({
      user: "ada",
    });
    expect(await read(make(), await cookieOf(make({ secrets: [NEW, OLD] })))).toBeUndefined();
  });

  test("a tampered, renamed, outgrown or expired cookie is no session", async () => {
    const cookie = await cookieOf(make({ maxAge: 60 }));
    expect(await read(make(), `${cookie.slice(0, -30)}AAAA${cookie.slice(-26)}`)).toBeUndefined();
    expect(await read(make({ name: "admin" }), cookie.replace("session", "admin"))).toBeUndefined();
    expect(await read(make({ schema: z.object({ id: z.number() }) }), cookie)).toBeUndefined();
    vi.setSystemTime(Date.now() + 61_000);
    expect(await read(make(), cookie)).toBeUndefined();
  });

  test("does not put one user's cookie on a shared reply", async () => {
    const shared = redirect("/");
    await invoke(() => make().write(shared, { user: "ada" }));
    expect((await invoke(() => make().clear(shared))).headers.getSetCookie()).toEqual([
      expect.stringMatching(/^session=; Max-Age=0/),
    ]);
  });

  test.each([
    [{}, { user: "x".repeat(4000) }, "browsers keep at most 4096"],
    [{ schema: z.object({ at: z.date() }) }, { at: new Date() }, "does not fit its schema"],
    [{ secrets: [undefined] }, undefined, "missing or empty"],
    [{ secrets: [OLD, "short"] }, undefined, "secret 2 is too short"],
  ])("fault %# is a clear 500", async (options, data, message) => {
    expect(await written(make(options), data)).toMatchObject({ status: 500, stderr: expect.stringContaining(message) });
  });
});

test.each([
  ["Apache/2.4", "ada", false, 200],
  ["Apache/2.4", "", false, 403],
  ["nginx/1.22.1", "ada", false, 403],
  ["nginx/1.22.1", "ada", true, 200],
  ["SimpleHTTP/0.6 Python/3.11.2", "ada", false, 403],
  ["Unheard of", "ada", false, 403],
])("serverUser on %s with the user %j and trustHost %s", async (software, user, trustHost, status) => {
  const env = { SERVER_SOFTWARE: software, REMOTE_USER: user, AUTH_TYPE: "Basic" };
  expect(
    (
      await invoke(
        asJson((request) => serverUser(request, { trustHost })),
        { env },
      )
    ).status,
  ).toBe(status);
});

test.each([
  ["GET", { "sec-fetch-site": "cross-site" }, 200],
  ["POST", {}, 200],
  ["POST", { "sec-fetch-site": "same-origin" }, 200],
  ["POST", { "sec-fetch-site": "same-site", origin: "https://shop.example" }, 403],
  ["POST", { "sec-fetch-site": "cross-site", origin: "https://friend.example" }, 200],
  ["PUT", { origin: "https://shop.example" }, 200],
  ["PUT", { origin: "http://shop.example" }, 403],
  ["PUT", { origin: "https://shop.example:8443" }, 403],
  ["DELETE", { origin: "null" }, 403],
])("sameOrigin with %s %j", async (method, headers, status) => {
  const app = sameOrigin(() => "ok", { trustedOrigins: ["https://friend.example"] });
  expect((await invoke(app, { method, url: "https://shop.example/", headers })).status).toBe(status);
});

test("no two cookies share an IV", async () => {
  const login = sessions({ secrets: ["s".repeat(32)], schema: z.object({}) });
  const ivs = new Set();
  for (let n = 0; n < 300; n++) {
    const { headers } = await invoke(() => login.write("in", {}));
    ivs.add(/\.\.([\w-]{16})\./.exec(headers.get("set-cookie"))[1]);
  }
  expect(ivs.size).toBe(300);
});
