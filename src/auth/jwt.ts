import type { JWTVerifyOptions } from "jose";
import type { Parsed, Schema } from "../params/schema/types.js";
import { validateAsync } from "../params/schema/validate.js";
import type { CgiRequest } from "../request/request.js";
import { Forbidden } from "../status/client-errors.js";
import { bearerChallenge, bearerToken, invalidToken, missingToken } from "./bearer.js";
import { type JwtAlgorithm, type JwtKeys, type KeySource, keySource } from "./jwt-keys.js";

/** The claims of a verified token (RFC 7519 §4.1). */
export interface JwtClaims {
  iss?: string;
  sub?: string;
  aud?: string | string[];
  exp?: number;
  nbf?: number;
  iat?: number;
  jti?: string;
  [claim: string]: unknown;
}

/** The options of `jwtAuth`. */
export interface JwtOptions {
  /** A key, a JWK set, or a function that picks one. A secret needs as many bytes as its hash has. */
  key: JwtKeys | undefined;
  /** The only algorithms accepted. */
  algorithms: readonly JwtAlgorithm[];
  issuer?: string | readonly string[];
  audience?: string | readonly string[];
  subject?: string;
  /** Seconds by which clocks may differ. 0 unless given. */
  clockTolerance?: number;
  /** Refuses a token that was issued more than this many seconds ago. */
  maxAge?: number;
  /** Refuses a token that never expires. */
  requireExpiry?: boolean;
  /** Finds the token somewhere other than the Authorization header. */
  token?: (request: CgiRequest) => string | undefined | Promise<string | undefined>;
  /** Roles that the token must all have, or it is a 403. */
  roles?: readonly string[];
  /** The claim that holds the roles, as an array or separated by spaces, or a function that finds them. `"roles"`. */
  rolesClaim?: string | ((claims: JwtClaims) => unknown);
  /** `"api"` unless given. */
  realm?: string;
}

/**
 * Requires a signed JWT, or throws a 401, or a 403 for a missing role. Returns its claims, narrowed by `claims`.
 *
 * @example
 * const { sub } = await jwtAuth(request, { key, algorithms: ["HS256"], claims: z.object({ sub: z.string() }) });
 */
export function jwtAuth<S extends Schema>(request: CgiRequest, options: JwtOptions & { claims: S }): Promise<Parsed<S>>;
export function jwtAuth(request: CgiRequest, options: JwtOptions): Promise<JwtClaims>;
export async function jwtAuth(request: CgiRequest, options: JwtOptions & { claims?: Schema }): Promise<unknown> {
  const { realm, roles = [], rolesClaim = "roles" } = options;
  for (const check of ["issuer", "audience", "subject"] as const) {
    // jose skips the check of an undefined or empty value, which is what an unset variable gives.
    if (check in options && !options[check]?.length)
      throw new Error(`jwtAuth: the ${check} option is given but empty.`);
  }
  const keysFor = keySource(options.key, options.algorithms);
  const token = options.token ? await options.token(request) : bearerToken(request, realm);
  if (!token) throw missingToken(realm);
  const claims = await verify(token, keysFor, options);
  const narrowed = options.claims && (await validateAsync(options.claims, { value: claims, faults: [] }));
  if (narrowed?.success === false) throw invalidToken(realm, "The token lacks claims that this resource needs.");

  const held = typeof rolesClaim === "function" ? rolesClaim(claims) : claims[rolesClaim];
  const heldRoles: unknown[] = typeof held === "string" ? held.split(" ") : Array.isArray(held) ? held : [];
  if (!roles.every((role) => heldRoles.includes(role))) {
    const headers = { "WWW-Authenticate": bearerChallenge(realm, "insufficient_scope") };
    throw new Forbidden(`The token needs these roles: ${roles.join(", ")}.`, { headers });
  }
  return narrowed ? narrowed.data : claims;
}

async function verify(token: string, keysFor: KeySource, options: JwtOptions): Promise<JwtClaims> {
  const { decodeProtectedHeader } = await import("jose/decode/protected_header");
  const { jwtVerify } = await import("jose/jwt/verify");
  const { realm, algorithms, issuer, audience, subject, clockTolerance, maxAge } = options;
  let header: Parameters<KeySource>[0];
  try {
    header = decodeProtectedHeader(token) as typeof header;
  } catch {
    throw invalidToken(realm, "The token is not a JWT.");
  }
  if (!algorithms.includes(header.alg)) throw invalidToken(realm, "The token's algorithm is not accepted.");
  if (header.kid !== undefined && typeof header.kid !== "string") throw invalidToken(realm, "The token is not a JWT.");
  const requiredClaims = options.requireExpiry ? ["exp"] : [];
  const checks = { algorithms, issuer, audience, subject, clockTolerance, requiredClaims, maxTokenAge: maxAge };
  for (const key of await keysFor(header)) {
    try {
      return (await jwtVerify(token, key, checks as JWTVerifyOptions)).payload;
    } catch (error) {
      const { code, claim } = error as { code?: string; claim?: string };
      if (code === "ERR_JWT_EXPIRED") throw invalidToken(realm, "The token has expired.");
      if (code === "ERR_JWT_CLAIM_VALIDATION_FAILED")
        throw invalidToken(realm, `The token's ${claim} claim is not accepted.`);
    }
  }
  throw invalidToken(realm, "The token's signature is not valid.");
}
