import type { JsonWebKey, KeyObject, webcrypto } from "node:crypto";
import type { JSONWebKeySet } from "jose";
import { builtin } from "../lazy/builtin.js";
import { requireSecret } from "./secrets.js";

/** A JWS algorithm. There is no `none`. */
export type JwtAlgorithm = `${"HS" | "RS" | "PS" | "ES"}${256 | 384 | 512}` | "EdDSA" | "Ed25519";

/** A shared secret as text or bytes; or a key as PEM, a JWK, a `KeyObject` or a `CryptoKey`. */
export type JwtKey = string | Uint8Array | KeyObject | webcrypto.CryptoKey | { kty?: string };

/** Picks the key for a token by its unverified header. `undefined` refuses the token. */
export type JwtKeyPicker = (header: { alg: string; kid?: string }) => JwtKey | undefined | Promise<JwtKey | undefined>;

/** A key, a JWK set, or a function that picks a key. */
export type JwtKeys = JwtKey | { keys: readonly object[] } | JwtKeyPicker;

/** @internal */
export type KeySource = (header: { alg: JwtAlgorithm; kid?: string }) => Promise<KeyObject[]>;

/** @internal Faults in the options are found here, before any token is looked at, so that they are a 500 and never a 401. */
export function keySource(key: JwtKeys | undefined, algorithms: readonly JwtAlgorithm[]): KeySource {
  if (
    !Array.isArray(algorithms) ||
    algorithms.length === 0 ||
    algorithms.some((name) => !/^(?:[HRPE]S\d{3}|Ed\w+)$/.test(name))
  ) {
    throw new Error('jwtAuth needs the algorithms to accept, such as ["HS256"].');
  }
  if (typeof key === "function") {
    return async (header) => {
      const picked = await key(header);
      // The header is the client's text: in a plain object, a kid of "constructor" finds a function.
      if (picked === undefined || picked === null || typeof picked === "function" || picked === Object.prototype)
        return [];
      const keyObject = usableKey(picked, [], "verify");
      return header.alg.startsWith("HS") === (keyObject.type === "secret")
        ? [usableKey(keyObject, [header.alg], "verify")]
        : [];
    };
  }
  if (typeof key === "object" && "keys" in key && Array.isArray(key.keys)) {
    const { keys } = key as JSONWebKeySet;
    if (keys.length === 0) throw new Error("jwtAuth: the JWK set has no keys.");
    return async ({ alg, kid }) =>
      keys
        .filter(
          (jwk) => (kid === undefined || jwk.kid === kid) && (jwk.alg ?? alg) === alg && (jwk.use ?? "sig") === "sig",
        )
        .filter((jwk) => alg.startsWith("HS") === (jwk.kty === "oct"))
        .map((jwk) => usableKey(jwk, [alg], "verify"));
  }
  const only = usableKey(key as JwtKey | undefined, algorithms, "verify");
  return async () => [only];
}

/** @internal Checks that the key suits the algorithms. A public key used as an HMAC secret would let anyone sign. */
export function usableKey(
  key: JwtKey | undefined,
  algorithms: readonly JwtAlgorithm[],
  use: "verify" | "sign",
): KeyObject {
  const subject = `${use === "sign" ? "signJwt" : "jwtAuth"}: the key`;
  const keyObject = toKeyObject(key || requireSecret<string>(undefined, subject, 1), use, subject);
  for (const algorithm of algorithms) {
    const isHmac = algorithm.startsWith("HS");
    if (isHmac !== (keyObject.type === "secret"))
      throw new Error(`${subject} is a ${keyObject.type} key, which ${algorithm} cannot use.`);
    if (isHmac) requireSecret(keyObject.export(), subject, Number(algorithm.slice(2)) / 8);
  }
  return keyObject;
}

function toKeyObject(key: JwtKey, use: "verify" | "sign", subject: string): KeyObject {
  const crypto = builtin("node:crypto");
  const create = use === "sign" ? crypto.createPrivateKey : crypto.createPublicKey;
  if (typeof key === "string" || key instanceof Uint8Array) {
    const bytes = Buffer.from(requireSecret(key, subject, 1));
    return bytes.includes("-----BEGIN") ? create(bytes) : crypto.createSecretKey(bytes);
  }
  if (key instanceof crypto.KeyObject || "usages" in key) {
    const keyObject = key instanceof crypto.KeyObject ? key : crypto.KeyObject.from(key);
    return use === "verify" && keyObject.type === "private" ? crypto.createPublicKey(keyObject) : keyObject;
  }
  const jwk = key as JsonWebKey;
  return jwk.kty === "oct" ? crypto.createSecretKey(jwk.k ?? "", "base64url") : create({ key: jwk, format: "jwk" });
}
