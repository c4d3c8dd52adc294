import type { PathValue } from "./path.js";
import type { ParameterNames, RoutesOf } from "./routes.js";

/** The spec of each endpoint of an app, by its whole pattern. */
export type EndpointsOf<App> = {
  [Route in RoutesOf<App> as Route["api"] extends { spec: unknown } ? Route["pattern"] : never]: Route["api"] extends {
    spec: infer Spec;
  }
    ? Spec
    : never;
};

type TypeOf<S, Side extends "input" | "output"> = S extends {
  "~standard": { types?: Record<Side, infer Type> | undefined };
}
  ? Type
  : unknown;

/** A set, or an array that is no tuple. Mapping such an array would never end if it contained itself, as JSON does. */
type IsList<T> =
  T extends ReadonlySet<unknown> ? true : T extends readonly (infer Item)[] ? (Item[] extends T ? true : false) : false;
type ItemOf<T> = T extends Iterable<infer Item> ? Item : never;

/** A value once it has been through JSON. */
type Received<T> = T extends string | number | boolean | null | undefined
  ? T
  : T extends bigint
    ? string
    : T extends { toJSON(): infer Form }
      ? Form
      : IsList<T> extends true
        ? Received<ItemOf<T>>[]
        : T extends object
          ? { [Key in keyof T]: Received<T[Key]> }
          : T;

/** A value, or its form on the wire. */
type Sent<T> = T extends string | number | boolean | null | undefined
  ? T
  : T extends Date | bigint
    ? T | string
    : T extends { readonly size: number; readonly type: string; readonly lastModified: number }
      ? Blob
      : IsList<T> extends true
        ? readonly Sent<ItemOf<T>>[]
        : T extends object
          ? { readonly [Key in keyof T]: Sent<T[Key]> }
          : T;

/** The data of an endpoint's reply. */
export type ReplyOf<Spec> = Spec extends { reply: infer S } ? Received<TypeOf<S, "output">> : unknown;

type Part<Name extends string, Value, Nothing> = Nothing extends Value
  ? { [Key in Name]?: Value }
  : { [Key in Name]: Value };

type PathPart<Names extends string, Declared> = [Names] extends [never]
  ? { path?: undefined }
  : { path: { [Name in Names]: Name extends keyof Declared ? NonNullable<Sent<Declared[Name]>> : PathValue } };

type Parts<Pattern, Spec> = PathPart<
  ParameterNames<Pattern>,
  Spec extends { path: infer S } ? TypeOf<S, "input"> : unknown
> &
  (Spec extends { query: infer S } ? Part<"query", Sent<TypeOf<S, "input">>, Empty> : { query?: undefined }) &
  (Spec extends { body: infer S } ? Part<"body", Sent<TypeOf<S, "input">>, undefined> : { body?: undefined });

type Empty = Record<never, never>;

/**
 * What follows the pattern in a call. Each part is required if the endpoint needs anything from it. The outer test
 * keeps the compiler from working out every endpoint's parts at each call, before it has read the pattern.
 */
export type CallArguments<Pattern, Spec, Options> = [Parts<Pattern, Spec>] extends [infer Input]
  ? Empty extends Input
    ? [input?: Input & Options]
    : [input: Input & Options]
  : never;
