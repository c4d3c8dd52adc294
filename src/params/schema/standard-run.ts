import { hasMoreValuesThan, ISSUE_BUDGET } from "./issue-budget.js";
import type { Schema, SchemaResult } from "./types.js";

type Result = SchemaResult<unknown> | Promise<SchemaResult<unknown>>;

interface Valibot extends Schema {
  "~run"(dataset: { value: unknown }, config: { abortEarly: boolean }): Result;
}

interface ArkType extends Schema {
  allows(value: unknown): boolean;
  in: { or(definition: unknown): Schema };
}

/**
 * Runs a schema that is not zod's. Standard Schema has no way to bound the issues, so for a large input the libraries
 * that can are made to stop at the first.
 */
export function runStandard(schema: Schema, value: unknown): Result {
  const standard = schema["~standard"];
  if (!hasMoreValuesThan(ISSUE_BUDGET, value)) return standard.validate(value);
  if (standard.vendor === "valibot" && "~run" in schema)
    return (schema as Valibot)["~run"]({ value }, { abortEarly: true });
  if (standard.vendor === "arktype" && !(schema as ArkType).allows(value))
    return firstArkIssue(schema as ArkType, value);
  return standard.validate(value);
}

/** ArkType stops at the first issue only inside a union, whose message then names the field. */
function firstArkIssue(schema: ArkType, value: unknown): Result {
  const union = schema.in.or(["unknown", ":", (): boolean => false]);
  const { issues = [] } = union["~standard"].validate(value) as SchemaResult<unknown>;
  const withoutOurOption = (message: string): string => message.replace(/^.*? anonymous predicate or /, "");
  return { issues: Array.from(issues, ({ path, message }) => ({ path, message: withoutOurOption(message) })) };
}
