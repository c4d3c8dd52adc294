/** What a `verify` function returns to refuse. */
export type Refused = false | null | undefined;

/** What a guard returns for the result of `verify`: that result, or `Default` if it was just `true`. */
export type Verified<Result, Default> = Result extends true ? Default : Exclude<Result, Refused>;

/** @internal `undefined` for any falsy result. */
export function verified<Result, Default>(result: Result, fallback: Default): Verified<Result, Default> | undefined {
  // A query that found no rows, or an error that was returned instead of thrown, must not let anyone in.
  if (!result || result instanceof Error || (Array.isArray(result) && result.length === 0)) return undefined;
  return (result === true ? fallback : result) as Verified<Result, Default>;
}
