import { encodePath } from "../../env/self-url.js";
import type { CgiRequest } from "../../request/request.js";
import { type CgiResponse, respond } from "../../response/response.js";
import type { SecurityScheme } from "../guard.js";
import { PROBLEM, requestBodyOf, responsesOf } from "./bodies.js";
import { type Operation, operationsAround } from "./operations.js";
import type { OpenApiOptions } from "./options.js";
import { parametersOf, templateName } from "./parameters.js";
import { SchemaSet } from "./schemas.js";

/** OpenAPI 3.1 has no place for any other, such as WebDAV's. */
const METHODS = ["GET", "PUT", "POST", "DELETE", "OPTIONS", "HEAD", "PATCH", "TRACE"];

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

function schemeName(scheme: SecurityScheme): string {
  if (typeof scheme === "string") return scheme;
  return ("cookie" in scheme ? `cookie-${scheme.cookie}` : `header-${scheme.header}`).replace(/[^\w.-]/g, "_");
}

function describeScheme(scheme: SecurityScheme): object {
  if (scheme === "jwt") return { type: "http", scheme: "bearer", bearerFormat: "JWT" };
  if (typeof scheme === "string") return { type: "http", scheme };
  return "cookie" in scheme
    ? { type: "apiKey", in: "cookie", name: scheme.cookie }
    : { type: "apiKey", in: "header", name: scheme.header };
}
