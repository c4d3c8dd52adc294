import { parameterName } from "../../routing/route-pattern.js";
import type { Operation } from "./operations.js";
import type { JsonSchema, SchemaSet } from "./schemas.js";

/** The name of a segment's parameter in the document, where `*` will not do. */
export function templateName(segment: string): string | undefined {
  return segment === "*" ? "rest" : parameterName(segment);
}

/** The parameters of an operation. `names` are those of its path in the document, which it may share with others. */
export function parametersOf(
  { segments, spec }: Operation,
  names: (string | undefined)[],
  schemas: SchemaSet,
): object[] {
  const declared = spec?.path && fieldsOf(schemas.describe(spec.path, "input"), schemas);
  const inPath = segments.flatMap((segment, index) => {
    const own = parameterName(segment);
    if (own === undefined) return [];
    const schema = declared?.find(({ name }) => name === own)?.schema ?? { type: "string" };
    return [{ name: names[index], in: "path", required: true, description: schema.description, schema }];
  });
  if (spec?.query === undefined) return inPath;

  const query = schemas.describe(spec.query, "input");
  const inQuery = fieldsOf(query, schemas).map(({ name, required, schema }) => ({
    name,
    in: "query",
    required,
    description: schema.description,
    ...(isObject(schema, schemas) && { style: "deepObject", explode: true }),
    schema,
  }));
  // A record has no names of its own. OpenAPI spreads such an object over the query.
  const isOpen = inQuery.length === 0 && schemas.resolve(query).properties === undefined;
  const open = { name: "query", in: "query", style: "form", explode: true, schema: { type: "object", ...query } };
  return [...inPath, ...(isOpen ? [open] : inQuery)];
}

interface NamedField {
  name: string;
  required: boolean;
  schema: JsonSchema;
}

/** The fields of an object, or of all the objects in a union or an intersection. */
function fieldsOf(schema: JsonSchema, schemas: SchemaSet): NamedField[] {
  const { properties, required = [], anyOf, oneOf, allOf } = schemas.resolve(schema);
  if (properties) {
    return Object.entries(properties).map(([name, schema]) => ({ name, required: required.includes(name), schema }));
  }
  const members = (allOf ?? anyOf ?? oneOf ?? []).map((member) => fieldsOf(member, schemas));
  return [...new Set(members.flat().map(({ name }) => name))].map((name) => {
    const found = members.flat().filter((field) => field.name === name);
    const needing = found.filter((field) => field.required).length;
    const [first, ...others] = found.map((field) => field.schema) as [JsonSchema, ...JsonSchema[]];
    return {
      name,
      required: allOf ? needing > 0 : needing === members.length,
      schema: others.length > 0 ? { [allOf ? "allOf" : "anyOf"]: [first, ...others] } : first,
    };
  });
}

export function isObject(schema: JsonSchema, schemas: SchemaSet): boolean {
  const { type, anyOf, oneOf, allOf } = schemas.resolve(schema);
  return type === "object" || (allOf ?? anyOf ?? oneOf ?? []).some((member) => isObject(member, schemas));
}
