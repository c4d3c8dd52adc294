import { ValidationError } from "../../status/validation-error.js";
import type { SchemaInput } from "./conversion.js";
import { hideInherited } from "./inherited-keys.js";
import { listIssues, locate } from "./issues.js";
import { runStandard } from "./standard-run.js";
import type { Parsed, ParseResult, Schema, SchemaResult } from "./types.js";
import { runZod, runZodAsync } from "./zod-run.js";
import { isZod, type ZodResult } from "./zod-structure.js";
import { surveyOf } from "./zod-survey.js";

/** A part has no more readings than a file, text and JSON. */
const MAX_RUNS = 3;
/** zod compiles an object's schema for a synchronous run, which a CGI process would never earn back. */
const USES_BEFORE_COMPILING = 8;

export function validate<S extends Schema>(schema: S, input: SchemaInput): ParseResult<Parsed<S>> {
  if (isZod(schema)) hideInherited(schema, input.value);
  for (let runs = 1; ; runs++) {
    const result = isZod(schema) ? fromZod(runZod(schema, input)) : runStandard(schema, input.value);
    if (result instanceof Promise) {
      result.catch(() => {});
      throw new TypeError("This schema is asynchronous. Use `await request.params(schema)`.");
    }
    if (runs === MAX_RUNS || !readOtherwise(result, input)) return outcome(result, input);
  }
}

/** As `validateAsync`, but without a promise where it can tell that none is needed. */
export function validateSoon<S extends Schema>(
  schema: S,
  input: SchemaInput,
): ParseResult<Parsed<S>> | Promise<ParseResult<Parsed<S>>> {
  return isWorthCompiling(schema) ? validate(schema, input) : validateAsync(schema, input);
}

/** Counts a use of the schema, and says whether this one should be synchronous. */
export function isWorthCompiling(schema: Schema): boolean {
  const survey = isZod(schema) ? surveyOf(schema) : undefined;
  return survey?.isSynchronous === true && ++survey.uses > USES_BEFORE_COMPILING;
}

export async function validateAsync<S extends Schema>(schema: S, input: SchemaInput): Promise<ParseResult<Parsed<S>>> {
  if (isZod(schema)) hideInherited(schema, input.value);
  for (let runs = 1; ; runs++) {
    // zod's Standard Schema entry would run an asynchronous refinement twice.
    const result = isZod(schema) ? fromZod(await runZodAsync(schema, input)) : await runStandard(schema, input.value);
    if (runs === MAX_RUNS || !readOtherwise(result, input)) return outcome(result, input);
  }
}

export function valueOrThrow<Data>(result: ParseResult<Data>): Data {
  if (!result.success) throw new ValidationError(result.issues);
  return result.data;
}

export function fromZod(result: ZodResult): SchemaResult<unknown> {
  return result.success ? { value: result.data } : { issues: result.error.issues };
}

/** Gives each part that the schema has refused its next reading. False if there is none. */
function readOtherwise({ issues }: SchemaResult<unknown>, { value, otherReadings }: SchemaInput): boolean {
  if (!issues || !otherReadings?.size) return false;
  let hasChanged = false;
  const places = new Map(issues.map((issue) => locate(issue, value)).map((place) => [place.path, place]));
  for (const { path, parent, key } of places.values()) {
    const reading = parent && otherReadings.get(path)?.shift()?.();
    if (parent === undefined || reading === undefined) continue;
    parent[key] = reading;
    hasChanged = true;
  }
  return hasChanged;
}

function outcome<Data>(result: SchemaResult<unknown>, input: SchemaInput): ParseResult<Data> {
  const isValid = !result.issues && input.faults.every((fault) => fault.onlyIfRead);
  if (isValid) return { success: true, data: result.value as Data };
  return { success: false, issues: listIssues(result.issues ?? [], input) };
}
