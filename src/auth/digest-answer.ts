import { decodePath } from "../env/self-url.js";
import { builtin } from "../lazy/builtin.js";

/** A hash function that Digest may use. */
export type DigestAlgorithm = "SHA-256" | "MD5";

/** @internal The fields of a Digest Authorization header (RFC 7616 §3.4). */
export type DigestAnswer = Record<
  "user" | "realm" | "uri" | "algorithm" | "nonce" | "nc" | "cnonce" | "response",
  string
>;

/** @internal `undefined` if it is malformed, or is not for `qop=auth`. */
export function parseDigestAnswer(text: string): DigestAnswer | undefined {
  const fields = new Map<string, string>();
  const pair = /[\s,]*([\w*-]+) *= *(?:"((?:[^"\\]|\\.)*)"|([^\s,"]+))[\s,]*/y;
  while (pair.lastIndex < text.length) {
    const [, name, quoted, token = ""] = pair.exec(text) ?? [];
    if (name === undefined || fields.has(name.toLowerCase())) return undefined;
    fields.set(name.toLowerCase(), quoted?.replace(/\\(.)/g, "$1") ?? token);
  }
  const encodedUser = /^utf-8'[^']*'(.*)$/i.exec(fields.get("username*") ?? "")?.[1];
  const answer = {
    user: encodedUser === undefined ? fields.get("username") : decodePath(encodedUser),
    algorithm: fields.get("algorithm")?.toUpperCase() ?? "MD5",
    ...Object.fromEntries(
      ["realm", "uri", "nonce", "nc", "cnonce", "response"].map((name) => [name, fields.get(name)]),
    ),
  };
  return fields.get("qop") === "auth" && !Object.values(answer).includes(undefined)
    ? (answer as DigestAnswer)
    : undefined;
}

/** @internal */
export function digestHash(algorithm: DigestAlgorithm, ...pieces: string[]): string {
  return builtin("node:crypto")
    .createHash(algorithm === "MD5" ? "md5" : "sha256")
    .update(pieces.join(":"))
    .digest("hex");
}

/** @internal §3.4.1 */
export function expectedResponse(
  algorithm: DigestAlgorithm,
  ha1: string,
  method: string,
  answer: DigestAnswer,
): string {
  return digestHash(
    algorithm,
    ha1,
    answer.nonce,
    answer.nc,
    answer.cnonce,
    "auth",
    digestHash(algorithm, method, answer.uri),
  );
}
