import type { JWTVerifyOptions } from "jose";
import type { Parsed, Schema } from "../params/schema/types.js";
import { validateAsync } from "../params/schema/validate.js";
import type { CgiRequest } from "../request/request.js";
import { Forbidden } from "../status/client-errors.js";
import { allowListOption, flagOption, listOption, refuseOtherNames, secondsOption } from "../text/option-values.js";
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

const OTHER_NAMES = {
  issuer: /^(?:iss|issuers)$/i,
  audience: /^(?:aud|audiences)$/i,
  subject: /^sub$/i,
  maxAge: /^max_?(?:token)?age$/i,
  roles: /^role$/i,
};

/**
 * Requires a signed JWT, or throws a 401, or a 403 for a missing role. Returns its claims, narrowed by `claims`.
 *
 * @example
 * const { sub } = await jwtAuth(request, { key, algorithms: ["HS256"], claims: z.object({ sub: z.string() }) });
 */
export function jwtAuth<S extends Schema>(request: CgiRequest, options: JwtOptions & { claims: S }): Promise<Parsed<S>>;
export function jwtAuth(request: CgiRequest, options: JwtOptions): Promise<JwtClaims>;
export async function jwtAuth(request: CgiRequest, options: JwtOptions & { claims?: Schema }): Promise<unknown> {
  const { realm, roles: wanted = [], rolesClaim = "roles" } = options;
  refuseOtherNames(options, "jwtAuth", OTHER_NAMES);
  const roles = listOption(wanted, "jwtAuth: roles");
  const checks = claimChecks(options);
  const keysFor = keySource(options.key, options.algorithms);
  const token = options.token ? await options.token(request) : bearerToken(request, realm);
  if (!token) throw missingToken(realm);
  const claims = await verify(token, keysFor, checks, realm);
  const narrowed = options.claims && (await validateAsync(options.claims, { value: claims, faults: [] }));
  if (narrowed?.success === false) throw invalidToken(realm, "The token lacks claims that this resource needs.");

  const held = typeof rolesClaim === "function" ? await rolesClaim(claims) : claims[rolesClaim];
  const heldRoles: unknown[] = typeof held === "string" ? held.split(" ") : Array.isArray(held) ? held : [];
  if (!roles.every((role) => heldRoles.includes(role))) {
    const headers = { "WWW-Authenticate": bearerChallenge(realm, "insufficient_scope") };
    throw new Forbidden(`The token needs these roles: ${roles.join(", ")}.`, { headers });
  }
  return narrowed ? narrowed.data : claims;
}

function claimChecks(options: JwtOptions): JWTVerifyOptions {
  const accepted = (name: "issuer" | "audience" | "subject"): string | string[] | undefined => {
    if (!(name in options)) return undefined;
    const value = options[name];
    const names = value?.length ? allowListOption(value, `jwtAuth: ${name}`) : [];
    // jose skips the check of an undefined or empty value, which is what an unset variable gives.
    if (names.length === 0) throw new Error(`jwtAuth: the ${name} option is given but empty, or is not text.`);
    return typeof value === "string" ? value : names;
  };
  const duration = (name: "clockTolerance" | "maxAge"): number | string | undefined => {
    const value: unknown = options[name];
    // jose reads a time with a unit, such as "30s", and throws for one that it does not know.
    if (value === undefined || (typeof value === "string" && /^\+? ?[\d.]+ ?[a-z]+$/i.test(value))) return value;
    return secondsOption(value, `jwtAuth: ${name}`);
  };
  return {
    algorithms: options.algorithms as string[],
    issuer: accepted("issuer"),
    audience: accepted("audience"),
    subject: accepted("subject") as string | undefined,
    clockTolerance: duration("clockTolerance"),
    maxTokenAge: duration("maxAge"),
    requiredClaims: flagOption(options.requireExpiry, "jwtAuth: requireExpiry", true) ? ["exp"] : [],
  };
}

async function verify(
  token: string,
  keysFor: KeySource,
  checks: JWTVerifyOptions,
  realm: string | undefined,
): Promise<JwtClaims> {
  const { decodeProtectedHeader } = await import("jose/decode/protected_header");
  const { jwtVerify } = await import("jose/jwt/verify");
  let header: Parameters<KeySource>[0];
  try {
    header = decodeProtectedHeader(token) as typeof header;
  } catch {
    throw invalidToken(realm, "The token is not a JWT.");
  }
  if (!checks.algorithms?.includes(header.alg)) throw invalidToken(realm, "The token's algorithm is not accepted.");
  if (header.kid !== undefined && typeof header.kid !== "string") throw invalidToken(realm, "The token is not a JWT.");
  const keys = await keysFor(header);
  if (keys.length === 0) throw invalidToken(realm, "The token's signature is not by a known key.");
  for (const key of keys) {
    try {
      return (await jwtVerify(token, key, checks)).payload;
    } catch (error) {
      if ((error as JoseFault).code === "ERR_JWS_SIGNATURE_VERIFICATION_FAILED") continue;
      const reason = tokenFault(error as JoseFault);
      if (reason !== undefined) throw invalidToken(realm, reason);
      throw new Error("jwtAuth cannot check a token with these options.", { cause: error });
    }
  }
  throw invalidToken(realm, "The token's signature is not valid.");
}

interface JoseFault {
  code?: string;
  claim?: string;
}

/** What is wrong with the token. `undefined` if the fault is the script's. */
function tokenFault({ code, claim }: JoseFault): string | undefined {
  switch (code) {
    case "ERR_JWT_EXPIRED":
      return "The token has expired.";
    case "ERR_JWT_CLAIM_VALIDATION_FAILED":
      return `The token's ${claim} claim is not accepted.`;
    case "ERR_JWT_INVALID":
      return "The token's payload is not a JSON object.";
    case "ERR_JWS_INVALID":
      return "The token is not a JWT.";
    case "ERR_JOSE_NOT_SUPPORTED":
      return "The token's header needs an extension that is not supported.";
    default:
      return undefined;
  }
}
