import type { Cipher, Decipher } from "node:crypto";
import { builtin } from "../lazy/builtin.js";

/**
 * The stored form of a session, version 1, which docs/auth.md specifies. Cookies in this form must open in every
 * later release: a change needs a new `typ`, beside this one.
 */

const HEADER = { alg: "dir", enc: "A256GCM", typ: "typed-cgi-session-1" } as const;

const ENCODED_HEADER = /* @__PURE__ */ (() => Buffer.from(JSON.stringify(HEADER)).toString("base64url"))();
const HEADER_BYTES = /* @__PURE__ */ Buffer.from(ENCODED_HEADER);
/** RFC 7516 §7.1, with no encrypted key, a 96-bit IV and a whole 128-bit tag (RFC 7518 §4.5, §5.3). */
const COMPACT_FORM = /^([\w-]+)\.\.([\w-]{16})\.([\w-]+)\.([\w-]{22})$/;
const MAX_KEYS_KEPT = 64;
/** By secret, because a script that reads its secret from the request calls `sessions` anew each time. */
const keys = /* @__PURE__ */ new Map<string, Uint8Array>();

function keyFrom(secret: string): Uint8Array {
  const known = keys.get(secret);
  if (known) return known;
  const key = new Uint8Array(builtin("node:crypto").hkdfSync("sha256", secret, "", HEADER.typ, 32));
  if (keys.size >= MAX_KEYS_KEPT) keys.clear();
  // Plain JavaScript may give bytes, which can change under the same identity.
  if (typeof secret === "string") keys.set(secret, key);
  return key;
}

const IV_BYTES = 12;
let unusedRandomBytes: Buffer | undefined;

/** Drawn in batches, since a call for 12 random bytes costs as much as the encryption. None is given out twice. */
function freshIv(): Buffer {
  const bytes = unusedRandomBytes?.length ? unusedRandomBytes : builtin("node:crypto").randomBytes(64 * IV_BYTES);
  unusedRandomBytes = bytes.subarray(IV_BYTES);
  return bytes.subarray(0, IV_BYTES);
}

function runThrough(cipher: Cipher | Decipher, input: Buffer): Buffer {
  const output = cipher.update(input);
  const rest = cipher.final();
  return rest.length > 0 ? Buffer.concat([output, rest]) : output;
}

/** It calls the cipher itself: jose goes through WebCrypto, which is slow to load and takes a thread for each call. */
export function sealSession(json: string, secret: string, name: string, maxAge: number): string {
  const now = Math.floor(Date.now() / 1000);
  const claims = `{"data":${json},${JSON.stringify({ aud: name, iat: now, exp: now + maxAge }).slice(1)}`;
  const iv = freshIv();
  const cipher = builtin("node:crypto").createCipheriv("aes-256-gcm", keyFrom(secret), iv).setAAD(HEADER_BYTES);
  const text = runThrough(cipher, Buffer.from(claims));
  return `${ENCODED_HEADER}..${encoded(iv)}.${encoded(text)}.${encoded(cipher.getAuthTag())}`;
}

/** `undefined` unless the cookie was sealed under this name with one of the secrets, and has not expired. */
export function openSession(cookie: string, secrets: readonly string[], name: string): { data: unknown } | undefined {
  const parts = COMPACT_FORM.exec(cookie);
  if (parts === null) return undefined;
  const header = parts[1] as string;
  const [iv, text, tag] = [decoded(parts[2]), decoded(parts[3]), decoded(parts[4])];
  for (const secret of secrets) {
    const cipher = builtin("node:crypto").createDecipheriv("aes-256-gcm", keyFrom(secret), iv, { authTagLength: 16 });
    cipher.setAAD(header === ENCODED_HEADER ? HEADER_BYTES : Buffer.from(header)).setAuthTag(tag);
    try {
      const { data, aud, exp, nbf = 0 } = JSON.parse(runThrough(cipher, text).toString());
      const now = Date.now() / 1000;
      const isCurrent = typeof exp === "number" && exp > now && nbf <= now;
      const isForName = Array.isArray(aud) ? aud.includes(name) : aud === name;
      return isOurHeader(header) && isForName && isCurrent ? { data } : undefined;
    } catch {
      // It was sealed with another secret, or altered.
    }
  }
  return undefined;
}

/** Another program that writes this format may order the fields otherwise. */
function isOurHeader(header: string): boolean {
  if (header === ENCODED_HEADER) return true;
  const { alg, enc, typ, crit } = JSON.parse(decoded(header).toString());
  return alg === HEADER.alg && enc === HEADER.enc && typ === HEADER.typ && crit === undefined;
}

function encoded(bytes: Buffer): string {
  return bytes.toString("base64url");
}

function decoded(part: string = ""): Buffer {
  return Buffer.from(part, "base64url");
}
