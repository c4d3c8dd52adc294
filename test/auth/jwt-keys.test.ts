import { generateKeyPairSync } from "node:crypto";
import { CompactSign, createLocalJWKSet } from "jose";
import { jwtAuth, signJwt } from "typed-cgi/auth";
import { invoke } from "typed-cgi/testing";
import { expect, test } from "vitest";
import { asJson } from "../support/inspect.js";

const [ec, otherEc, largeEc] = ["P-256", "P-256", "P-384"].map((namedCurve) =>
  generateKeyPairSync("ec", { namedCurve }),
);
const [rsa, weakRsa] = [2048, 1024].map((modulusLength) => generateKeyPairSync("rsa", { modulusLength }));
const ed = generateKeyPairSync("ed25519");
const secret = "s".repeat(32);
const jwk = (pair, kid?) => ({ ...pair.publicKey.export({ format: "jwk" }), kid });
const sign = (pair, algorithm, keyId?) => signJwt({}, { key: pair.privateKey ?? pair, algorithm, keyId });
const attempt = async (token, key, ...algorithms) =>
  invoke(
    asJson((request) => jwtAuth(request, { key, algorithms })),
    { headers: { authorization: `Bearer ${await token}` } },
  );

const set = { keys: [jwk(otherEc, "a"), jwk(ec, "b"), jwk(rsa, "c"), jwk(ed, "d")] };
test.each([
  ["jose's key-set function", createLocalJWKSet(set)],
  ["a JWK set", set],
])("with %s, a token's header never causes a 500", async (_name, key) => {
  const statuses = [
    [sign(ec, "ES256", "b"), 200],
    [sign(ec, "ES256"), 200],
    [sign(rsa, "PS256"), 200],
    [sign(ed, "EdDSA", "d"), 200],
    [sign(ec, "ES256", "unknown"), 401],
    [sign(ec, "ES256", "c"), 401],
    [sign(largeEc, "ES384"), 401],
    [sign(secret, "HS256", "b"), 401],
  ];
  for (const [token, status] of statuses) {
    expect(await attempt(token, key, "ES256", "ES384", "PS256", "EdDSA", "HS256")).toMatchObject({
      status,
      stderr: "",
    });
  }
});

test("a key source that is down is a 500", async () => {
  const key = () => Promise.reject(Object.assign(new Error("timed out"), { code: "ERR_JWKS_TIMEOUT" }));
  expect((await attempt(sign(ec, "ES256"), key, "ES256")).status).toBe(500);
});

test.each([
  [rsa.publicKey, "ES256", "rsa key, which ES256 cannot use"],
  [largeEc.publicKey, "ES256", "secp384r1 key, which ES256 cannot use"],
  [ec.publicKey, "RS256", "which RS256 cannot use"],
  [() => ed.publicKey, "ES256", "ed25519 key, which ES256 cannot use"],
  [() => secret, "ES256", "secret key, which ES256 cannot use"],
  [weakRsa.publicKey, "RS256", "needs 2048 bits"],
  [{ keys: [jwk(rsa)] }, "ES256", "no keys for ES256"],
  [JSON.stringify(jwk(rsa)), "HS256", "JSON.parse"],
])("key %# does not fit, and is a logged 500", async (key, algorithm, message) => {
  const token = sign({ ES256: ec, RS256: rsa, HS256: secret }[algorithm], algorithm);
  expect(await attempt(token, key, algorithm)).toMatchObject({ status: 500, stderr: expect.stringContaining(message) });
});

test("a key need not fit every algorithm", async () => {
  const status = async (token) => (await attempt(token, rsa.publicKey, "RS256", "ES256")).status;
  expect([await status(sign(rsa, "RS256")), await status(sign(ec, "ES256"))]).toEqual([200, 401]);
});

test.each(["not JSON", "[1]"])("the signed payload %j is named as the fault", async (payload) => {
  const token = new CompactSign(Buffer.from(payload)).setProtectedHeader({ alg: "ES256" }).sign(ec.privateKey);
  const result = await attempt(token, ec.publicKey, "ES256");
  expect([result.status, result.text()]).toEqual([401, expect.stringContaining("payload is not a JSON object")]);
});
