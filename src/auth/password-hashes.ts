import { builtin } from "../lazy/builtin.js";
import { secretsEqual } from "./secrets.js";

const BCRYPT = /^\$2[aby]\$(?:0[4-9]|1\d)\$[./\w]{53}$/;
const APR1 = /^\$apr1\$([^$]{0,8})\$[./\w]{22}$/;
const SHA1 = /^\{SHA\}[+/\w]{27}=$/;

export function isSupportedHash(hash: string): boolean {
  return BCRYPT.test(hash) || APR1.test(hash) || SHA1.test(hash);
}

/** Names the kind of an unsupported hash without quoting it: it may be a password in plain text. */
export function describeHash(hash: string): string {
  if (/^\$(?:2[aby]|apr1)\$|^\{SHA\}/.test(hash)) return "a damaged hash";
  const id = /^\$(1|5|6|y|argon2i?d?)\$/.exec(hash)?.[1];
  if (id === undefined) return "DES crypt or plain text";
  return `${{ 1: "MD5 crypt", 5: "SHA-256 crypt", 6: "SHA-512 crypt", y: "yescrypt" }[id] ?? "Argon2"} ($${id}$)`;
}

export async function matchesHash(password: string, hash: string): Promise<boolean> {
  if (BCRYPT.test(hash)) return (await import("bcryptjs")).compare(password, hash);
  const salt = APR1.exec(hash)?.[1];
  if (salt !== undefined) return secretsEqual(apr1(Buffer.from(password), salt), hash);
  return secretsEqual(`{SHA}${builtin("node:crypto").createHash("sha1").update(password).digest("base64")}`, hash);
}

const CRYPT_ALPHABET = "./0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
const OUTPUT_ORDER = [[0, 6, 12], [1, 7, 13], [2, 8, 14], [3, 9, 15], [4, 10, 5], [11]];

/** Apache's variant of MD5-crypt. The npm package for it hashes non-ASCII passwords differently from Apache. */
function apr1(password: Buffer, salt: string): string {
  const md5 = (...pieces: (string | Uint8Array)[]): Buffer =>
    pieces.reduce((hash, piece) => hash.update(piece), builtin("node:crypto").createHash("md5")).digest();
  const lengthBits: number[] = [];
  for (let bits = password.length; bits > 0; bits >>= 1) lengthBits.push(bits & 1 ? 0 : (password[0] as number));
  const filler = Buffer.alloc(password.length, md5(password, salt, password));
  let digest = md5(password, "$apr1$", salt, filler, Uint8Array.from(lengthBits));
  for (let round = 0; round < 1000; round++) {
    const [first, last] = round % 2 ? [password, digest] : [digest, password];
    digest = md5(first, round % 3 ? salt : "", round % 7 ? password : "", last);
  }
  let text = "";
  for (const group of OUTPUT_ORDER) {
    const bits = group.reduce((value, index) => (value << 8) | (digest[index] as number), 0);
    for (let digit = 0; digit <= group.length; digit++) text += CRYPT_ALPHABET[(bits >> (6 * digit)) & 63];
  }
  return `$apr1$${salt}$${text}`;
}
