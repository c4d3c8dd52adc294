import { isPlainObject } from "./layers.js";
import { toBoolean } from "./scalars.js";
import { isBoolean } from "./zod-scalars.js";
import { defaultOf, unwrap, type ZodSchema } from "./zod-structure.js";

/** Whether an object may be unset or null, with no default that would then stand in for what the visitor cleared. */
export function mayBeLeftOut(schema: ZodSchema): boolean {
  const { optional, nullable, caught } = unwrap(schema);
  return (optional || nullable) && !caught && (defaultOf(schema) ?? undefined) === undefined;
}

/**
 * Whether nothing was entered anywhere in a converted value. In a form, that includes an unticked box, an empty choice,
 * and a field that still shows its schema's default.
 */
export function isUntouched(value: unknown, schema: ZodSchema | undefined, isForm: boolean): boolean {
  if (value === undefined || value === null || (typeof value === "string" && value.trim() === "")) return true;
  if (isPlainObject(value)) {
    const { shape, valueType } = (schema && unwrap(schema).definition) ?? {};
    const below = (key: string): ZodSchema | undefined => (shape && Object.hasOwn(shape, key) ? shape[key] : valueType);
    return Object.entries(value).every(([key, item]) => isUntouched(item, below(key), isForm));
  }
  if (Array.isArray(value) || value instanceof Set)
    return [...value].every((item) => isUntouched(item, undefined, false));
  if (!isForm || schema === undefined) return isForm && value === false;
  return value === defaultOf(schema) || (isBoolean(unwrap(schema)) && toBoolean(String(value)) === false);
}
