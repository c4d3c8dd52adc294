import type { Schema } from "../params/schema/types.js";

/**
 * The names of a schema's fields, with dots between the levels.
 *
 * @example
 * const name: FieldName<typeof Order> = "rows.0.qty";
 */
export type FieldName<S extends Schema> = NamesIn<NonNullable<S["~standard"]["types"]>["input"], []>;

/** `Depth` stops a recursive schema. */
type NamesIn<T, Depth extends unknown[]> = unknown extends T
  ? string
  : Depth["length"] extends 5
    ? string
    : T extends ReadonlySet<infer Item> | readonly (infer Item)[]
      ? WithNamesIn<`${number}`, Item, Depth>
      : T extends Record<string, unknown>
        ? { [K in keyof T & string]: WithNamesIn<K, T[K], Depth> }[keyof T & string]
        : never;

type WithNamesIn<Key extends string, T, Depth extends unknown[]> = Key | `${Key}.${NamesIn<T, [...Depth, 0]>}`;
