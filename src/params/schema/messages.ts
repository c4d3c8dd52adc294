import type { SchemaIssue } from "./types.js";

interface ZodIssue extends SchemaIssue {
  code?: string;
  expected?: string;
  origin?: string;
  format?: string;
  inclusive?: boolean;
  minimum?: unknown;
  maximum?: unknown;
  values?: unknown[];
}

const UNITS: Readonly<Record<string, string>> = {
  string: " characters",
  array: " items",
  set: " items",
  file: " bytes",
};

/** zod/mini says only "Invalid input" unless a locale is loaded, which would not tell a client what to mend. */
export function issueMessage(issue: ZodIssue, isUnset: boolean): string {
  const isStock = issue.message === "Invalid input";
  if (isUnset && (isStock || /^Invalid input: expected \w+, received undefined$/.test(issue.message)))
    return "Required";
  if (!isStock) return issue.message;
  const unit = UNITS[issue.origin ?? ""] ?? "";
  switch (issue.code) {
    case "invalid_type":
      return `Expected ${issue.expected === "int" ? "a whole number" : issue.expected}`;
    case "too_small":
      return `Expected ${issue.inclusive === false ? "more than" : "at least"} ${issue.minimum}${unit}`;
    case "too_big":
      return `Expected ${issue.inclusive === false ? "less than" : "at most"} ${issue.maximum}${unit}`;
    case "invalid_value":
      return `Expected one of ${issue.values?.map(String).join(", ")}`;
    case "invalid_format":
      return `Not in the expected format (${issue.format})`;
    default:
      return issue.message;
  }
}
