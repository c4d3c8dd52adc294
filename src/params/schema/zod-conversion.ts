import { isFile } from "../field.js";
import { type Limits, pastLimit } from "../limits.js";
import { isUntouched, mayBeLeftOut } from "./blank-groups.js";
import { isBlank, isClosedUp, keepRowsTogether, withoutBlanks } from "./columns.js";
import { type Conversion, type Fault, listOf, type Path, untyped } from "./conversion.js";
import { descend, type FieldNode, type Item, itemNode, listItems, nodeOf } from "./field-tree.js";
import { hasMoreValuesThan } from "./issue-budget.js";
import { isPlainObject, layer, setOwn, valueAt } from "./layers.js";
import { jsonPartOf, partJson, partText } from "./open-parts.js";
import { Refusal } from "./scalars.js";
import { runZod } from "./zod-run.js";
import { convertScalar, isScalar, refused } from "./zod-scalars.js";
import {
  formatsOf,
  mayBeAbsent,
  mayTakeFile,
  recordKeys,
  shapeKeys,
  type Unwrapped,
  unwrap,
  type ZodDefinition,
  type ZodSchema,
} from "./zod-structure.js";

/** Turns the text under `node` into the types that `schema` expects. */
export function convert(schema: ZodSchema, node: FieldNode, path: Path, conversion: Conversion): unknown {
  if (node.given) return node.given.value;
  const target = unwrap(schema);
  const value = convertTo(target, node, path, conversion);
  if (!node.children || path.length === 0 || !isLeftBlank(schema, value, path, conversion)) return value;
  conversion.liberties.count++;
  return target.nullable ? null : undefined;
}

/** An optional object whose fields are all blank is unset, as a blank number is, unless its schema accepts it so. */
function isLeftBlank(schema: ZodSchema, value: unknown, path: Path, conversion: Conversion): boolean {
  return (
    isPlainObject(value) &&
    mayBeLeftOut(schema) &&
    withSurroundings(undefined, path, conversion) === undefined &&
    isUntouched(value, schema, conversion.isForm === true) &&
    issueCount(schema, value, conversion) > 0
  );
}

function convertTo(target: Unwrapped, node: FieldNode, path: Path, outer: Conversion): unknown {
  const conversion = target.caught ? { ...outer, faults: [] } : outer;
  const { definition } = target;
  switch (definition.type) {
    case "object":
    case "record":
      if (path.length === 0 || node.children) return convertObject(definition, node, path, conversion);
      if (jsonPartOf(node)) return convertJson(target, node, path, conversion);
      return convertScalar(target, node, path, conversion);
    case "array":
    case "tuple":
    case "set":
      return convertList(target, node, path, conversion);
    case "union":
      return convertUnion(target, node, path, conversion);
    case "intersection":
      return [definition.left, definition.right]
        .map((side) => convert(side as ZodSchema, node, path, conversion))
        .reduce(layer);
    case "transform":
      notePreprocessor(target, path, conversion);
      return untyped(node, path, conversion);
    default:
      return isScalar(definition) ? convertScalar(target, node, path, conversion) : untyped(node, path, conversion);
  }
}

/** A preprocessor gets the text. What it makes of that is converted as the schema runs. */
function notePreprocessor({ pipe }: Unwrapped, path: Path, conversion: Conversion): void {
  const next = pipe?._zod.def.out;
  if (!pipe || !next || valueAt(conversion.json, path) !== undefined) return;
  conversion.preprocessed.set(pipe, (value, faults) =>
    // Far more values than a form could have sent were parsed from something else, such as JSON.
    hasMoreValuesThan(4 * conversion.limits.fields, value)
      ? value
      : convert(next, nodeOf(value), [""], { ...conversion, faults, defaults: undefined }),
  );
}

/** JSON is validated and not converted, in a part as in a body. */
function convertJson(target: Unwrapped, node: FieldNode, path: Path, conversion: Conversion): unknown {
  const part = jsonPartOf(node);
  if (part && isFile(part)) conversion.liberties.count++;
  const value = part && partJson(part, conversion.limits);
  if (value instanceof Refusal) return refused(target, value, Number.NaN, path, conversion);
  return value === undefined && target.nullable ? null : value;
}

function convertObject(definition: ZodDefinition, node: FieldNode, path: Path, conversion: Conversion): unknown {
  const object: Record<string, unknown> = {};
  let hasLostBlanks = false;
  const add = (key: string, schema: ZodSchema, child: FieldNode | undefined): void => {
    const below = [...path, key];
    const value = child ? convert(schema, child, below, conversion) : untouched(schema, below, conversion);
    if (value === undefined) return;
    if (!child) conversion.liberties.count++;
    hasLostBlanks ||= isClosedUp(value);
    setOwn(object, key, value);
  };
  for (const { key, schema, steps, isPrefix } of shapeKeys(definition)) {
    const child = node.children?.get(key) ?? descend(node, steps);
    add(key, schema, isPrefix && child?.values.length === 0 ? undefined : child);
  }
  for (const [key, schema, child] of otherFields(definition, node, conversion)) add(key, schema, child);
  if (hasLostBlanks) keepRowsTogether(node, Object.entries(object));
  return object;
}

