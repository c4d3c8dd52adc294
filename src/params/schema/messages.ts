import type { SchemaIssue } from "./types.js";

export interface ZodIssue extends SchemaIssue {
  code?: string;
  expected?: string;
  origin?: string;
  format?: string;
  inclusive?: boolean;
  minimum?: unknown;
  maximum?: unknown;
  values?: unknown[];
  divisor?: number;
  exact?: boolean;
  /** Why the text could not be converted, where that was found while the schema ran. */
  explanation?: string;
}

const UNITS: Readonly<Record<string, string>> = {
  string: " characters",
  array: " items",
  set: " items",
  file: " bytes",
};

/** How zod's English messages start, by the issue's code. */
const ENGLISH: Readonly<Record<string, RegExp>> = {
  invalid_type: /^Invalid input: expected \S+, received \S+$/,
  invalid_value: /^Invalid (?:input: expected|option: expected one of) /,
  invalid_union: /^Invalid (?:discriminator value\. Expected |input: more than one option matched$)/,
  too_small: /^Too small: expected /,
  too_big: /^Too big: expected /,
  not_multiple_of: /^Invalid number: must be a multiple of /,
  unrecognized_keys: /^Unrecognized keys?: /,
  invalid_format: /^Invalid (?:string: must |email address$|ISO \w+$|IPv[46] \w+$|[\w.-]+(?: string| number)?$)/,
};

/** A run's own error map comes after a schema's messages and before `z.config`'s. This one says what zod/mini would. */
export const NO_LOCALE = { error: (): string => "Invalid input" };

/** Whether zod's message is its own in English, and not the author's or another locale's. Only these are reworded. */
export function isDefaultMessage({ code = "", message }: ZodIssue): boolean {
  return message === "Invalid input" || (Object.hasOwn(ENGLISH, code) && ENGLISH[code]?.test(message) === true);
}

/** zod/mini says only "Invalid input" unless a locale is loaded, which would not tell a client what to mend. */
export function issueMessage(issue: ZodIssue, isUnset: boolean): string {
  if (!isDefaultMessage(issue)) return issue.message;
  if (issue.explanation !== undefined) return issue.explanation;
  if (isUnset || issue.message.endsWith(", received undefined")) return "Required";
  if (issue.message !== "Invalid input") return issue.message;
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
