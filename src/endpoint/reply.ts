import { locate } from "../params/schema/issues.js";
import { issueMessage } from "../params/schema/messages.js";
import type { Schema, SchemaIssue, SchemaResult } from "../params/schema/types.js";
import { fromZod, isWorthCompiling } from "../params/schema/validate.js";
import { isZod } from "../params/schema/zod-structure.js";
import { CgiResponse, type Reply, type ResponseOptions, respond } from "../response/response.js";
import { describeIssue } from "../status/validation-error.js";
import { Html } from "../template/markup.js";
import { builtInKind, jsonText } from "./json-values.js";
import type { EndpointSpec } from "./spec.js";

const ISSUES_IN_LOG = 5;

/** The reply for what a handler has returned. */
export function replyFor(spec: EndpointSpec, result: unknown): Reply | Promise<Reply> {
  if (result instanceof CgiResponse) return result;
  if (result instanceof Html || (typeof result === "string" && spec.reply === undefined)) {
    return respond(result, { status: usualStatus(spec) });
  }
  const response = emptyResponse(spec, result);
  return fill(response, spec, result)?.then(() => response) ?? response;
}

/** A response that the handler may add to. Its data is checked when it is sent, as a schema may need to wait. */
export function deferredReply(spec: EndpointSpec, data: unknown, init?: ResponseOptions): CgiResponse {
  const response = emptyResponse(spec, data, init);
  response.complete = (copy) => fill(copy, spec, data);
  return response;
}

function usualStatus({ status }: EndpointSpec): number | undefined {
  return typeof status === "object" ? status[0] : status;
}

function emptyResponse(spec: EndpointSpec, data: unknown, init?: ResponseOptions): CgiResponse {
  const status = init?.status ?? usualStatus(spec) ?? (data === undefined ? 204 : 200);
  return respond(null, init ? { ...init, status } : { status });
}

function fill(response: CgiResponse, { reply: schema }: EndpointSpec, data: unknown): Promise<void> | undefined {
  if (schema === undefined) {
    if (data === undefined) return undefined;
    throw new TypeError("The endpoint returned data, but declares no reply. Give it a schema, or return json(...).");
  }
  const kind = builtInKind(data);
  // A schema with no required field would make {} of these.
  if (kind === "Promise" || kind === "Response") throw new TypeError(`The endpoint gave a ${kind} in place of data.`);
  const write = (result: SchemaResult<unknown>): undefined => {
    if (result.issues) throw misfit(schema, result.issues, data);
    if (result.value === undefined) return;
    // A default of the schema may have made something of nothing.
    if (response.status === 204 && data === undefined) response.status = 200;
    response.body = jsonText(schema, result.value);
    if (response.header("content-type") === undefined)
      response.headerList.entries.push(["Content-Type", "application/json"]);
  };
  const result = check(schema, data);
  return result instanceof Promise ? result.then(write) : write(result);
}

/** Not as input is checked: the data is the script's own, so it is neither measured first nor changed. */
function check(schema: Schema, data: unknown): SchemaResult<unknown> | Promise<SchemaResult<unknown>> {
  if (!isZod(schema)) return stripping(schema)["~standard"].validate(data);
  return isWorthCompiling(schema) ? fromZod(schema.safeParse(data)) : schema.safeParseAsync(data).then(fromZod);
}

const stripped: WeakMap<Schema, Schema> = /* @__PURE__ */ new WeakMap();

/** ArkType keeps the keys that a schema lacks, unless it is told not to. */
function stripping(schema: Schema & { onDeepUndeclaredKey?(behaviour: "delete"): Schema }): Schema {
  if (!stripped.has(schema)) stripped.set(schema, schema.onDeepUndeclaredKey?.("delete") ?? schema);
  return stripped.get(schema) as Schema;
}

/** Other libraries quote the value in their messages, and it may be a secret. */
function misfit(schema: Schema, issues: readonly SchemaIssue[], data: unknown): Error {
  const lines = [...issues].slice(0, ISSUES_IN_LOG).map((issue) => {
    const { path, parent, key } = locate(issue, data);
    const isUnset = parent !== undefined && parent[key] === undefined;
    return describeIssue({ path, message: isZod(schema) ? issueMessage(issue, isUnset) : "Not valid" });
  });
  return new TypeError(`The endpoint's data does not fit its reply schema: ${lines.join("; ")}`);
}
