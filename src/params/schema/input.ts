import type { Field } from "../field.js";
import type { Limits } from "../limits.js";
import { type Conversion, type Path, type SchemaInput, type Surroundings, untyped } from "./conversion.js";
import { type FieldTree, fieldTree } from "./field-tree.js";
import { copyOf, isPlainObject, layer } from "./layers.js";
import type { Schema } from "./types.js";
import { convert } from "./zod-conversion.js";
import { isZod } from "./zod-structure.js";

/** The input for a schema from layers of fields, lowest first. */
export function inputFromFields(
  schema: Schema,
  layers: readonly (readonly Field[])[],
  limits: Readonly<Limits>,
  surroundings: Surroundings = {},
): SchemaInput {
  return inputFromTree(schema, fieldTree(layers, limits), limits, surroundings);
}

export function inputFromTree(
  schema: Schema,
  { root, unused }: FieldTree,
  limits: Readonly<Limits>,
  surroundings: Surroundings = {},
): SchemaInput {
  const { defaults, json, hasBody, isForm, ignoresLocale } = surroundings;
  const [faults, preprocessed, otherReadings] = [[], new Map(), new Map()];
  // Written out: in Node 20, a spread with more after it takes as long as the rest of a small conversion.
  const conversion: Conversion = {
    defaults,
    json,
    hasBody,
    isForm,
    ignoresLocale,
    faults,
    preprocessed,
    otherReadings,
    limits,
    unused,
    liberties: { count: 0 },
  };
  const value = isZod(schema) ? convert(schema, root, [], conversion) : untyped(root, [], conversion, true);
  const input = withDefaults({ value, faults, preprocessed, otherReadings, ignoresLocale }, defaults);
  return json === undefined ? input : withJson(input, json);
}

function withDefaults(input: SchemaInput, defaults: unknown): SchemaInput {
  return defaults === undefined ? input : { ...input, value: layer(copyOf(defaults), input.value) };
}

/** Lays JSON over converted fields. A fault in a field that the JSON replaces no longer matters. */
function withJson(input: SchemaInput, json: unknown): SchemaInput {
  const faults = input.faults.filter(({ path }) => !replaces(json, path));
  return { ...input, value: layer(input.value, json), faults };
}

function replaces(json: unknown, [key, ...rest]: Path): boolean {
  if (key === undefined || !isPlainObject(json)) return true;
  return Object.hasOwn(json, key) && replaces(json[key], rest);
}
