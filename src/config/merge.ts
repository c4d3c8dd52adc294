import loadDeepmerge from "../lazy/deepmerge.cjs";
import { DEFAULT_LIMITS } from "../params/limits.js";
import type { Fault, SchemaInput } from "../params/schema/conversion.js";
import { inputFromFields } from "../params/schema/input.js";
import { isPlainObject } from "../params/schema/layers.js";
import type { Schema } from "../params/schema/types.js";
import { type DeclaredKeys, stepsOf, valueAt } from "./keys.js";
import { assertMergeable, type Layer } from "./layer.js";
import { settledValue, type Text, type TextField, textFault } from "./text-values.js";

/** Where a value came from, and how it was written there. */
export interface Origin {
  source: string;
  written: string[];
}

export interface Merged extends SchemaInput {
  originOf(path: readonly string[]): Origin | undefined;
}

/**
 * Merges the layers, lowest first. Text is converted afterwards, since the option of a union may be chosen in one layer
 * and filled in by another. Until then a symbol stands for it, which deepmerge treats as one value.
 */
export function mergeLayers(schema: Schema, declared: DeclaredKeys, layers: readonly Layer[]): Merged {
  const merge = loadDeepmerge()({
    mergeArray:
      ({ clone }) =>
      (_under, over) =>
        clone(over),
    isMergeableObject: (value) => isPlainObject(value) || Array.isArray(value),
    onlyDefinedProperties: true,
  }) as (under: unknown, over: unknown) => unknown;
  const convert = (fields: TextField[]): SchemaInput => inputFromFields(schema, [fields], DEFAULT_LIMITS);
  // As in a form, an empty number or date is unset, and so the layer below shows through.
  const isUnset = ({ path, fields }: Text): boolean =>
    fields.every(([, value]) => value.trim() === "") && valueAt(convert(fields).value, path) === undefined;

  const texts = new Map<unknown, Text>();
  const trees = layers.map((layer) => {
    if ("values" in layer) return layer.values;
    const tree: Record<string, unknown> = {};
    for (const text of textsOf(layer, declared)) {
      if (isUnset(text)) continue;
      const mark = Symbol();
      texts.set(mark, text);
      place(tree, text.path, mark);
    }
    return tree;
  });
  const merged = trees.reduce(merge, {});

  const leaves = leavesOf(merged, []);
  // The other values take no conversion, but may say which option of a union is meant.
  const converted = convert(
    leaves.flatMap(
      ({ path, value }) => texts.get(value)?.fields ?? (isScalar(value) ? [[path.join("."), String(value)]] : []),
    ),
  );
  const faults: Fault[] = converted.faults.filter(({ path }) =>
    path.some((_key, index) => texts.has(valueAt(merged, path.slice(0, index + 1)))),
  );
  for (const { path, value: mark, holder } of leaves) {
    const text = texts.get(mark);
    if (text === undefined) continue;
    const [key, value] = [path.at(-1) as string, settledValue(text, valueAt(converted.value, path))];
    if (value === undefined) delete holder[key];
    else holder[key] = value;
    const fault = textFault(text, value);
    const isKnown = faults.some((known) => path.every((step, index) => String(known.path[index]) === step));
    if (fault && !isKnown) faults.push(fault);
  }

  const originOf = (path: readonly string[]): Origin | undefined => {
    for (let index = layers.length - 1; index >= 0; index--) {
      const steps = path.map((_key, depth) => valueAt(trees[index], path.slice(0, depth + 1)));
      const found = steps.find((step) => texts.has(step)) ?? steps.at(-1);
      if (found === undefined) continue;
      const lines = texts.get(found)?.lines ?? [];
      const place = lines.length === 0 ? "" : `, line${lines.length > 1 ? "s" : ""} ${lines.join(", ")}`;
      const written = writtenIn(found, texts);
      return { source: layers[index]?.source + place, written };
    }
    return undefined;
  };
  return { value: merged, faults, preprocessed: converted.preprocessed, originOf };
}

/** Groups a layer's settings by the value that they make. A list is one value, so a later layer replaces it whole. */
function textsOf(layer: Extract<Layer, { texts: unknown }>, declared: DeclaredKeys): Iterable<Text> {
  const byPath = new Map<string, Text>();
  for (const { name, value, line } of layer.texts) {
    const steps = stepsOf(name, declared);
    for (const step of steps) assertMergeable(step, layer.source);
    const item = steps.findIndex((step) => /^\d*$/.test(step));
    const path = item > 0 ? steps.slice(0, item) : steps;
    const text = byPath.get(path.join(".")) ?? { path, fields: [], lines: [] };
    byPath.set(path.join("."), text);
    text.fields.push([steps.join(".").replace(/\.$/, "[]"), value]);
    if (line !== undefined) text.lines.push(line);
  }
  return byPath.values();
}

function place(tree: Record<string, unknown>, [key = "", ...below]: string[], mark: symbol): void {
  if (below.length === 0) tree[key] = mark;
  else {
    if (!isPlainObject(tree[key])) tree[key] = {};
    place(tree[key] as Record<string, unknown>, below, mark);
  }
}

interface Leaf {
  path: string[];
  value: unknown;
  holder: Record<string, unknown>;
}

function leavesOf(tree: unknown, above: string[]): Leaf[] {
  if (!isPlainObject(tree)) return [];
  return Object.entries(tree).flatMap(([key, value]) =>
    isPlainObject(value) ? leavesOf(value, [...above, key]) : [{ path: [...above, key], value, holder: tree }],
  );
}

function isScalar(value: unknown): boolean {
  return ["string", "number", "boolean"].includes(typeof value);
}

function writtenIn(value: unknown, texts: ReadonlyMap<unknown, Text>): string[] {
  if (isScalar(value)) return [String(value)];
  const fields = texts.get(value)?.fields;
  return fields?.map(([, text]) => text) ?? Object.values(Object(value)).flatMap((item) => writtenIn(item, texts));
}
