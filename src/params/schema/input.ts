import type { Field } from "../field.js";
import type { Limits } from "../limits.js";
import { type Fault, type Path, type SchemaInput, untyped } from "./conversion.js";
import { fieldTree } from "./field-tree.js";
import { copyOf, isPlainObject, layer } from "./layers.js";
import type { Schema } from "./types.js";
import { convert } from "./zod-conversion.js";
import { isZod } from "./zod-structure.js";

/** The input for a schema from layers of fields, lowest first. */
export function inputFromFields(
  schema: Schema,
  layers: readonly (readonly Field[])[],
  limits: Readonly<Limits>,
): SchemaInput {
  const tree = fieldTree(layers, limits);
  const faults: Fault[] = [];
  return { value: isZod(schema) ? convert(schema, tree, [], faults) : untyped(tree, [], faults, true), faults };
}

export function withDefaults(input: SchemaInput, defaults: unknown): SchemaInput {
  return defaults === undefined ? input : { value: layer(copyOf(defaults), input.value), faults: input.faults };
}

/** Lays JSON over converted fields. A fault in a field that the JSON replaces no longer matters. */
export function withJson(input: SchemaInput, json: unknown): SchemaInput {
  return { value: layer(input.value, json), faults: input.faults.filter(({ path }) => !replaces(json, path)) };
}

function replaces(json: unknown, [key, ...rest]: Path): boolean {
  if (key === undefined || !isPlainObject(json)) return true;
  return Object.hasOwn(json, key) && replaces(json[key], rest);
}
