import { asText, type Field } from "../params/field.js";
import { parseJson } from "../params/json.js";
import type { Limits } from "../params/limits.js";
import { decoded } from "../params/params.js";
import type { SchemaInput } from "../params/schema/conversion.js";
import { descend, fieldTree, stepsTo } from "../params/schema/field-tree.js";
import { inputFromFields, inputFromTree } from "../params/schema/input.js";
import type { ParseResult, Schema } from "../params/schema/types.js";
import { validateSoon } from "../params/schema/validate.js";
import { isZod, unwrap } from "../params/schema/zod-structure.js";
import { bodyType } from "../request/body-type.js";
import type { CgiRequest } from "../request/request.js";
import { quote } from "../status/quote.js";
import { type Issue, ValidationError } from "../status/validation-error.js";
import { revive } from "./json-values.js";
import type { EndpointSpec } from "./spec.js";

const PLACES = ["path", "query", "body"] as const;
type Place = (typeof PLACES)[number];

/** Ends the name of a field whose value is JSON, since text cannot say `null` or "an empty list". */
const JSON_MARK = "[$json]";

/** The validated input, or a 400 with the issues of all its parts. */
export async function readInput(
  spec: EndpointSpec,
  request: CgiRequest,
  params: Record<string, string>,
): Promise<Record<Place, unknown>> {
  const { limits } = request.context.settings;
  const values: Record<Place, unknown> = { path: params, query: undefined, body: undefined };
  const issues: (Issue & { in: Place })[] = [];
  for (const place of PLACES) {
    const schema = spec[place];
    if (schema === undefined) continue;
    let input: SchemaInput;
    if (place === "path") input = inputFromFields(schema, [pathFields(schema, params)], limits);
    else if (place === "query") input = fieldsInput(schema, request.query.fields, limits);
    else if (bodyType(request.env).kind === "json") input = jsonInput(schema, await request.text(), limits);
    else input = await formInput(schema, request);
    const pending = validateSoon(schema, input);
    const result: ParseResult<unknown> = pending instanceof Promise ? await pending : pending;
    values[place] = result.data;
    if (result.issues) for (const { path, message } of result.issues) issues.push({ in: place, path, message });
  }
  if (issues.length > 0) throw new ValidationError(issues);
  return values;
}

/** Only those that the schema names, where that can be told, since a strict one would refuse an outer router's. */
function pathFields(schema: Schema, params: Record<string, string>): Field[] {
  const shape = isZod(schema) ? unwrap(schema).definition.shape : undefined;
  return Object.keys(shape ?? params).map((name) => {
    const value = params[name];
    if (value === undefined) throw new TypeError(`The path schema has "${name}", which the route's pattern lacks.`);
    return [name, value];
  });
}

function jsonInput(schema: Schema, text: string, limits: Readonly<Limits>): SchemaInput {
  return revive(schema, { value: text === "" ? undefined : parseJson(text, limits), faults: [] });
}

/** For a body that is not JSON. A form with nothing ticked has a type but no bytes, and no body has neither. */
async function formInput(schema: Schema, request: CgiRequest): Promise<SchemaInput> {
  if (((await request.bodyKind()) ?? bodyType(request.env).kind) === undefined) return { value: undefined, faults: [] };
  return fieldsInput(schema, (await request.form()).fields, request.context.settings.limits);
}

function fieldsInput(schema: Schema, fields: readonly Field[], limits: Readonly<Limits>): SchemaInput {
  const isMarked = (field: Field): boolean => field[0].endsWith(JSON_MARK);
  if (!fields.some(isMarked)) return inputFromFields(schema, [fields], limits);
  const nameOf = (field: Field): string => field[0].slice(0, -JSON_MARK.length);
  const tree = fieldTree([fields.map((field): Field => (isMarked(field) ? [nameOf(field), field[1]] : field))], limits);
  for (const field of fields.filter(isMarked)) {
    const name = nameOf(field);
    const text = decoded(name, asText(field[2] ?? field[1]));
    const node = name === "" ? tree.root : descend(tree.root, stepsTo(name));
    const isAlone = name === "" ? fields.length === 1 : node?.values.length === 1 && !node.children;
    if (typeof text !== "string" || node === undefined || !isAlone) {
      throw new ValidationError([{ path: name, message: `${JSON_MARK} must be one text, with a place of its own` }]);
    }
    node.given = { value: parseJson(text, limits, `The field ${quote(field[0])}`) };
  }
  return revive(schema, inputFromTree(schema, tree, limits));
}
