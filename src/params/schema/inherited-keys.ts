import { isPlainObject } from "./layers.js";
import { unwrap, type ZodSchema } from "./zod-structure.js";

/** A lazy schema may make new schemas without end. */
const MAX_SCHEMAS = 10_000;

const verdicts: WeakMap<ZodSchema, boolean> = new WeakMap();

/**
 * zod reads inherited properties, so an unset field named `constructor` or `toString` would arrive as a function.
 * For a schema with such a field, the input's objects lose their prototype.
 */
export function hideInherited(schema: ZodSchema, value: unknown): void {
  if (!verdicts.has(schema)) verdicts.set(schema, hasInheritedKey(schema));
  if (verdicts.get(schema)) dropPrototypes(value);
}

function hasInheritedKey(root: ZodSchema): boolean {
  const schemas = new Set([root]);
  for (const schema of schemas) {
    if (schemas.size > MAX_SCHEMAS) break;
    const { definition, pipedTo } = unwrap(schema);
    const { shape = {}, items = [], options = [], ...others } = definition;
    if (Object.keys(shape).some((key) => key in Object.prototype)) return true;
    const { catchall, element, valueType, rest, left, right } = others;
    for (const inner of [
      ...Object.values(shape),
      ...items,
      ...options,
      ...pipedTo,
      catchall,
      element,
      valueType,
      rest,
      left,
      right,
    ]) {
      if (inner) schemas.add(inner);
    }
  }
  return false;
}

function dropPrototypes(value: unknown): void {
  if (isPlainObject(value)) Object.setPrototypeOf(value, null);
  else if (!Array.isArray(value)) return;
  for (const item of Array.isArray(value) ? value : Object.values(value)) dropPrototypes(item);
}
