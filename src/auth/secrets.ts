import { builtin } from "../lazy/builtin.js";
import { wrongOption } from "../text/option-values.js";

/** A key as long as SHA-256's output (RFC 7518 §3.2). */
export const MIN_KEY_BYTES = 32;

/** Compares in constant time. Hashing first hides the lengths too. */
export function secretsEqual(left: string, right: string): boolean {
  const { createHash, timingSafeEqual } = builtin("node:crypto");
  return timingSafeEqual(createHash("sha256").update(left).digest(), createHash("sha256").update(right).digest());
}

/** An unset environment variable must not become an open door, so it is an error and a 500. */
export function requireSecret<Secret extends string | Uint8Array>(
  secret: Secret | undefined,
  subject: string,
  minBytes: number,
): Secret {
  const size = typeof secret === "string" || secret instanceof Uint8Array ? Buffer.byteLength(secret) : 0;
  // A template string makes "undefined" of an unset variable, and "[object Promise]" of a missing await.
  const isAccident = typeof secret === "string" && /^(?:undefined|\[object \w+\])$/.test(secret);
  if (size === 0 || isAccident)
    throw new Error(`${subject} is missing or empty. If it comes from a variable, does the host set it?`);
  if (size < minBytes) {
    throw new Error(`${subject} is too short: it needs ${minBytes} bytes. Make one with: openssl rand -hex 32`);
  }
  return secret as Secret;
}

/** The entries of a user map, without whatever it inherits. Names are compared in NFC (RFC 7617 §2.1). */
export function userEntries<Value>(
  users: Readonly<Record<string, Value>> | undefined,
  guard: string,
): Map<string, Value> {
  // The entries of "ada:secret" would be the user "0" with the password "a".
  if (typeof users === "string" || Array.isArray(users)) {
    throw wrongOption(`${guard}: users`, "an object such as { ada: password }", users);
  }
  const entries = Object.entries(users ?? {});
  if (entries.length === 0) throw new Error(`${guard} has no users.`);
  return new Map(entries.map(([name, value]) => [name.normalize(), value]));
}
