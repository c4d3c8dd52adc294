import type { CgiRequest } from "../request/request.js";
import { BadRequest, Unauthorized } from "../status/client-errors.js";
import { challenge, credentialsFor, demandCredentials } from "./credentials.js";
import { requireSecret, secretsEqual } from "./secrets.js";
import { type Verified, verified } from "./verdict.js";

/** The options of `bearerAuth`: either `tokens` or `verify`. The realm is `"api"` unless given. */
export type BearerOptions<Result = true> = { realm?: string } & (
  | { tokens: readonly (string | undefined)[]; verify?: undefined }
  | { verify: (token: string, request: CgiRequest) => Result | Promise<Result>; tokens?: undefined }
);

const MIN_TOKEN_BYTES = 8;
const TOKEN_REQUIRED = "A bearer token is required.";
/** Wider than RFC 6750's b64token, as real tokens have ":" and "|". */
const TOKEN = /^[!-~]+$/;

/**
 * Requires a Bearer token (RFC 6750), or throws a 401. Returns `{ token }`, or what `verify` returned if that was
 * more than `true`.
 *
 * @example
 * await bearerAuth(request, { tokens: [request.env.get("API_TOKEN")] });
 */
export async function bearerAuth<Result = true>(
  request: CgiRequest,
  options: BearerOptions<Result>,
): Promise<Verified<Result, { token: string }>> {
  const verify = options.verify ?? tokenListVerifier(options.tokens);
  const token = bearerToken(request, options.realm);
  const identity = verified(request, (await verify(token, request)) as Result, { token });
  if (identity === undefined) throw invalidToken(options.realm, "The token is not valid.");
  return identity;
}

function tokenListVerifier(tokens: readonly (string | undefined)[] | undefined): (token: string) => boolean {
  if (!Array.isArray(tokens) || tokens.length === 0) throw new Error("bearerAuth has no tokens.");
  const known = tokens.map((token, index) => {
    const subject = `bearerAuth: token ${index + 1}`;
    if (TOKEN.test(requireSecret<string>(token, subject, MIN_TOKEN_BYTES))) return token as string;
    throw new Error(`${subject} has a space, a line break or a non-ASCII character, so no client could send it.`);
  });
  // Every token is compared, so the time does not say which one matched.
  return (token) => known.filter((candidate) => secretsEqual(candidate, token)).length > 0;
}

/** @internal */
export function bearerToken(request: CgiRequest, realm: string | undefined): string {
  const token = credentialsFor(request, "bearer")?.token;
  if (token === undefined) throw missingToken(realm, demandCredentials(request, "bearer", TOKEN_REQUIRED));
  if (TOKEN.test(token)) return token;
  const headers = { "WWW-Authenticate": bearerChallenge(realm, "invalid_request") };
  throw new BadRequest('The Authorization header must be "Bearer" and one token.', { headers });
}

/** @internal A request with no credentials gets no error code (RFC 6750 §3.1). */
export function missingToken(realm: string | undefined, message: string = TOKEN_REQUIRED): Unauthorized {
  return new Unauthorized(bearerChallenge(realm), message);
}

/** @internal */
export function invalidToken(realm: string | undefined, reason: string): Unauthorized {
  return new Unauthorized(bearerChallenge(realm, "invalid_token", reason), reason);
}

/** @internal */
export function bearerChallenge(realm: string = "api", error?: string, description?: string): string {
  return challenge("Bearer", { realm, error, error_description: description });
}
