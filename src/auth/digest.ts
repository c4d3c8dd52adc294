import { clientTarget, decodePath } from "../env/self-url.js";
import { builtin } from "../lazy/builtin.js";
import type { CgiRequest } from "../request/request.js";
import { BadRequest, Unauthorized } from "../status/client-errors.js";
import { secondsOption } from "../text/option-values.js";
import { challenge, credentialsFor, demandCredentials } from "./credentials.js";
import { type DigestAlgorithm, digestHash, expectedResponse, parseDigestAnswer } from "./digest-answer.js";
import { MIN_KEY_BYTES, requireSecret, secretsEqual, userEntries } from "./secrets.js";

/** A password, or the stored hashes of `user:realm:password` in hex. */
export type DigestSecret = string | { md5?: string; sha256?: string };

/** The options of `digestAuth`. */
export interface DigestOptions {
  realm: string;
  /** Signs the nonces. At least 32 bytes. */
  secret: string | undefined;
  users: Readonly<Record<string, DigestSecret | undefined>>;
  /** What to offer, best first. Unless given, SHA-256 and MD5, less any for which a user has no stored hash. */
  algorithms?: readonly DigestAlgorithm[];
  /** Seconds for which a nonce is good, and so for which a captured request can be replayed. 300 unless given. */
  nonceLifetime?: number;
}

const ALGORITHMS: readonly DigestAlgorithm[] = ["SHA-256", "MD5"];

/**
 * Requires Digest credentials (RFC 7616, `qop=auth`), or throws a 401. A script keeps no state, so it cannot refuse a
 * replay within the nonce's life.
 *
 * @example
 * const { user } = await digestAuth(request, { realm: "device", secret, users: { ada: password } });
 */
export async function digestAuth(request: CgiRequest, options: DigestOptions): Promise<{ user: string }> {
  const { realm, nonceLifetime: lifetime = 300 } = options;
  const nonceLifetime = lifetime === Infinity ? lifetime : secondsOption(lifetime, "digestAuth: nonceLifetime");
  const secret = requireSecret(options.secret, "digestAuth: the secret", MIN_KEY_BYTES);
  const users = checkedUsers(options.users);
  const algorithms = options.algorithms ?? commonAlgorithms([...users.values()]);
  if (!Array.isArray(algorithms) || algorithms.length === 0 || algorithms.some((name) => !ALGORITHMS.includes(name))) {
    throw new TypeError('digestAuth: algorithms must list "SHA-256", "MD5" or both.');
  }
  const sign = (stamp: string): string =>
    `${stamp}.${builtin("node:crypto").createHmac("sha256", secret).update(`digest nonce:${realm}:${stamp}`).digest("base64url")}`;
  const refusal = (isStale: boolean): Unauthorized => {
    const nonce = sign(`${Date.now()}.${builtin("node:crypto").randomBytes(9).toString("base64url")}`);
    const start = challenge("Digest", { realm, qop: "auth", nonce });
    const challenges = algorithms.map(
      (algorithm) => `${start}, algorithm=${algorithm}, charset=UTF-8${isStale ? ", stale=true" : ""}`,
    );
    return new Unauthorized(
      challenges,
      demandCredentials(request, "digest", "A valid name and password are required."),
    );
  };

  const answer = parseDigestAnswer(credentialsFor(request, "digest")?.token ?? "");
  const algorithm = algorithms.find((candidate) => candidate === answer?.algorithm);
  if (answer === undefined || algorithm === undefined || answer.realm !== realm) throw refusal(false);
  if (!namesRequest(answer.uri, request))
    throw new BadRequest("The uri in the Digest credentials is not this request's.");

  const user = answer.user.normalize();
  const known = users.get(user);
  // An unknown user is hashed too, so as to take as long.
  const computed = digestHash(algorithm, answer.user, realm, typeof known === "string" ? known : "");
  const ha1 = typeof known === "string" ? computed : storedHash(known, algorithm);
  const expected = expectedResponse(algorithm, ha1 ?? computed, request.method, answer);
  if (!secretsEqual(expected, answer.response.toLowerCase()) || ha1 === undefined) throw refusal(false);

  // The password was right, so the client may try again without asking for it (§3.3).
  const stamp = answer.nonce.slice(0, answer.nonce.lastIndexOf("."));
  const age = Date.now() - Number.parseInt(stamp, 10);
  if (!secretsEqual(sign(stamp), answer.nonce) || !(Math.abs(age) <= nonceLifetime * 1000)) throw refusal(true);
  return { user };
}

function storedHash(secret: Exclude<DigestSecret, string> | undefined, algorithm: DigestAlgorithm): string | undefined {
  return secret?.[algorithm === "MD5" ? "md5" : "sha256"]?.toLowerCase();
}

function checkedUsers(given: DigestOptions["users"]): Map<string, DigestSecret> {
  const users = userEntries(given, "digestAuth");
  for (const [user, secret] of users) {
    if (typeof secret !== "object") requireSecret(secret, `digestAuth: the password of "${user}"`, 1);
    else if (
      !/^(?=.*\w)(?:[\da-f]{32})?:(?:[\da-f]{64})?$/i.test(`${secret.md5 ?? ""}:${secret.sha256 ?? ""}`) ||
      secret.md5 === "" ||
      secret.sha256 === ""
    ) {
      throw new Error(`digestAuth: the stored hash of "${user}" must be md5 (32 hex digits) or sha256 (64).`);
    }
  }
  return users as Map<string, DigestSecret>;
}

/** A client answers the first challenge that it understands, so each one must work for every user. */
function commonAlgorithms(secrets: DigestSecret[]): DigestAlgorithm[] {
  const common = ALGORITHMS.filter((algorithm) =>
    secrets.every((secret) => typeof secret === "string" || storedHash(secret, algorithm)),
  );
  if (common.length === 0) throw new Error("digestAuth: the users' stored hashes have no algorithm in common.");
  return common;
}

/** §3.4.6. Paths are compared decoded, because some hosts do not keep the client's own spelling. */
function namesRequest(uri: string, { env }: CgiRequest): boolean {
  const [, path = "", query = ""] = /^(?:https?:\/\/[^/]*)?([^?]*)\??(.*)$/.exec(uri) ?? [];
  const target = clientTarget(env);
  return query === target.query && (decodePath(path) ?? path) === (decodePath(target.path) ?? target.path);
}
