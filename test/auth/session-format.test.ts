import { hkdfSync } from "node:crypto";
import fc from "fast-check";
import { EncryptJWT, jwtDecrypt } from "jose";
import { sessions } from "typed-cgi/auth";
import { invoke } from "typed-cgi/testing";
import { expect, test } from "vitest";
import * as z from "zod";
import { SEEDED } from "../support/bodies.js";
import { inspect } from "../support/inspect.js";

const secret = "é".repeat(16);
const typ = "typed-cgi-session-1";
const key = new Uint8Array(hkdfSync("sha256", secret, "", typ, 32));
const store = sessions({ secrets: [secret], schema: z.any() });
const read = (value) => inspect({ headers: { cookie: `session=${value}` } }, (request) => store.read(request));
const write = async (data) => /=([^;]+)/.exec((await invoke(() => store.write("", data))).headers.get("set-cookie"))[1];
const byJose = (claims, header = {}) =>
  new EncryptJWT({ data: 1, aud: "session", exp: 2 ** 33, ...claims })
    .setProtectedHeader({ typ, enc: "A256GCM", alg: "dir", ...header })
    .encrypt(key);

test("jose opens our cookies, and we open jose's", () =>
  fc.assert(
    fc.asyncProperty(fc.string({ unit: "binary" }), async (data) => {
      expect((await jwtDecrypt(await write(data), key, { typ, audience: "session" })).payload.data).toBe(data);
      expect(await read(await byJose({ data }))).toBe(data);
    }),
    { ...SEEDED, numRuns: 30 },
  ));

test.each([[{ exp: undefined }], [{ exp: 1 }], [{ nbf: 2 ** 32 }], [{ aud: "other" }], [{}, { typ: "JWT" }]])(
  "a cookie with the right key and %j %j is no session",
  async (claims, header) => expect(await read(await byJose(claims, header))).toBeUndefined(),
);

test("a cookie that is cut short or changed anywhere is no session", async () => {
  const cookie = await write(1);
  // The last character of a part may hold bits that base64 ignores.
  for (const { index } of cookie.matchAll(/[^.](?=[^.])/g)) {
    const changed = cookie.slice(0, index) + (cookie[index] === "A" ? "B" : "A") + cookie.slice(index + 1);
    expect([await read(changed), await read(cookie.slice(0, index + 1))]).toEqual([undefined, undefined]);
  }
});
