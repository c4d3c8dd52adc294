import { splitName } from "../params/schema/field-tree.js";
import type { Schema } from "../params/schema/types.js";
import { isZod, unwrap, type ZodSchema } from "../params/schema/zod-structure.js";

/** The top-level keys of a schema. `undefined` if it does not say. */
export type DeclaredKeys = ReadonlyMap<string, ZodSchema> | undefined;

export function declaredKeys(schema: Schema): DeclaredKeys {
  return isZod(schema) ? zodKeys(schema) : undefined;
}

function zodKeys(schema: ZodSchema): DeclaredKeys {
  const { shape, options, left, right } = unwrap(schema).definition;
  if (shape) return new Map(Object.entries(shape));
  const parts = (options ?? (left && right && [left, right]))?.map(zodKeys);
  if (parts === undefined || parts.includes(undefined)) return undefined;
  return new Map(parts.flatMap((part) => [...(part ?? [])]));
}

/** Where a name leads. It nests as a field's does, and at `__` too, since shells and Apache allow no dots. */
export function stepsOf(name: string, declared: DeclaredKeys): string[] {
  return declared?.has(name) ? [name] : splitName(name.replace(/(?<=[^_])__(?=[^_])/g, "."));
}

export function valueAt(root: unknown, path: readonly string[]): unknown {
  return path.reduce((value, key) => (Object.hasOwn(Object(value), key) ? Object(value)[key] : undefined), root);
}
