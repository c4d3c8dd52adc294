import { isPlainObject } from "./layers.js";
import type { ZodSchema } from "./zod-structure.js";
import { surveyOf } from "./zod-survey.js";

/**
 * zod reads inherited properties, so an unset field named `constructor` or `toString` would arrive as a function.
 * For a schema with such a field, the input's objects lose their prototype.
 */
export function hideInherited(schema: ZodSchema, value: unknown): void {
  if (surveyOf(schema).hasInheritedKey) dropPrototypes(value);
}

function dropPrototypes(value: unknown): void {
  if (isPlainObject(value)) Object.setPrototypeOf(value, null);
  else if (!Array.isArray(value)) return;
  for (const item of Array.isArray(value) ? value : Object.values(value)) dropPrototypes(item);
}
