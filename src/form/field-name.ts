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

/** The texts of a field's choices, or `string` if its schema does not list them. */
export type ChoiceOf<S extends Schema, Name extends string> = OrString<
  TextOf<TypeAt<NonNullable<S["~standard"]["types"]>["input"], Name>>
>;

type TypeAt<T, Name extends string> = unknown extends T
  ? string
  : T extends ReadonlySet<infer Item> | readonly (infer Item)[]
    ? Name extends `${string}.${infer Rest}`
      ? TypeAt<Item, Rest>
      : Item
    : Name extends keyof T
      ? T[Name]
      : Name extends `${infer Key extends keyof T & string}.${infer Rest}`
        ? TypeAt<T[Key], Rest>
        : never;

/** A `null` among the members is offered as `""`, but one from `.nullable()` is not, and the two look alike here. */
type TextOf<T> = T extends ReadonlySet<infer Item> | readonly (infer Item)[] ? ScalarText<Item> : ScalarText<T>;

type ScalarText<T> = T extends string
  ? T
  : T extends undefined | null
    ? never
    : T extends number | bigint | boolean
      ? number extends T
        ? string
        : `${T}`
      : string;

type OrString<T> = [T] extends [never] ? string : Extract<T, string>;
