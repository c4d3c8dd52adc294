import { type FieldValue, isUpload, Undecodable } from "../field.js";
import { type Fault, listOf, type Path, setOwn, untyped } from "./conversion.js";
import { type FieldNode, listItems } from "./field-tree.js";
import { layer } from "./layers.js";
import { Refusal, toBigInt, toBoolean, toDate, toMember, toNumber } from "./scalars.js";
import { members, shapeKeys, type Unwrapped, unwrap, type ZodDefinition, type ZodSchema } from "./zod-structure.js";

const SCALARS = [
  "string",
  "template_literal",
  "number",
  "bigint",
  "boolean",
  "date",
  "enum",
  "literal",
  "null",
  "file",
];

/** Turns the text under `node` into the types that `schema` expects. */
export function convert(schema: ZodSchema, node: FieldNode, path: Path, faults: Fault[]): unknown {
  const target = unwrap(schema);
  const found = target.caught ? [] : faults;
  const { definition } = target;
  switch (definition.type) {
    case "object":
    case "record":
      if (path.length > 0 && !node.children) return convertScalar(target, node, path, found);
      return convertObject(definition, node, path, found);
    case "array":
    case "tuple":
    case "set":
      return convertList(definition, node, path, found);
    case "union":
      return convertUnion(target, node, path, found);
    case "intersection":
      return [definition.left, definition.right]
        .map((side) => convert(side as ZodSchema, node, path, found))
        .reduce(layer);
    default:
      return isScalar(definition) ? convertScalar(target, node, path, found) : untyped(node, path, found, false);
  }
}

function isScalar(definition: ZodDefinition): boolean {
  return SCALARS.includes(definition.type);
}

function convertObject(definition: ZodDefinition, node: FieldNode, path: Path, faults: Fault[]): unknown {
  const object: Record<string, unknown> = {};
  const add = (key: string, schema: ZodSchema, child: FieldNode): void => {
    const value = convert(schema, child, [...path, key], faults);
    if (value !== undefined) setOwn(object, key, value);
  };
  const keys = shapeKeys(definition);
  for (const { key, schema, steps, isPrefix } of keys) {
    const child =
      node.children?.get(key) ??
      steps.reduce<FieldNode | undefined>((parent, step) => parent?.children?.get(step), node);
    if (child && !(isPrefix && child.values.length === 0)) add(key, schema, child);
  }
  const other = definition.catchall ?? definition.valueType;
  if (other === undefined) return object;
  const named = new Set(keys.flatMap(({ key, steps }) => [key, steps[0]]));
  const flat = isScalar(unwrap(other).definition);
  const addOther = (key: string, child: FieldNode): void => {
    if (!flat || child.values.length > 0) add(key, other, child);
    // Where values cannot nest, a dot is part of the key.
    if (flat) for (const [step, below] of child.children ?? []) addOther(`${key}.${step}`, below);
  };
  for (const [key, child] of node.children ?? []) if (!named.has(key)) addOther(key, child);
  return object;
}

function convertList(definition: ZodDefinition, node: FieldNode, path: Path, faults: Fault[]): unknown {
  // A lone value is a list of one, but only once: a recursive schema would wrap it for ever.
  if (node.isItem) return untyped(node, path, faults, false);
  const items = listItems(node);
  if (items === undefined) {
    faults.push({ path, message: `Expected a list. Number its items, as in ${path.join(".")}[0][name]` });
    return null;
  }
  const list = listOf(items, (item, key, index) => {
    const schema = definition.element ?? definition.valueType ?? definition.items?.[index] ?? definition.rest;
    return schema ? convert(schema, item, [...path, key], faults) : untyped(item, [...path, key], faults, false);
  });
  return definition.type === "set" ? new Set(list) : list;
}

