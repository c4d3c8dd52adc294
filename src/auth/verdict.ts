import type { CgiRequest } from "../request/request.js";
import { isApproval } from "../routing/approval.js";

/** What a `verify` function returns to refuse. */
export type Refused = false | null | undefined;

/** What a guard returns for the result of `verify`: that result, or `Default` if it was just `true`. */
export type Verified<Result, Default> = Result extends true ? Default : Exclude<Result, Refused>;

/** @internal `undefined` for a refusal. */
export function verified<Result, Default>(
  request: CgiRequest,
  result: Result,
  fallback: Default,
): Verified<Result, Default> | undefined {
  if (typeof result === "function") {
    request.context.log("401: verify returned a function. If it is htpasswd, write verify: htpasswd(path).");
  }
  if (!isApproval(result)) return undefined;
  return (result === true ? fallback : result) as Verified<Result, Default>;
}
