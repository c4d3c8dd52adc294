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
const UNSAFE = ["bigint", "set", "map", "literal", "transform", "pipe", "custom", "any", "unknown"];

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

/** The reading of the first option that accepts it, or else of the one that comes nearest. */
function revivedOption({ options = [] }: ZodDefinition, value: unknown, path: Path, faults: Fault[]): unknown {
  let best = { value, faults: [] as Fault[], issues: Infinity };
  for (const option of options) {
    const own: Fault[] = [];
    const reading = revived(option, value, path, own);
    const issues = issueCount(option, reading);
    if (issues < best.issues) best = { value: reading, faults: own, issues };
    if (issues === 0) break;
  }
  if (faults.length < MAX_FAULTS) faults.push(...best.faults);
  return best.value;
}

/** The JSON of what a schema has given. A replacer slows `JSON.stringify`, so there is one only if it may be needed. */
export function jsonText(schema: Schema, value: unknown): string {
  return JSON.stringify(value, isZod(schema) && !hasAny(schema, UNSAFE) ? undefined : toJsonForm);
}

function toJsonForm(key: string, value: unknown): unknown {
  if (value instanceof Map) throw new TypeError(`"${key}" is a Map, which has no JSON. Use a record.`);
  return typeof value === "bigint" ? String(value) : value instanceof Set ? [...value] : value;
}
