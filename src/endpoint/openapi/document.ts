import { encodePath } from "../../env/self-url.js";
import type { Schema } from "../../params/schema/types.js";
import { isZod, unwrap } from "../../params/schema/zod-structure.js";
import type { CgiRequest } from "../../request/request.js";
import { type CgiResponse, respond } from "../../response/response.js";
import { reasonPhrase } from "../../status/reason-phrases.js";
import type { SecurityScheme } from "../guard.js";
import { type Operation, operationsAround } from "./operations.js";
import type { OpenApiOptions } from "./options.js";
import { isObject, parametersOf, templateName } from "./parameters.js";
import { type JsonSchema, SchemaSet } from "./schemas.js";

/** OpenAPI 3.1 has no place for any other, such as WebDAV's. */
const METHODS = ["GET", "PUT", "POST", "DELETE", "OPTIONS", "HEAD", "PATCH", "TRACE"];

const TEXT = { type: "string" };
const ISSUE = {
  type: "object",
  properties: { in: { type: "string", enum: ["path", "query", "body"] }, path: TEXT, message: TEXT },
  required: ["path", "message"],
};
const PROBLEM = {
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

/** The OpenAPI 3.1 document of the routers that a request is in. */
export function documentReply(
  request: CgiRequest,
  { title, version, description, server }: OpenApiOptions,
): CgiResponse {
  const operations = operationsAround(request).filter((operation) => METHODS.includes(methodOf(operation)));
  const schemas = new SchemaSet();
  schemas.named.ProblemDetails = PROBLEM;
  // Replies first, so that theirs are the plain names.
  const replies = operations.map(({ spec }) => spec?.reply && schemas.describe(spec.reply, "output"));

  const paths: Record<string, Record<string, object>> = {};
  const namesByShape = new Map<string, (string | undefined)[]>();
  operations.forEach((operation, index) => {
    const { segments, guards, spec } = operation;
    // Paths that differ only in the names of their parameters are one path to OpenAPI.
    const shape = pathOf(
      segments,
      segments.map((segment) => templateName(segment) && "_"),
    );
    const names = namesByShape.get(shape) ?? segments.map(templateName);
    namesByShape.set(shape, names);
    const parameters = parametersOf(operation, names, schemas);
    const path = pathOf(segments, names);
    paths[path] ??= {};
    const method = methodOf(operation).toLowerCase();
    // A route for any method gives way to one for this method.
    if (paths[path][method] && operation.method === undefined) return;
    paths[path][method] = {
      operationId: spec?.operationId,
      summary: spec?.summary,
      description: spec?.description,
      tags: spec?.tags,
      deprecated: spec?.deprecated,
      security:
        guards.length > 0 ? [Object.fromEntries(guards.map(({ scheme }) => [schemeName(scheme), []]))] : undefined,
      parameters: parameters.length > 0 ? parameters : undefined,
      requestBody: spec?.body && requestBodyOf(spec.body, schemas),
      responses: responsesOf(operation, replies[index]),
    };
  });

  const schemes = operations.flatMap(({ guards }) =>
    guards.map(({ scheme }) => [schemeName(scheme), describeScheme(scheme)]),
  );
  const document = {
    openapi: "3.1.0",
    info: { title, version, description },
    servers: [{ url: server ?? request.link().replace(/(?<=.)\/$/, "") }],
    paths,
    components: { schemas: schemas.named, securitySchemes: Object.fromEntries(schemes) },
  };
  return respond(`${JSON.stringify(document, null, 2)}\n`, { headers: { "Content-Type": "application/json" } });
}

/** A route for any method is shown under the one that `client` uses. */
function methodOf({ method, spec }: Operation): string {
  return method ?? (spec?.body ? "POST" : "GET");
}

function pathOf(segments: string[], names: (string | undefined)[]): string {
  return `/${segments.map((segment, index) => (names[index] ? `{${names[index]}}` : encodePath(segment))).join("/")}`;
}

function requestBodyOf(body: Schema, schemas: SchemaSet): object {
  const schema = schemas.describe(body, "input");
  const forms = isObject(schema, schemas) ? ["application/x-www-form-urlencoded"] : [];
  const types = schemas.hasFile(schema) ? ["multipart/form-data"] : ["application/json", ...forms];
  return { required: !isOptional(body), content: Object.fromEntries(types.map((type) => [type, { schema }])) };
}

function isOptional(schema: Schema): boolean {
  return isZod(schema) && unwrap(schema).optional;
}

function responsesOf({ spec, guards }: Operation, reply: JsonSchema | undefined): object {
  if (spec === undefined) return { default: { description: "Not described" } };
  const responses: Record<string, object> = {};
  const add = (status: number, content?: object): void => {
    responses[status] = { description: reasonPhrase(status), content };
  };
  // With neither a reply nor a status, the handler may send anything or nothing.
  if (!reply && spec.status === undefined) responses["2XX"] = { description: "Success" };
  else
    for (const status of [spec.status ?? 200].flat())
      add(status, reply && status !== 204 ? { "application/json": { schema: reply } } : undefined);
  if (spec.reply && spec.status === undefined && isOptional(spec.reply)) add(204);

  const ofInput = spec.path || spec.query || spec.body ? [400] : [];
  const ofGuards = guards.length > 0 ? [401, 403] : [];
  for (const status of [...ofInput, ...ofGuards, ...(spec.errors ?? [])])
    add(status, status >= 400 ? PROBLEM_CONTENT : undefined);
  return { ...responses, default: { description: "Any other error", content: PROBLEM_CONTENT } };
}

function schemeName(scheme: SecurityScheme): string {
  return typeof scheme === "string"
    ? scheme
    : Object.entries(scheme)
        .flat()
        .join("-")
        .replace(/[^\w.-]/g, "_");
}

function describeScheme(scheme: SecurityScheme): object {
  if (scheme === "jwt") return { type: "http", scheme: "bearer", bearerFormat: "JWT" };
  if (typeof scheme === "string") return { type: "http", scheme };
  return "cookie" in scheme
    ? { type: "apiKey", in: "cookie", name: scheme.cookie }
    : { type: "apiKey", in: "header", name: scheme.header };
}