/** The reading of the first option that accepts the text, or else of the one that comes nearest. */
function convertUnion(target: Unwrapped, node: FieldNode, path: Path, faults: Fault[]): unknown {
  const { options = [], discriminator } = target.definition;
  const tagged = options.filter((option) => discriminator !== undefined && hasTag(option, discriminator, node));
  const readings = (tagged.length > 0 ? tagged : options).map((option) => readingOf(option, node, path));
  if (target.nullable && readings.every(({ value }) => value === undefined)) return null;
  let best = readings[0];
  let fewest = Infinity;
  for (const reading of readings.length > 1 ? readings : []) {
    const count = issueCount(reading.option, reading.value) + reading.own.length;
    if (count < fewest) [best, fewest] = [reading, count];
    if (count === 0) break;
  }
  for (const fault of best?.own ?? []) faults.push(fault);
  return best?.value === undefined && target.nullable ? null : best?.value;
}

interface Reading {
  option: ZodSchema;
  value: unknown;
  own: Fault[];
}

const knownReadings: WeakMap<FieldNode, Reading[]> = new WeakMap();

/** Remembered, or the options of a recursive union would double the work at each level. */
function readingOf(option: ZodSchema, node: FieldNode, path: Path): Reading {
  const known = knownReadings.get(node) ?? [];
  let reading = known.find((candidate) => candidate.option === option);
  if (reading === undefined) {
    const own: Fault[] = [];
    reading = { option, value: convert(option, node, path, own), own };
    if (node.children) knownReadings.set(node, [...(knownReadings.get(node) ?? []), reading]);
  }
  return reading;
}

function hasTag(option: ZodSchema, discriminator: string, node: FieldNode): boolean {
  const tag = unwrap(option).definition.shape?.[discriminator];
  const sent = node.children?.get(discriminator);
  return tag !== undefined && sent !== undefined && issueCount(tag, convert(tag, sent, [discriminator], [])) === 0;
}

function issueCount(schema: ZodSchema, value: unknown): number {
  try {
    const result = schema.safeParse(value);
    return result.success ? 0 : result.error.issues.length;
  } catch {
    // An asynchronous refinement was reached, so the types fit. The real run decides the rest.
    return 0;
  }
}

function convertScalar(target: Unwrapped, node: FieldNode, path: Path, faults: Fault[]): unknown {
  const { definition } = target;
  const refuse = (message: string): unknown => {
    faults.push({ path, message });
    // No scalar type accepts this, so the refinements of the enclosing object do not run on a guess.
    return Number.NaN;
  };
  if (node.values.length === 0) return refuse("Expected one value, not fields below this name");
  // A hidden "0" followed by a checkbox is how forms send "unchecked".
  const sent = isBoolean(definition) ? node.values.slice(-1) : node.values;
  let first: unknown;
  for (let index = 0; index < sent.length; index++) {
    const value = readScalar(target, sent[index] as FieldValue);
    if (value instanceof Refusal) return refuse(value.message);
    if (index === 0) first = value;
    else if (value?.valueOf() !== first?.valueOf()) return refuse("Sent more than once, with different values");
  }
  return first;
}

function isBoolean(definition: ZodDefinition): boolean {
  return definition.type === "boolean" || definition.values?.every((value) => typeof value === "boolean") === true;
}

function readScalar({ definition, nullable }: Unwrapped, value: FieldValue): unknown {
  const { type } = definition;
  if (value instanceof Undecodable) return new Refusal(value.message);
  if (isUpload(value)) return type === "file" ? value : new Refusal("Expected text, not a file");
  if (type === "string" || type === "template_literal") return value;
  const choices = type === "enum" || type === "literal" ? members(definition) : undefined;
  if (choices?.includes(value)) return value;
  const text = value.trim();
  if (text === "")
    return type !== "file" && (nullable || type === "null" || choices?.includes(null)) ? null : undefined;
  if (choices) return toMember(text, choices);
  const read = readText(type, text);
  // A schema with its own message refuses the text itself, unless it would coerce it.
  return read instanceof Refusal && definition.error && !definition.coerce ? text : read;
}

function readText(type: string, text: string): unknown {
  switch (type) {
    case "number":
      return toNumber(text);
    case "bigint":
      return toBigInt(text);
    case "boolean":
      return toBoolean(text);
    case "date":
      return toDate(text);
    case "file":
      return new Refusal('Expected a file, not text. A form needs enctype="multipart/form-data" to send one');
    default:
      return text;
  }
}
