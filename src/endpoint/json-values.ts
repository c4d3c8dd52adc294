import type { Fault, Path, SchemaInput } from "../params/schema/conversion.js";
import { isPlainObject, setOwn } from "../params/schema/layers.js";
import { Refusal, toBigInt, toDate } from "../params/schema/scalars.js";
import type { Schema } from "../params/schema/types.js";
import { issueCount } from "../params/schema/zod-conversion.js";
import { isZod, unwrap, type ZodDefinition, type ZodSchema } from "../params/schema/zod-structure.js";
import { surveyOf } from "../params/schema/zod-survey.js";

/** JSON has no dates, bigints or sets. They travel as text and as lists, in both directions. */
const REVIVED = ["date", "bigint", "set"];
/** What may give a value that `JSON.stringify` would refuse, or turn into `{}`. */
const UNSAFE = ["bigint", "set", "map", "file", "literal", "transform", "pipe", "custom", "any", "unknown"];

/** No more issues than this are reported. */
const MAX_FAULTS = 10_000;

function hasAny(schema: ZodSchema, types: string[]): boolean {
  const present = surveyOf(schema).types;
  return types.some((type) => present.has(type));
}

/** Makes the dates, bigints and sets that a zod schema asks for from their forms in JSON. Nothing else is converted. */
export function revive(schema: Schema, input: SchemaInput): SchemaInput {
  if (isZod(schema)) input.value = revived(schema, input.value, [], input.faults);
  return input;
}

function revived(schema: ZodSchema | null | undefined, value: unknown, path: Path, faults: Fault[]): unknown {
  if (!schema || !hasAny(schema, REVIVED)) return value;
  const { definition } = unwrap(schema);
  const { type, shape, options } = definition;
  if (type === "date" || type === "bigint") return definition.coerce ? value : revivedScalar(type, value, path, faults);
  if (options) return revivedOption(definition, value, path, faults);
  if (type === "intersection")
    return revived(definition.right, revived(definition.left, value, path, faults), path, faults);
  if (Array.isArray(value) && /^(?:array|tuple|set)$/.test(type)) {
    const { element, valueType, items, rest } = definition;
    const list = value.map((item, index) =>
      revived(element ?? valueType ?? items?.[index] ?? rest, item, [...path, String(index)], faults),
    );
    return type === "set" ? new Set(list) : list;
  }
  if (!isPlainObject(value) || (type !== "object" && type !== "record")) return value;
  const object: Record<string, unknown> = {};
  for (const key of Object.keys(value)) {
    const inner = shape && Object.hasOwn(shape, key) ? shape[key] : (definition.catchall ?? definition.valueType);
    setOwn(object, key, revived(inner, value[key], [...path, key], faults));
  }
  return object;
}

/** The schema refuses whatever is left as it was, and the fault then says why. */
function revivedScalar(type: "date" | "bigint", value: unknown, path: Path, faults: Fault[]): unknown {
  if (type === "bigint" && Number.isSafeInteger(value)) return BigInt(value as number);
  if (typeof value !== "string") return value;
  const result = type === "date" ? toDate(value) : toBigInt(value);
  if (!(result instanceof Refusal)) return result;
  if (faults.length < MAX_FAULTS) faults.push({ path, ...result, onlyIfRead: true });
  return value;
}

interface Reading {
  union: ZodDefinition;
  value: unknown;
  faults: Fault[];
}

/** By the value that was sent. Without them, the options of a recursive union would double the work at each level. */
const readings: WeakMap<object, Reading[]> = /* @__PURE__ */ new WeakMap();

function revivedOption(union: ZodDefinition, value: unknown, path: Path, faults: Fault[]): unknown {
  const known = readings.get(value as object) ?? [];
  const reading = known.find((each) => each.union === union) ?? nearestReading(union, value, path);
  if (typeof value === "object" && value !== null && !known.includes(reading)) readings.set(value, [...known, reading]);
  if (faults.length < MAX_FAULTS) faults.push(...reading.faults);
  return reading.value;
}

/** That of the first option that accepts the value, or else of the one with the fewest issues. */
function nearestReading(union: ZodDefinition, sent: unknown, path: Path): Reading {
  let best: Reading = { union, value: sent, faults: [] };
  let fewest = Infinity;
  for (const option of union.options ?? []) {
    const faults: Fault[] = [];
    const value = revived(option, sent, path, faults);
    const issues = issueCount(option, value);
    if (issues < fewest) [best, fewest] = [{ union, value, faults }, issues];
    if (issues === 0) break;
  }
  return best;
}

/** The JSON of what a schema has given. A replacer slows `JSON.stringify`, so there is one only if it may be needed. */
export function jsonText(schema: Schema, value: unknown): string {
  return JSON.stringify(value, isZod(schema) && !hasAny(schema, UNSAFE) ? undefined : toJsonForm);
}

function toJsonForm(key: string, value: unknown): unknown {
  if (typeof value === "bigint") return String(value);
  if (value instanceof Set) return [...value];
  const kind = builtInKind(value);
  if (kind) throw new TypeError(`In the endpoint's data, "${key}" is a ${kind}, which has no JSON.`);
  return value;
}

/** `Map`, `File`, `Promise`, `Response` and the like. By its tag, since naming some of those classes would load them. */
export function builtInKind(value: unknown): string | undefined {
  return typeof value === "object"
    ? (value as { [Symbol.toStringTag]?: string } | null)?.[Symbol.toStringTag]
    : undefined;
}
