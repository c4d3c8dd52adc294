import { type Issue, ValidationError } from "../../status/validation-error.js";
import { type SchemaInput, sentIndexes } from "./conversion.js";
import { hideInherited } from "./inherited-keys.js";
import { issueMessage } from "./messages.js";
import type { Parsed, ParseResult, Schema, SchemaIssue, SchemaResult } from "./types.js";
import { isZod, type ZodSchema } from "./zod-structure.js";

/** A long JSON array of wrong items must not turn into a far longer response. */
const MAX_ISSUES = 10_000;

export function validate<S extends Schema>(schema: S, input: SchemaInput): ParseResult<Parsed<S>> {
  if (isZod(schema)) {
    hideInherited(schema, input.value);
    return outcome(fromZod(schema.safeParse(input.value)), input);
  }
  const result = schema["~standard"].validate(input.value);
  if (!(result instanceof Promise)) return outcome(result, input);
  result.catch(() => {});
  throw new TypeError("This schema is asynchronous. Use `await request.params(schema)`.");
}

export async function validateAsync<S extends Schema>(schema: S, input: SchemaInput): Promise<ParseResult<Parsed<S>>> {
  if (!isZod(schema)) return outcome(await schema["~standard"].validate(input.value), input);
  hideInherited(schema, input.value);
  // zod's Standard Schema entry would run an asynchronous refinement twice.
  return outcome(fromZod(await schema.safeParseAsync(input.value)), input);
}

export function valueOrThrow<Data>(result: ParseResult<Data>): Data {
  if (!result.success) throw new ValidationError(result.issues);
  return result.data;
}

function fromZod(result: ReturnType<ZodSchema["safeParse"]>): SchemaResult<unknown> {
  return result.success ? { value: result.data } : { issues: result.error.issues };
}

function outcome<Data>(result: SchemaResult<unknown>, { value, faults }: SchemaInput): ParseResult<Data> {
  if (!result.issues && faults.every((fault) => fault.onlyIfRead)) return { success: true, data: result.value as Data };
  const ours = new Map(faults.map((fault) => [fault.path.join("."), fault]));
  const reported = new Set<string>();
  const issues: Issue[] = [];
  const report = (path: string, message: string): void => {
    if (!reported.has(path)) issues.push({ path, message });
    reported.add(path);
  };
  const all = result.issues ?? [];
  for (const schemaIssue of all.slice(0, MAX_ISSUES)) {
    const issue = locate(schemaIssue, value);
    const fault = ours.get(issue.path);
    if (fault) report(issue.path, fault.message);
    else issues.push(issue);
  }
  for (const [path, fault] of ours) if (!fault.onlyIfRead) report(path, fault.message);
  if (all.length > MAX_ISSUES) issues.push({ path: "", message: `And ${all.length - MAX_ISSUES} more issues` });
  return { success: false, issues };
}

function locate(issue: SchemaIssue, input: unknown): Issue {
  const keys: string[] = [];
  let value = input;
  for (const step of issue.path ?? []) {
    const key = typeof step === "object" ? step.key : step;
    const parent = Object(value) as Record<PropertyKey, unknown>;
    keys.push(sentIndexes.get(parent)?.[key as number] ?? String(key));
    value = parent[key];
  }
  return { path: keys.join("."), message: issueMessage(issue, value === undefined) };
}
