import { createHmac, generateKeyPairSync } from "node:crypto";
import fc from "fast-check";
import { jwtAuth, signJwt } from "typed-cgi/auth";
import { invoke } from "typed-cgi/testing";
import { expect, test } from "vitest";
import * as z from "zod";
import { damaged, SEEDED } from "../support/bodies.js";
import { asJson } from "../support/inspect.js";

const key = "0123456789abcdef0123456789abcdef";
const sign = (claims = {}, options = {}) => signJwt(claims, { key, algorithm: "HS256", ...options });
const attempt = async (token, options = {}) =>
  invoke(
    asJson((request) => jwtAuth(request, { key, algorithms: ["HS256"], ...options })),
    { headers: { authorization: `Bearer ${await token}` } },
  );
const [pair, otherPair] = [0, 1].map(() => generateKeyPairSync("ec", { namedCurve: "P-256" }));
const pem = pair.publicKey.export({ type: "spki", format: "pem" });
const jwk = (keys, kid?) => ({ ...keys.publicKey.export({ format: "jwk" }), kid });
const encode = (value) => Buffer.from(JSON.stringify(value)).toString("base64url");

test("returns the claims, narrowed by a schema", async () => {
  const checks = { issuer: "me", audience: "you", subject: "ada" };
  const token = sign({ roles: ["a", "b"] }, checks);
  expect((await attempt(token, { ...checks, roles: ["a"], claims: z.object({ sub: z.string() }) })).json()).toEqual({
    sub: "ada",
  });
});

test.each([
  ["PEM", pem],
  ["a KeyObject", pair.publicKey],
  ["a JWK", jwk(pair)],
  ["a JWK set", { keys: [jwk(otherPair, "k"), jwk(pair, "k")] }],
  ["a function", ({ kid }) => ({ k: pem })[kid]],
])("verifies with %s", async (_name, verifying) => {
  const status = async (keys, keyId) =>
    (
      await attempt(sign({}, { key: keys.privateKey, algorithm: "ES256", keyId }), {
        key: verifying,
        algorithms: ["ES256"],
      })
    ).status;
  expect([await status(pair, "k"), await status(otherPair, "constructor")]).toEqual([200, 401]);
});

test.each([
  [sign({}, { expiresIn: -5 }), {}, "expired"],
  [sign({}, { issuer: "other" }), { issuer: "me" }, "iss claim"],
  [sign(), { audience: "you" }, "aud claim"],
  [sign({}, { subject: "bob" }), { subject: "ada" }, "sub claim"],
  [sign({}, { key: `${key}x` }), {}, "signature"],
  [sign(), { claims: z.object({ sub: z.string() }) }, "lacks claims"],
  [`${encode({ alg: "none" })}.${encode({})}.`, {}, "algorithm"],
  ["nonsense", {}, "not a JWT"],
])("refusal %# is a 401 with its reason", async (token, options, reason) => {
  const { status, headers } = await attempt(token, options);
  expect([status, headers.get("www-authenticate")]).toEqual([401, expect.stringMatching(`invalid_token.*${reason}`)]);
});

test("a public key cannot be turned into an HMAC secret", async () => {
  const content = `${encode({ alg: "HS256" })}.${encode({})}`;
  const forged = `${content}.${createHmac("sha256", pem).update(content).digest("base64url")}`;
  expect((await attempt(forged, { key: () => pem, algorithms: ["ES256", "HS256"] })).status).toBe(401);
});

test("allows for clocks, finds the token elsewhere, and wants every role", async () => {
  expect((await attempt(sign({}, { expiresIn: -5 }), { clockTolerance: 30 })).status).toBe(200);
  expect((await attempt("ignored", { token: () => sign() })).status).toBe(200);
  const lacking = await attempt(sign({ scope: "read administer" }), { roles: ["read", "admin"], rolesClaim: "scope" });
  expect([lacking.status, lacking.headers.get("www-authenticate")]).toEqual([
    403,
    expect.stringContaining("insufficient_scope"),
  ]);
});

test.each([
  { key: undefined },
  { key: "short" },
  { key: pem },
  { algorithms: [] },
  { algorithms: ["none"] },
  { algorithms: ["HS512"] },
  { audience: undefined },
])("misconfiguration %# is a 500", async (options) =>
  expect((await attempt(sign(), options)).stderr).toMatch(/Error: jwtAuth/),
);

test("a damaged token is never a 500", async () =>
  fc.assert(
    fc.asyncProperty(damaged(Buffer.from(await sign({ iat: 1, exp: 2 }))), async (bytes) => {
      expect([400, 401]).toContain((await attempt(String(bytes))).status);
    }),
    SEEDED,
  ));
