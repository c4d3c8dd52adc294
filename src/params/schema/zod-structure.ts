import type { SchemaIssue } from "./types.js";

type ZodResult = { success: true; data: unknown } | { success: false; error: { issues: SchemaIssue[] } };

/** The part of a zod 4 schema that is read here. `_zod.def` is the interface that zod documents for libraries. */
export interface ZodSchema {
  _zod: { def: ZodDefinition };
  safeParse(value: unknown): ZodResult;
  safeParseAsync(value: unknown): Promise<ZodResult>;
}

export interface ZodDefinition {
  type: string;
  error?: unknown;
  coerce?: boolean;
  innerType?: ZodSchema;
  in?: ZodSchema;
  getter?: () => ZodSchema;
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
  for (;;) {
    const { definition } = result;
    result.nullable ||= definition.type === "nullable";
    result.caught ||= definition.type === "catch";
    const inner = definition.innerType ?? definition.in ?? definition.getter?.();
    if (inner === undefined) return result;
    result.definition = inner._zod.def;
  }
}

/** The values of an enum or a literal. */
export function members({ values, entries = {} }: ZodDefinition): unknown[] {
  // A numeric TypeScript enum also maps each number back to its name.
  const isReverse = (key: string, value: unknown): boolean =>
    typeof value === "string" && entries[value] === Number(key);
  return values ?? Object.entries(entries).flatMap(([key, value]) => (isReverse(key, value) ? [] : [value]));
}
