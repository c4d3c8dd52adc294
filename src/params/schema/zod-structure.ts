import { splitName } from "./field-tree.js";
import type { SchemaIssue } from "./types.js";

type ZodResult = { success: true; data: unknown } | { success: false; error: { issues: SchemaIssue[] } };

/** The part of a zod 4 schema that is read here. `_zod.def` is the interface that zod documents for libraries. */
export interface ZodSchema {
  /** A lazy schema keeps what its getter made in `innerType`. */
  _zod: { def: ZodDefinition; innerType?: ZodSchema };
  safeParse(value: unknown): ZodResult;
  safeParseAsync(value: unknown): Promise<ZodResult>;
}

export interface ZodDefinition {
  type: string;
  error?: unknown;
  coerce?: boolean;
  innerType?: ZodSchema;
  in?: ZodSchema;
  shape?: Record<string, ZodSchema>;
  catchall?: ZodSchema;
  element?: ZodSchema;
  valueType?: ZodSchema;
  items?: ZodSchema[];
  rest?: ZodSchema | null;
  options?: ZodSchema[];
  discriminator?: string;
  left?: ZodSchema;
  right?: ZodSchema;
  values?: unknown[];
  entries?: Record<string, unknown>;
}

export function isZod(schema: object): schema is ZodSchema {
  return "_zod" in schema && "safeParse" in schema;
}

export interface Unwrapped {
  definition: ZodDefinition;
  nullable: boolean;
  /** Whether `.catch()` replaces whatever is wrong. */
  caught: boolean;
}

/** Looks through optional, default, nullable, pipe, lazy and the like, to the type that receives the input. */
export function unwrap(schema: ZodSchema): Unwrapped {
  const result: Unwrapped = { definition: schema._zod.def, nullable: false, caught: false };
  for (let outer = schema; ; ) {
    const { definition } = result;
    result.nullable ||= definition.type === "nullable";
    result.caught ||= definition.type === "catch";
    const inner =
      definition.innerType ?? definition.in ?? (definition.type === "lazy" ? outer._zod.innerType : undefined);
    if (inner === undefined) return result;
    outer = inner;
    result.definition = inner._zod.def;
  }
}

export interface ShapeKey {
  key: string;
  schema: ZodSchema;
  /** Where its field is, since a key may itself be written like a nested name: "user.name" or "tags[]". */
  steps: string[];
  /** Whether another key is written as if it lay below this one. */
  isPrefix: boolean;
}

const knownShapes: WeakMap<ZodDefinition, ShapeKey[]> = new WeakMap();

export function shapeKeys(definition: ZodDefinition): ShapeKey[] {
  let keys = knownShapes.get(definition);
  if (keys === undefined) {
    const all = Object.entries(definition.shape ?? {}).map(([key, schema]) => ({
      key,
      schema,
      steps: splitName(key).filter((step, index) => index === 0 || step !== ""),
    }));
    const prefixes = new Set(all.filter(({ steps }) => steps.length > 1).map(({ steps }) => steps[0]));
    keys = all.map((item) => ({ ...item, isPrefix: prefixes.has(item.key) }));
    knownShapes.set(definition, keys);
  }
  return keys;
}

/** The values of an enum or a literal. */
export function members({ values, entries = {} }: ZodDefinition): unknown[] {
  // A numeric TypeScript enum also maps each number back to its name.
  const isReverse = (key: string, value: unknown): boolean =>
    typeof value === "string" && entries[value] === Number(key);
  return values ?? Object.entries(entries).flatMap(([key, value]) => (isReverse(key, value) ? [] : [value]));
}
