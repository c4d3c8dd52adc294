import { builtin } from "../lazy/builtin.js";

/**
 * The stored form of a session, version 1, which docs/auth.md specifies. Cookies in this form must open in every
 * later release: a change needs a new `typ`, beside this one.
 */

const HEADER = { alg: "dir", enc: "A256GCM", typ: "typed-cgi-session-1" } as const;

function keyFrom(secret: string): Uint8Array {
  return new Uint8Array(builtin("node:crypto").hkdfSync("sha256", secret, "", HEADER.typ, 32));
}

export async function sealSession(data: unknown, secret: string, name: string, maxAge: number): Promise<string> {
  const { EncryptJWT } = await import("jose/jwt/encrypt");
  const now = Math.floor(Date.now() / 1000);
  return new EncryptJWT({ data, aud: name, iat: now, exp: now + maxAge })
    .setProtectedHeader(HEADER)
    .encrypt(keyFrom(secret));
}

/** `undefined` unless the cookie was sealed under this name with one of the secrets, and has not expired. */
export async function openSession(
  cookie: string,
  secrets: readonly string[],
  name: string,
): Promise<{ data: unknown } | undefined> {
  const { jwtDecrypt } = await import("jose/jwt/decrypt");
  const checks = {
    keyManagementAlgorithms: [HEADER.alg],
    contentEncryptionAlgorithms: [HEADER.enc],
    typ: HEADER.typ,
    audience: name,
    requiredClaims: ["exp"],
  };
  for (const key of secrets.map(keyFrom)) {
    const opened = await jwtDecrypt(cookie, key, checks).catch(() => undefined);
    if (opened) return { data: opened.payload.data };
  }
  return undefined;
}
