import type { JsonWebKey, KeyObject, webcrypto } from "node:crypto";
import type { JSONWebKeySet } from "jose";
import { builtin } from "../lazy/builtin.js";
import { wrongOption } from "../text/option-values.js";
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

const ALGORITHM = /^(?:[HRPE]S(?:256|384|512)|EdDSA|Ed25519)$/;
const CURVES: Readonly<Record<string, string>> = { ES256: "prime256v1", ES384: "secp384r1", ES512: "secp521r1" };
const MIN_RSA_BITS = 2048;

/** @internal Faults in the options are found here, before any token is looked at, so that they are a 500 and never a 401. */
export function keySource(key: JwtKeys | undefined, algorithms: readonly JwtAlgorithm[]): KeySource {
  if (!Array.isArray(algorithms) || algorithms.length === 0 || algorithms.some((name) => !ALGORITHM.test(name))) {
    throw new Error('jwtAuth needs the algorithms to accept, such as ["HS256"].');
  }
  if (typeof key === "function") {
    return async (header) => {
      const picked = (await pickKeys(key, header)).map((each) => usableKey(each, [], "verify"));
      // The client chooses among the algorithms, so only a key that suits none of them is the script's fault.
      for (const each of picked)
        if (!algorithms.some((name) => suits(each, name))) usableKey(each, algorithms, "verify");
      return picked.filter((each) => suits(each, header.alg)).map((each) => usableKey(each, [header.alg], "verify"));
    };
  }
  if (typeof key === "object" && key !== null && "keys" in key && Array.isArray(key.keys)) {
    const { keys } = key as JSONWebKeySet;
    if (!keys.some((jwk) => algorithms.some((name) => jwkSuits(jwk, name))))
      throw new Error(`jwtAuth: the JWK set has no keys for ${algorithms.join(" or ")}.`);
    return async ({ alg, kid }) =>
      keys
        .filter((jwk) => (kid === undefined || jwk.kid === kid) && jwkSuits(jwk, alg))
        .map((jwk) => usableKey(jwk, [], "verify"))
        // A token that names no key is tried with each, and one weak key must not stop the others.
        .filter((each) => kid !== undefined || !isWeakRsa(each))
        .map((each) => usableKey(each, [alg], "verify"));
  }
  const only = usableKey(key as JwtKey | undefined, [], "verify");
  const suited = algorithms.filter((name) => suits(only, name));
  const mixesKinds = algorithms.some((name) => name.startsWith("HS") !== (only.type === "secret"));
  usableKey(only, suited.length === 0 || mixesKinds ? algorithms : suited, "verify");
  return async ({ alg }) => (suited.includes(alg) ? [only] : []);
}

async function pickKeys(pick: JwtKeyPicker, header: Parameters<JwtKeyPicker>[0]): Promise<JwtKey[]> {
  try {
    const picked = await pick(header);
    // The header is the client's text: in a plain object, a kid of "constructor" finds a function.
    const isNone = ([undefined, null, false, Object.prototype] as unknown[]).includes(picked);
    return isNone || typeof picked === "function" ? [] : [picked as JwtKey];
  } catch (error) {
    // What jose's key-set functions throw for a header that picks no key, or several. They hold no secrets for HS.
    const code = (error as { code?: string } | undefined)?.code;
    if (code === "ERR_JWKS_NO_MATCHING_KEY") return [];
    if (code === "ERR_JOSE_NOT_SUPPORTED" && header.alg.startsWith("HS")) return [];
    if (code !== "ERR_JWKS_MULTIPLE_MATCHING_KEYS") throw error;
    const keys: JwtKey[] = [];
    for await (const candidate of error as AsyncIterable<JwtKey>) keys.push(candidate);
    return keys;
  }
}

/** RFC 7518 §3.1 */
function suits(key: KeyObject, algorithm: string): boolean {
  if (algorithm.startsWith("HS")) return key.type === "secret";
  if (algorithm.startsWith("Ed")) return key.asymmetricKeyType === "ed25519";
  if (/^[RP]S/.test(algorithm)) return key.asymmetricKeyType === "rsa";
  return key.asymmetricKeyType === "ec" && key.asymmetricKeyDetails?.namedCurve === CURVES[algorithm];
}

/** Judged without importing it, since a published set may hold kinds of key that Node does not know. */
function jwkSuits(jwk: JSONWebKeySet["keys"][number], algorithm: string): boolean {
  if ((jwk.alg ?? algorithm) !== algorithm || (jwk.use ?? "sig") !== "sig") return false;
  if (algorithm.startsWith("HS")) return jwk.kty === "oct";
  if (algorithm.startsWith("Ed")) return jwk.crv === "Ed25519";
  if (algorithm.startsWith("ES")) return jwk.crv === `P-${algorithm.slice(2).replace("512", "521")}`;
  return jwk.kty === "RSA";
}

function isWeakRsa(key: KeyObject): boolean {
  return (key.asymmetricKeyDetails?.modulusLength ?? Infinity) < MIN_RSA_BITS;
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
    if (!suits(keyObject, algorithm)) {
      const kind = [keyObject.type, keyObject.asymmetricKeyType, keyObject.asymmetricKeyDetails?.namedCurve];
      throw new Error(`${subject} is a ${kind.filter(Boolean).join(" ")} key, which ${algorithm} cannot use.`);
    }
    if (isWeakRsa(keyObject)) throw new Error(`${subject} is too short: ${algorithm} needs ${MIN_RSA_BITS} bits.`);
    if (keyObject.type === "secret") requireSecret(keyObject.export(), subject, Number(algorithm.slice(2)) / 8);
  }
  return keyObject;
}

function toKeyObject(key: JwtKey, use: "verify" | "sign", subject: string): KeyObject {
  const crypto = builtin("node:crypto");
  const create = use === "sign" ? crypto.createPrivateKey : crypto.createPublicKey;
  if (typeof key === "string" || key instanceof Uint8Array) {
    const bytes = Buffer.from(requireSecret(key, subject, 1));
    if (bytes.includes("-----BEGIN")) return create(bytes);
    // As a secret, the text of a published key would let anyone sign.
    if (/^\s*\{.*"kty"\s*:\s*"(?:RSA|EC|OKP)"/s.test(bytes.toString())) {
      throw new Error(`${subject} is the text of a JWK. Pass it through JSON.parse.`);
    }
    return crypto.createSecretKey(bytes);
  }
  if (typeof key !== "object" || key instanceof Promise) throw wrongOption(subject, "a secret or a key", key);
  if (key instanceof crypto.KeyObject || "usages" in key) {
    const keyObject = key instanceof crypto.KeyObject ? key : crypto.KeyObject.from(key);
    return use === "verify" && keyObject.type === "private" ? crypto.createPublicKey(keyObject) : keyObject;
  }
  const jwk = key as JsonWebKey;
  return jwk.kty === "oct" ? crypto.createSecretKey(jwk.k ?? "", "base64url") : create({ key: jwk, format: "jwk" });
}
