import { toJSONSchema } from "zod/v4/core";
import type { Schema } from "../../params/schema/types.js";
import { isZod, type ZodSchema } from "../../params/schema/zod-structure.js";

/** The keywords of JSON Schema that are read here. */
export interface JsonSchema {
  $ref?: string;
  $defs?: Record<string, JsonSchema>;
  type?: string | string[];
  description?: string;
  properties?: Record<string, JsonSchema>;
  required?: string[];
  anyOf?: JsonSchema[];
  oneOf?: JsonSchema[];
  allOf?: JsonSchema[];
  [keyword: string]: unknown;
}

/** Whether a schema is described by what it accepts, or by what it gives. */
export type Side = "input" | "output";

/** Standard JSON Schema (standardschema.dev), which ArkType has, and Valibot through `toStandardJsonSchema`. */
type Converters = { jsonSchema?: Record<Side, (options: object) => JsonSchema> };

const COMPONENTS = "#/components/schemas/";
/** Stands for the whole schema among its own definitions. */
const ROOT = "#";

/** The named schemas of one document. */
export class SchemaSet {
  readonly named: Record<string, JsonSchema> = {};
  /** By what they stand for, with all that they refer to. */
  readonly #names = new Map<string, string>();
  readonly #inProgress = new Set<object>();

  /** The JSON Schema of a schema. Its named and recursive parts are moved to `named`. */
  describe(schema: Schema | ZodSchema, side: Side): JsonSchema {
    // Only a set that contains itself comes here twice.
    if (this.#inProgress.has(schema)) return {};
    this.#inProgress.add(schema);
    const { $defs, $schema: _dialect, ...root } = this.#convert(schema, side);
    this.#inProgress.delete(schema);

    const parts = new Map(Object.entries($defs ?? {}).map(([name, part]) => [`#/$defs/${pointerStep(name)}`, part]));
    parts.set(ROOT, root);
    const hoisted = (ref: string): string => {
      const part = parts.get(ref);
      if (part === undefined) return ref;
      const signature = JSON.stringify([...reachedFrom(ref, parts)].map((each) => [each, parts.get(each)]));
      let name = this.#names.get(signature);
      if (name === undefined) {
        name = this.#freeName(ref, side);
        this.#names.set(signature, name);
        this.named[name] = {};
        this.named[name] = withRefs(part, hoisted);
      }
      return COMPONENTS + name;
    };
    const isRecursive = [...parts.values()].some((part) => refsIn(part).includes(ROOT));
    return isRecursive ? { $ref: hoisted(ROOT) } : withRefs(root, hoisted);
  }

  /** What a reference leads to, or the schema itself. */
  resolve(schema: JsonSchema): JsonSchema {
    const target = schema.$ref?.startsWith(COMPONENTS) ? this.named[schema.$ref.slice(COMPONENTS.length)] : undefined;
    return target ? this.resolve(target) : schema;
  }

  hasFile(schema: JsonSchema): boolean {
    const parts = new Map(Object.entries(this.named).map(([name, part]) => [COMPONENTS + name, part]));
    parts.set(ROOT, schema);
    return [...reachedFrom(ROOT, parts)].some((ref) => JSON.stringify(parts.get(ref)).includes('"format":"binary"'));
  }

  /** A schema that accepts more than it gives is there twice, as `Item` and `ItemInput`. */
  #freeName(ref: string, side: Side): string {
    const id = ref.slice("#/$defs/".length);
    const plain = /^(?:__schema\d+)?$/.test(id) ? "Recursive" : id.replace(/[^\w.-]+/g, "_");
    const base = side === "input" && Object.hasOwn(this.named, plain) ? `${plain}Input` : plain;
    let name = base;
    for (let count = 2; Object.hasOwn(this.named, name); count++) name = `${base}${count}`;
    return name;
  }

  #convert(schema: Schema | ZodSchema, side: Side): JsonSchema {
    if (!isZod(schema)) {
      const convert = (schema["~standard"] as Converters).jsonSchema?.[side];
      return convert?.({ target: "draft-2020-12", libraryOptions: { fallback: ARKTYPE_FALLBACK } }) ?? {};
    }
    const converted = toJSONSchema(schema as never, {
      io: side,
      unrepresentable: "any",
      override: ({ zodSchema, jsonSchema }) =>
        this.#adjust(zodSchema as unknown as ZodSchema, jsonSchema as JsonSchema, side),
    }) as JsonSchema;
    return withRootDefined(converted);
  }

  /** Says how the types that JSON lacks travel. */
  #adjust({ _zod: { def } }: ZodSchema, json: JsonSchema, side: Side): void {
    if (def.type === "date") Object.assign(json, DATE);
    if (def.type === "bigint") Object.assign(json, { type: "string", pattern: "^-?\\d+$" });
    if (def.type === "set") {
      Object.assign(json, { type: "array", uniqueItems: true, items: this.describe(def.valueType as ZodSchema, side) });
    }
    // In OpenAPI that would mean a field which no client may send.
    if (def.type === "readonly") delete json.readOnly;
  }
}

const DATE = { type: "string", format: "date-time" };
const ARKTYPE_FALLBACK = { date: () => DATE, default: ({ base }: { base: JsonSchema }) => base };

/** Older zods leave a named root in its place, and the name of each schema in an `id`. Newer ones write this. */
function withRootDefined({ $defs, $schema: _dialect, id, ...root }: JsonSchema): JsonSchema {
  const parts = Object.fromEntries(Object.entries($defs ?? {}).map(([name, { id: _name, ...part }]) => [name, part]));
  if (typeof id !== "string") return { ...root, $defs: parts };
  const $ref = `#/$defs/${pointerStep(id)}`;
  return withRefs({ $ref, $defs: { ...parts, [id]: root } }, (ref) => (ref === ROOT ? $ref : ref));
}

const pointerStep = (name: string): string => name.replaceAll("~", "~0").replaceAll("/", "~1");

function withRefs(schema: JsonSchema, replace: (ref: string) => string): JsonSchema {
  return JSON.parse(JSON.stringify(schema), (key, value) =>
    key === "$ref" && typeof value === "string" ? replace(value) : value,
  );
}

function refsIn(schema: JsonSchema): string[] {
  const refs: string[] = [];
  withRefs(schema, (ref) => {
    refs.push(ref);
    return ref;
  });
  return refs;
}

function reachedFrom(start: string, parts: Map<string, JsonSchema>): Set<string> {
  const reached = new Set([start]);
  for (const ref of reached) {
    for (const next of refsIn(parts.get(ref) as JsonSchema)) if (parts.has(next)) reached.add(next);
  }
  return reached;
}
