import { stepsTo } from "./field-tree.js";
import type { SchemaIssue } from "./types.js";

export type ZodResult = { success: true; data: unknown } | { success: false; error: { issues: SchemaIssue[] } };

/**
 * The part of a zod 4 schema that is read here. `_zod.def` is the interface that zod documents for libraries. The rest
 * is private, so whatever uses it must also do without.
 */
export interface ZodSchema {
  _zod: {
    def: ZodDefinition;
    constr: new (def: ZodDefinition) => ZodSchema;
    /** What the getter of a lazy schema made. */
    innerType?: ZodSchema;
    /** Set if a field with this schema may be absent. */
    optin?: string;
    /** Everything that it accepts, if that can be listed. */
    values?: Set<unknown>;
    pattern?: RegExp;
    /** `run` is `parse` and then the checks. */
    run: Run;
    parse: Run;
    /** A string format is a check as well as a schema. */
    check?(payload: Payload): unknown;
  };
  safeParse(value: unknown, context?: object): ZodResult;
  safeParseAsync(value: unknown, context?: object): Promise<ZodResult>;
}

/** An issue before zod has given it a message. */
export interface RawIssue {
  code: string;
  path?: PropertyKey[];
  message?: string;
  explanation?: string;
  errors?: RawIssue[][];
}

export interface Payload {
  value: unknown;
  issues: RawIssue[];
}

/** zod hands the context that a run was started with to every schema in it. */
export type Run<Context = object> = (payload: Payload, context: Context) => Payload | Promise<Payload>;

export interface ZodDefinition {
  type: string;
  error?: unknown;
  coerce?: boolean;
  innerType?: ZodSchema;
  in?: ZodSchema;
  out?: ZodSchema;
  getter?(): ZodSchema;
  pattern?: RegExp;
  transform?(value: unknown, payload: Payload): unknown;
  check?: string;
  checks?: ZodSchema[];
  format?: string;
  mode?: string;
  partial?: boolean;
  keyType?: ZodSchema;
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
  defaultValue?: unknown;
}

export function isZod(schema: object): schema is ZodSchema {
  return "_zod" in schema && "safeParse" in schema;
}

const lazyInners: WeakMap<ZodSchema, ZodSchema | undefined> = new WeakMap();

/** What a lazy schema stands for. Its getter may make a new schema each time, so it is asked once. */
export function lazyInner(schema: ZodSchema): ZodSchema | undefined {
  const { _zod } = schema;
  if (_zod.def.type !== "lazy") return undefined;
  if (!lazyInners.has(schema)) lazyInners.set(schema, _zod.innerType ?? _zod.def.getter?.());
  return lazyInners.get(schema);
}

export function mayBeAbsent(schema: ZodSchema): boolean {
  return schema._zod.optin !== undefined || (!("optin" in schema._zod) && unwrap(schema).optional);
}

export interface Unwrapped {
  schema: ZodSchema;
  definition: ZodDefinition;
  nullable: boolean;
  /** Whether a wrapper says what an unset field means. */
  optional: boolean;
  /** Whether `.catch()` replaces whatever is wrong. */
  caught: boolean;
  /** The pipe that it is the start of, if any, and the schemas that its output then passes through. */
  pipe: ZodSchema | undefined;
  pipedTo: ZodSchema[];
}

const unwrapped: WeakMap<ZodSchema, Unwrapped> = new WeakMap();

/** Looks through optional, default, nullable, pipe, lazy and the like, to the type that receives the input. */
export function unwrap(schema: ZodSchema): Unwrapped {
  let result = unwrapped.get(schema);
  if (result) return result;
  const definition = schema._zod.def;
  const { type, out } = definition;
  const inner = definition.innerType ?? definition.in ?? lazyInner(schema);
  result = inner
    ? { ...unwrap(inner) }
    : { schema, definition, nullable: false, optional: false, caught: false, pipe: undefined, pipedTo: [] };
  result.nullable ||= type === "nullable";
  result.optional ||= ["optional", "default", "prefault", "catch"].includes(type);
  result.caught ||= type === "catch";
  if (out) {
    result.pipe ??= schema;
    result.pipedTo = [...result.pipedTo, out];
  }
  unwrapped.set(schema, result);
  return result;
}

/** What `.default()` or `.prefault()` gives the field. */
export function defaultOf({ _zod: { def } }: ZodSchema): unknown {
  if (def.type === "default" || def.type === "prefault") return def.defaultValue;
  const inner = def.innerType ?? def.in;
  return inner && defaultOf(inner);
}

/** The formats of a string, whether written `z.email()` or `z.string().email()`. A pattern is one. */
export function formatsOf(schema: ZodSchema): ZodSchema[] {
  return [schema, ...(schema._zod.def.checks ?? [])].filter(({ _zod }) => _zod.def.check === "string_format");
}

/** Whether a format of this string, or of a string that it is piped to, refuses the text. */
export function formatRefuses({ schema, definition, caught, pipedTo }: Unwrapped, text: string): boolean {
  if (caught) return false;
  if (definition.type === "template_literal")
    return !(schema._zod.pattern?.test(text) ?? schema.safeParse(text).success);
  const refuses = ({ _zod }: ZodSchema): boolean => {
    if (!_zod.check) return !_zod.def.pattern?.test(text);
    const payload = { value: text, issues: [] };
    _zod.check(payload);
    return payload.issues.length > 0;
  };
  return formatsOf(schema).some(refuses) || (pipedTo[0] !== undefined && formatRefuses(unwrap(pipedTo[0]), text));
}

export function mayTakeFile(schema: ZodSchema): boolean {
  const { type, options } = unwrap(schema).definition;
  return options?.some(mayTakeFile) ?? /^(?:file|custom|any|unknown|transform)$/.test(type);
}

/** A new schema like this one. Its definition may have getters, which must stay getters. */
export function rebuilt(schema: ZodSchema, changes: object): ZodSchema {
  const { def, constr } = schema._zod;
  const properties = { ...Object.getOwnPropertyDescriptors(def), ...Object.getOwnPropertyDescriptors(changes) };
  return new constr(Object.defineProperties({}, properties) as ZodDefinition);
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
      steps: stepsTo(key),
    }));
    const prefixes = new Set(all.filter(({ steps }) => steps.length > 1).map(({ steps }) => steps[0]));
    keys = all.map((item) => ({ ...item, isPrefix: prefixes.has(item.key) }));
    knownShapes.set(definition, keys);
  }
  return keys;
}

/** The keys that a record's key schema allows, if they can be listed. */
export function recordKeys({ keyType }: ZodDefinition): Set<unknown> | undefined {
  if (keyType === undefined) return undefined;
  const { def, values } = keyType._zod;
  return values ?? (def.entries || def.values ? new Set(members(def)) : undefined);
}

/** The values of an enum or a literal. */
export function members({ values, entries = {} }: ZodDefinition): unknown[] {
  // A numeric TypeScript enum also maps each number back to its name.
  const isReverse = (key: string, value: unknown): boolean =>
    typeof value === "string" && entries[value] === Number(key);
  return values ?? Object.entries(entries).flatMap(([key, value]) => (isReverse(key, value) ? [] : [value]));
}
