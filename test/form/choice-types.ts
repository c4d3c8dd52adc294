import {
  type CgiRequest,
  type FieldName,
  type FormChoice,
  type FormField,
  type FormMessages,
  type FormState,
  formState,
  type Schema,
} from "typed-cgi";
import * as v from "valibot";
import { expectTypeOf } from "vitest";
import * as z from "zod";
import * as mini from "zod/mini";

declare const request: CgiRequest;

const Size = z.enum(["s", "m"]);
const Order = z.object({
  name: z.string(),
  count: z.int(),
  size: Size,
  maybe: Size.nullable().default("s"),
  sizes: z.array(Size),
  stars: z.literal([1, 2]),
  "user.size": Size,
  rows: z.array(z.object({ size: Size })).optional(),
  pay: z.discriminatedUnion("by", [
    z.object({ by: z.literal("card") }),
    z.object({ by: z.literal("bank"), size: Size }),
  ]),
});
const form = await formState(request, Order);
const valuesOf = <Value extends string>({ choices }: FormField<Value>): Value[] => choices.map(({ value }) => value);

type Sizes = ("s" | "m")[];
expectTypeOf(form.field("size").choices.map(({ value }) => value)).toEqualTypeOf<Sizes>();
expectTypeOf(form.field("size").choices[0].value).toEqualTypeOf<"s" | "m">();
for (const { value } of form.field("size").choices) expectTypeOf(value).toEqualTypeOf<"s" | "m">();
expectTypeOf([...form.field("size").choices].map(({ value }) => value)).toEqualTypeOf<Sizes>();
expectTypeOf(form.field("size").choices.find(({ checked }) => checked)?.value).toEqualTypeOf<"s" | "m" | undefined>();
for (const name of ["maybe", "sizes", "sizes.0", "user.size", "rows.0.size", "pay.size"] as const)
  expectTypeOf(valuesOf(form.field(name))).toEqualTypeOf<Sizes>();
for (const index of [0, 1]) expectTypeOf(valuesOf(form.field(`rows.${index}.size`))).toEqualTypeOf<Sizes>();
expectTypeOf(valuesOf(form.field("stars"))).toEqualTypeOf<("1" | "2")[]>();
expectTypeOf(valuesOf(form.field("pay.by"))).toEqualTypeOf<("card" | "bank")[]>();
for (const name of ["name", "count", "rows"] as const) expectTypeOf(form.field(name)).toEqualTypeOf<FormField>();
const small = await formState(request, mini.object({ size: mini.optional(mini.enum(["s", "m"])) }));
expectTypeOf(valuesOf(small.field("size"))).toEqualTypeOf<Sizes>();

const labels = { s: "Small" };
// @ts-expect-error There is no label for "m".
form.field("size").choices.map(({ value }) => labels[value]);

// What programs did while every value was a string.
const size = form.field("size");
export const wide: [FormField, FormChoice[], FormState] = [size, size.choices, form];
export const fields: FormField[] = (["name", "size"] as const).map(form.field);
size.choices.unshift(size.choice(""));
size.choices.concat(size.choice("other"), form.field("stars").choices);
size.choices.includes(size.choice("s"));
export const generic = <S extends Schema>(state: FormState<S>, name: FieldName<S>): FormField => state.field(name);
export const loose = (state: FormState, name: string): string[] => state.field(name).choices.map(({ value }) => value);
(await formState(request, v.object({ a: v.string() }))).field("a").choice(1);
export const fake: FormState = { ...form, field: (): FormField => size };

const german = { required: "Pflichtfeld.", maxLength: (count) => count.toFixed() } satisfies Partial<FormMessages>;
await formState(request, Order, { messages: german });
// @ts-expect-error There is no such message.
await formState(request, Order, { messages: { requierd: "Pflichtfeld." } });
// @ts-expect-error It needs the count.
await formState(request, Order, { messages: { maxLength: "Zu lang." } });
