import type { CgiRequest } from "../request/request.js";
import { Unauthorized } from "../status/client-errors.js";
import { challenge, credentialsFor, demandCredentials } from "./credentials.js";
import { requireSecret, secretsEqual, userEntries } from "./secrets.js";
import { type Verified, verified } from "./verdict.js";

/** The options of `basicAuth`: a realm, and either `users` or `verify`. */
export type BasicOptions<Result = true> = { realm: string } & (
  | { users: Readonly<Record<string, string | undefined>>; verify?: undefined }
  | { verify: (user: string, password: string, request: CgiRequest) => Result | Promise<Result>; users?: undefined }
);

/**
 * Requires Basic credentials (RFC 7617), or throws a 401. Returns `{ user }`, or what `verify` returned if that was
 * more than `true`.
 *
 * @example
 * const { user } = await basicAuth(request, { realm: "staff", verify: htpasswd("/etc/site/htpasswd") });
 */
export async function basicAuth<Result = true>(
  request: CgiRequest,
  options: BasicOptions<Result>,
): Promise<Verified<Result, { user: string }>> {
  const verify = options.verify ?? userMapVerifier(options.users);
  const { user: sentUser, password } = credentialsFor(request, "basic") ?? {};
  if (sentUser !== undefined && password !== undefined) {
    const user = sentUser.normalize();
    const identity = verified(request, (await verify(user, password, request)) as Result, { user });
    if (identity !== undefined) return identity;
  }
  throw new Unauthorized(
    challenge("Basic", { realm: options.realm, charset: "UTF-8" }),
    demandCredentials(request, "basic", "A valid name and password are required."),
  );
}

function userMapVerifier(
  users: Readonly<Record<string, string | undefined>> | undefined,
): (user: string, password: string) => boolean {
  const passwords = userEntries(users, "basicAuth");
  for (const [user, password] of passwords) requireSecret(password, `basicAuth: the password of "${user}"`, 1);
  // An unknown user is compared too, so as to take as long.
  return (user, password) =>
    secretsEqual(password.normalize(), passwords.get(user)?.normalize() ?? "") && passwords.has(user);
}
