import { builtin } from "../lazy/builtin.js";
import type { CgiRequest } from "../request/request.js";
import { byteOrderMark, charsetNamed, decodeWindows1252, UTF_8 } from "../text/charsets.js";
import { describeHash, isSupportedHash, matchesHash } from "./password-hashes.js";

/**
 * A `verify` function for a file that Apache's `htpasswd` wrote with bcrypt, apr1 or SHA-1. The file is read at each
 * check, so changes apply at once.
 *
 * @example
 * await basicAuth(request, { realm: "staff", verify: htpasswd("/home/me/.htpasswd") });
 */
export function htpasswd(
  path: string | URL,
): (user: string, password: string, request?: CgiRequest) => Promise<boolean> {
  return async (user, password, request) => {
    const hashes = parseFile(await builtin("node:fs").promises.readFile(path), String(path));
    if (hashes.size === 0) request?.context.log(`${path} has no entries, so nobody can log in.`);
    const hash = hashes.get(user.normalize());
    if (hash !== undefined && isSupportedHash(hash)) return matchesHash(password, hash);
    if (hash !== undefined) {
      request?.context.log(
        `${path} has ${describeHash(hash)} for "${user}", which is not supported. Set it again with htpasswd -B.`,
      );
    }
    // Checks somebody else's hash, always the same one for this name, so that the time does not tell who exists.
    const others = [...hashes.values()].filter(isSupportedHash);
    const pick = builtin("node:crypto").createHmac("sha256", others.join()).update(user).digest().readUInt32BE();
    const decoy = others[pick % others.length];
    if (decoy !== undefined) await matchesHash(password, decoy);
    return false;
  };
}

function parseFile(bytes: Buffer, path: string): Map<string, string> {
  const [label, skip] = byteOrderMark(bytes) ?? [];
  const marked = label?.startsWith("utf-16") ? charsetNamed(label).decode(bytes.subarray(skip)) : undefined;
  const content = marked === undefined ? bytes.subarray(skip) : Buffer.from(marked);
  if (content.includes(0)) throw new Error(`${path} is not text in a known encoding. Save it as UTF-8.`);
  const hashes = new Map<string, string>();
  for (const rawLine of content.toString("latin1").split(/[\r\n]+/)) {
    // Line by line, as each was written by whichever terminal was in use that day.
    const lineBytes = Buffer.from(rawLine, "latin1");
    const line = (UTF_8.decode(lineBytes) ?? decodeWindows1252(lineBytes)).trim();
    const [name = "", hash] = line.split(":").map((field) => field.trim().normalize());
    // As in Apache, the first entry for a name counts.
    if (hash !== undefined && !line.startsWith("#") && !hashes.has(name)) hashes.set(name, hash);
  }
  return hashes;
}
