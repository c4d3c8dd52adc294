import { builtin } from "../lazy/builtin.js";

/**
 * The stored form of a session, version 1, which docs/auth.md specifies. Cookies in this form must open in every
 * later release: a change needs a new `typ`, beside this one.
 */

const HEADER = { alg: "dir", enc: "A256GCM", typ: "typed-cgi-session-1" } as const;

const ENCODED_HEADER = /* @__PURE__ */ (() => Buffer.from(JSON.stringify(HEADER)).toString("base64url"))();
/** RFC 7516 §7.1, with no encrypted key, a 96-bit IV and a whole 128-bit tag (RFC 7518 §4.5, §5.3). */
const COMPACT_FORM = /^([\w-]+)\.\.([\w-]{16})\.([\w-]+)\.([\w-]{22})$/;
const MAX_KEYS_KEPT = 64;
/** By secret, because a script that reads its secret from the request calls `sessions` anew each time. */
const keys = /* @__PURE__ */ new Map<string, Uint8Array>();

function keyFrom(secret: string): Uint8Array {
  const key = keys.get(secret) ?? new Uint8Array(builtin("node:crypto").hkdfSync("sha256", secret, "", HEADER.typ, 32));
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

/** It calls the cipher itself: jose goes through WebCrypto, which is slow to load and takes a thread for each call. */
export function sealSession(data: unknown, secret: string, name: string, maxAge: number): string {
  const { createCipheriv } = builtin("node:crypto");
  const now = Math.floor(Date.now() / 1000);
  const claims = JSON.stringify({ data, aud: name, iat: now, exp: now + maxAge });
  const iv = freshIv();
  const cipher = createCipheriv("aes-256-gcm", keyFrom(secret), iv).setAAD(Buffer.from(ENCODED_HEADER));
  const parts = [iv, Buffer.concat([cipher.update(claims), cipher.final()]), cipher.getAuthTag()];
  return `${ENCODED_HEADER}..${parts.map((part) => part.toString("base64url")).join(".")}`;
}

/** `undefined` unless the cookie was sealed under this name with one of the secrets, and has not expired. */
export function openSession(cookie: string, secrets: readonly string[], name: string): { data: unknown } | undefined {
  const [, header, ...parts] = COMPACT_FORM.exec(cookie) ?? [];
  if (header === undefined) return undefined;
  const [iv, text, tag] = parts.map((part) => Buffer.from(part, "base64url")) as [Buffer, Buffer, Buffer];
  for (const secret of secrets) {
    const cipher = builtin("node:crypto").createDecipheriv("aes-256-gcm", keyFrom(secret), iv, { authTagLength: 16 });
    cipher.setAAD(Buffer.from(header)).setAuthTag(tag);
    try {
      const { data, aud, exp, nbf = 0 } = JSON.parse(Buffer.concat([cipher.update(text), cipher.final()]).toString());
      const now = Date.now() / 1000;
      const isCurrent = typeof exp === "number" && exp > now && nbf <= now;
      return isOurHeader(header) && [aud].flat().includes(name) && isCurrent ? { data } : undefined;
    } catch {
      // It was sealed with another secret, or altered.
    }
  }
  return undefined;
}

/** Another program that writes this format may order the fields otherwise. */
function isOurHeader(encoded: string): boolean {
  if (encoded === ENCODED_HEADER) return true;
  const { alg, enc, typ, crit } = JSON.parse(Buffer.from(encoded, "base64url").toString());
  return alg === HEADER.alg && enc === HEADER.enc && typ === HEADER.typ && crit === undefined;
}
