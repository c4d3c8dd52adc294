import { refuseOtherNames, requireObject, secondsOption } from "../text/option-values.js";
import { type JwtAlgorithm, type JwtKey, usableKey } from "./jwt-keys.js";

/** The options of `signJwt`. */
export interface SignOptions {
  /** A shared secret, or a private key. */
  key: JwtKey | undefined;
  algorithm: JwtAlgorithm;
  /** Seconds until the token expires. 3,600 unless given. */
  expiresIn?: number;
  issuer?: string;
  audience?: string | readonly string[];
  subject?: string;
  /** The `kid` header, by which a verifier finds the key. */
  keyId?: string;
}

/**
 * Makes a signed JWT that expires.
 *
 * @example
 * const token = await signJwt({ roles: ["editor"] }, { key, algorithm: "HS256", subject: "ada" });
 */
export async function signJwt(claims: Readonly<Record<string, unknown>>, options: SignOptions): Promise<string> {
  const { algorithm, expiresIn, issuer, audience, subject, keyId } = options;
  requireObject(claims, "signJwt: the claims");
  refuseOtherNames(options, "signJwt", { expiresIn: /^(?:exp|expires|expires_in|expiry|ttl)$/i });
  const key = usableKey(options.key, [algorithm], "sign");
  const { SignJWT } = await import("jose/jwt/sign");
  const now = Math.floor(Date.now() / 1000);
  const exp =
    expiresIn === undefined && claims.exp !== undefined
      ? secondsOption(claims.exp, "signJwt: the exp claim")
      : now + secondsOption(expiresIn ?? 3600, "signJwt: expiresIn", -Infinity);
  if (exp >= 1e12 && exp < 1e13)
    throw new RangeError("signJwt: the expiry is in milliseconds, and must be in seconds.");
  const jwt = new SignJWT({ iat: now, ...claims, exp }).setProtectedHeader({ alg: algorithm, typ: "JWT", kid: keyId });
  if (issuer !== undefined) jwt.setIssuer(issuer);
  if (audience !== undefined) jwt.setAudience(audience as string | string[]);
  if (subject !== undefined) jwt.setSubject(subject);
  return jwt.sign(key);
}
