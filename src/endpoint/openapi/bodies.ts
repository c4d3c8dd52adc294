import type { Schema } from "../../params/schema/types.js";
import { isZod, unwrap } from "../../params/schema/zod-structure.js";
import { reasonPhrase } from "../../status/reason-phrases.js";
import type { Operation } from "./operations.js";
import { isObject } from "./parameters.js";
import type { JsonSchema, SchemaSet } from "./schemas.js";

const TEXT = { type: "string" };
const ISSUE = {
  type: "object",
  properties: { in: { type: "string", enum: ["path", "query", "body"] }, path: TEXT, message: TEXT },
  required: ["path", "message"],
};
/** What an error is in JSON (RFC 9457). */
export const PROBLEM: JsonSchema = {
  type: "object",
  properties: {
    type: TEXT,
    title: TEXT,
    status: { type: "integer" },
    detail: TEXT,
    issues: { type: "array", items: ISSUE },
  },
  required: ["type", "title", "status"],
};
const PROBLEM_CONTENT = { "application/problem+json": { schema: { $ref: "#/components/schemas/ProblemDetails" } } };

export function requestBodyOf(body: Schema, schemas: SchemaSet): object {
  const schema = schemas.describe(body, "input");
  const forms = isObject(schema, schemas) ? ["application/x-www-form-urlencoded"] : [];
  const types = schemas.hasFile(schema) ? ["multipart/form-data"] : ["application/json", ...forms];
  return { required: !isOptional(body), content: Object.fromEntries(types.map((type) => [type, { schema }])) };
}

function isOptional(schema: Schema): boolean {
  return isZod(schema) && unwrap(schema).optional;
}

/** `reply` is the JSON Schema of the operation's reply. */
export function responsesOf({ spec, guards }: Operation, reply: JsonSchema | undefined): object {
  if (spec === undefined) return { default: { description: "Not described" } };
  const responses: Record<string, object> = {};
  const add = (status: number, content?: object): void => {
    responses[status] = { description: reasonPhrase(status), content };
  };
  const isVoid = spec.reply && isZod(spec.reply) && /^(?:void|undefined)$/.test(unwrap(spec.reply).definition.type);
  const data = reply && !isVoid ? { "application/json": { schema: reply } } : undefined;
  if (spec.status !== undefined)
    for (const status of [spec.status].flat()) add(status, status === 204 ? undefined : data);
  // With neither a reply nor a status, the handler may send anything or nothing.
  else if (spec.reply === undefined) responses["2XX"] = { description: "Success" };
  else {
    if (data) add(200, data);
    if (isVoid || isOptional(spec.reply)) add(204);
  }

  const ofInput = spec.path || spec.query || spec.body ? [400] : [];
  const ofGuards = guards.length > 0 ? [401, 403] : [];
  for (const status of [...ofInput, ...ofGuards, ...(spec.errors ?? [])]) {
    add(status, status >= 400 ? PROBLEM_CONTENT : undefined);
  }
  return { ...responses, default: { description: "Any other error", content: PROBLEM_CONTENT } };
}