type OtherField = [key: string, schema: ZodSchema, node: FieldNode];

/** The fields that a record or a catchall takes. */
function otherFields(definition: ZodDefinition, node: FieldNode, conversion: Conversion): OtherField[] {
  const fields: OtherField[] = [];
  const other = definition.catchall ?? definition.valueType;
  if (other === undefined) return fields;
  const named = new Set(shapeKeys(definition).flatMap(({ key, steps }) => [key, steps[0]]));
  const flat = isScalar(unwrap(other).definition);
  const known = recordKeys(definition);
  const isUnknown = (key: string): boolean => {
    if (known && definition.mode !== "loose") return !known.has(key) && !known.has(Number(key));
    return other._zod.def.type === "never";
  };
  const addOther = (key: string, child: FieldNode): void => {
    if (!flat || child.values.length > 0) {
      if (conversion.hasBody && child.layer === 0 && isUnknown(key)) conversion.liberties.count++;
      else fields.push([key, other, child]);
    }
    // Where values cannot nest, a dot is part of the key.
    if (flat) for (const [step, below] of child.children ?? []) addOther(`${key}.${step}`, below);
  };
  for (const [key, child] of node.children ?? []) if (!named.has(key)) addOther(key, child);
  return fields;
}

/**
 * What a required field is when a form sends nothing for it, as for a group of checkboxes with none ticked: an object
 * if none of its own fields is required, and an empty list for an unused file input.
 */
function untouched(schema: ZodSchema, path: Path, conversion: Conversion): unknown {
  const { definition, optional, nullable } = unwrap(schema);
  if (optional || nullable || conversion.json !== undefined || path.length > conversion.limits.depth) return undefined;
  const hasDefault = (at: Path): boolean => valueAt(conversion.defaults, at) !== undefined;
  if (definition.type === "array") return conversion.unused.has(path.join(".")) && !hasDefault(path) ? [] : undefined;
  if (definition.type === "record") {
    return recordKeys(definition) && (definition.partial || mayBeAbsent(definition.valueType as ZodSchema))
      ? {}
      : undefined;
  }
  if (definition.type !== "object") return undefined;
  const object: Record<string, unknown> = {};
  for (const { key, schema: inner } of shapeKeys(definition)) {
    const value = untouched(inner, [...path, key], conversion);
    if (value !== undefined) setOwn(object, key, value);
    else if (!mayBeAbsent(inner) && !hasDefault([...path, key])) return undefined;
  }
  return object;
}

function convertList(target: Unwrapped, node: FieldNode, path: Path, conversion: Conversion): unknown {
  const { definition } = target;
  const element = definition.element ?? definition.valueType;
  const finish = (list: unknown): unknown => (definition.type === "set" && Array.isArray(list) ? new Set(list) : list);
  if (isJsonList(node, element)) return finish(convertJson(target, node, path, conversion));
  // A lone value is a list of one, but only once: a recursive schema would wrap it for ever.
  if (node.isItem) return untyped(node, path, conversion);
  const items = listItems(node);
  if (items === undefined) {
    const refusal = new Refusal(`Expected a list. Number its items, as in ${path.join(".")}[0][name]`);
    return refused(target, refusal, {}, path, conversion);
  }
  const isFlat = element !== undefined && isScalar(unwrap(element).definition);
  const isOfAddresses = isFlat && formatsOf(unwrap(element).schema).some(({ _zod }) => _zod.def.format === "email");
  const converted: [string, unknown][] = [];
  for (const [key, item] of isOfAddresses ? splitAddresses(items, conversion.limits) : items) {
    const below = [...path, key];
    const schema = element ?? definition.items?.[converted.length] ?? definition.rest;
    if (isFlat && isJsonList(item, element)) {
      for (const value of [convertJson(target, item, below, conversion)].flat()) converted.push([key, value]);
    } else converted.push([key, schema ? convert(schema, item, below, conversion) : untyped(item, below, conversion)]);
  }
  if (converted.some(([, value]) => isClosedUp(value))) keepRowsTogether(node, converted);
  if (element && node.unusedAt && !converted.some(isBlank)) return finish(withoutBlanks(converted, node.unusedAt));
  // A blank is no item, unless the list is one that can hold it.
  if (!element || !converted.some(isBlank) || issueCount(element, undefined, conversion) === 0) {
    return finish(listOf(converted));
  }
  conversion.liberties.count++;
  return finish(withoutBlanks(converted));
}

