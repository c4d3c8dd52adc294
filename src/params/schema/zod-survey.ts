import { lazyInner, type ZodSchema } from "./zod-structure.js";

/** A lazy schema may make new schemas without end. */
const MAX_SCHEMAS = 10_000;
/** What runs none of the author's functions, or none whose promise zod would wait for. */
const PROMPT_TYPES = [
  ["string", "template_literal", "number", "int", "bigint", "boolean", "date", "enum", "literal", "file"],
  ["null", "undefined", "any", "unknown", "never"],
  ["object", "array", "tuple", "record", "set", "union", "intersection"],
  ["optional", "nullable", "nonoptional", "default", "readonly", "pipe"],
];
const PROMPT_CHECK =
  /^(?:less_than|greater_than|multiple_of|(?:number|bigint|string)_format|(?:min|max)_(?:size|length)|(?:size|length)_equals|mime_type|overwrite)$/;

/** What is true of a schema with all that is in it. */
export interface Survey {
  /** Whether a field is named like a property that every object inherits. */
  hasInheritedKey: boolean;
  /** Whether it is certain to need no waiting. */
  isSynchronous: boolean;
  /** The types of its parts, such as `date`. */
  types: Set<string>;
  /** How many inputs it has been given. */
  uses: number;
}

const surveys: WeakMap<ZodSchema, Survey> = new WeakMap();

export function surveyOf(root: ZodSchema): Survey {
  let survey = surveys.get(root);
  if (survey) return survey;
  survey = { hasInheritedKey: false, isSynchronous: true, types: new Set(), uses: 0 };
  const schemas = new Set([root]);
  for (const schema of schemas) {
    if (schemas.size > MAX_SCHEMAS) break;
    const { def } = schema._zod;
    const { shape = {}, items = [], options = [], checks = [] } = def;
    survey.types.add(def.type);
    survey.hasInheritedKey ||= Object.keys(shape).some((key) => key in Object.prototype);
    survey.isSynchronous &&=
      PROMPT_TYPES.some((group) => group.includes(def.type)) &&
      !def.transform &&
      checks.every((check) => PROMPT_CHECK.test(check._zod.def.check ?? ""));
    const wrapped = [def.innerType, def.in, def.out, lazyInner(schema)];
    const parts = [def.catchall, def.element, def.keyType, def.valueType, def.rest, def.left, def.right];
    for (const inner of [...Object.values(shape), ...items, ...options, ...wrapped, ...parts])
      if (inner) schemas.add(inner);
  }
  survey.isSynchronous &&= schemas.size <= MAX_SCHEMAS;
  surveys.set(root, survey);
  return survey;
}