function isJsonList(node: FieldNode, element: ZodSchema | undefined): boolean {
  const part = jsonPartOf(node);
  if (part === undefined) return false;
  if (element && (isFile(part) ? mayTakeFile(element) : unwrap(element).definition.type === "file")) return false;
  const text = partText(part);
  return typeof text === "string" && /^\s*(?:\[|null\s*$)/.test(text);
}

/** `<input type="email" multiple>` joins its addresses with commas. They count as fields. */
function splitAddresses(items: Item[], limits: Readonly<Limits>): Item[] {
  const split: Item[] = [];
  for (const [key, item] of items) {
    const [text, other] = item.values;
    // A comma in quotes is part of an address.
    if (typeof text !== "string" || other !== undefined || !text.includes(",") || text.includes('"'))
      split.push([key, item]);
    else {
      for (const [address] of text.matchAll(/[^,]+/g)) {
        if (split.push([key, itemNode(address.trim())]) > limits.fields) throw pastLimit("fields", limits);
      }
    }
  }
  return split;
}

/** The reading of the first option that accepts the text as it is, or else of the one that comes nearest. */
function convertUnion(target: Unwrapped, node: FieldNode, path: Path, conversion: Conversion): unknown {
  const { options = [], discriminator } = target.definition;
  const tagged = options.filter(
    (option) => discriminator !== undefined && hasTag(option, discriminator, node, path, conversion),
  );
  const sent = conversion.isForm && tagged[0] ? withoutOtherOptions(node, tagged[0], options) : node;
  const readings = (tagged.length > 0 ? tagged : options).map((option) => readingOf(option, sent, path, conversion));
  if (target.nullable && readings.every(({ value }) => value === undefined)) return null;
  let best = readings[0];
  let lowest = Infinity;
  for (const reading of readings.length > 1 ? readings : []) {
    const issues = issueCount(reading.option, withSurroundings(reading.value, path, conversion), conversion);
    const score = issues + reading.faults.length + (reading.liberties.count > 0 ? 0.5 : 0);
    if (score < lowest) [best, lowest] = [reading, score];
    if (score === 0) break;
  }
  for (const fault of best?.faults ?? []) conversion.faults.push(fault);
  conversion.liberties.count += best?.liberties.count ?? 0;
  return best?.value === undefined && target.nullable ? null : best?.value;
}

/** A page has the controls of every option, and a strict object would refuse those of the others. */
function withoutOtherOptions(node: FieldNode, chosen: ZodSchema, options: ZodSchema[]): FieldNode {
  const { catchall, shape = {} } = unwrap(chosen).definition;
  if (catchall?._zod.def.type !== "never") return node;
  const isOthers = (key: string): boolean =>
    !Object.hasOwn(shape, key) && options.some((option) => Object.hasOwn(unwrap(option).definition.shape ?? {}, key));
  return { ...node, children: new Map([...(node.children ?? [])].filter(([key]) => !isOthers(key))) };
}

interface Reading {
  option: ZodSchema;
  value: unknown;
  faults: Fault[];
  liberties: { count: number };
}

const knownReadings: WeakMap<FieldNode, Reading[]> = new WeakMap();

/** Remembered, or the options of a recursive union would double the work at each level. */
function readingOf(option: ZodSchema, node: FieldNode, path: Path, conversion: Conversion): Reading {
  let reading = knownReadings.get(node)?.find((candidate) => candidate.option === option);
  if (reading === undefined) {
    const own = { faults: [], liberties: { count: 0 } };
    reading = { option, value: convert(option, node, path, { ...conversion, ...own }), ...own };
    if (node.children) knownReadings.set(node, [...(knownReadings.get(node) ?? []), reading]);
  }
  return reading;
}

function hasTag(
  option: ZodSchema,
  discriminator: string,
  node: FieldNode,
  path: Path,
  conversion: Conversion,
): boolean {
  const { shape, options = [] } = unwrap(option).definition;
  const tag = shape?.[discriminator];
  if (tag === undefined) return options.some((inner) => hasTag(inner, discriminator, node, path, conversion));
  const sent = node.children?.get(discriminator);
  const below = [...path, discriminator];
  const value = sent && readingOf(tag, sent, below, conversion).value;
  return issueCount(tag, withSurroundings(value, below, conversion), conversion) === 0;
}

/** The value as the schema will meet it. */
function withSurroundings(value: unknown, path: Path, { defaults, json }: Conversion): unknown {
  return layer(layer(valueAt(defaults, path), value), valueAt(json, path));
}

export function issueCount(schema: ZodSchema, value: unknown, { preprocessed }: Partial<Conversion> = {}): number {
  try {
    const result = runZod(schema, { value, preprocessed });
    return result.success ? 0 : result.error.issues.length;
  } catch {
    // An asynchronous refinement was reached, so the types fit. The real run decides the rest.
    return 0;
  }
}
