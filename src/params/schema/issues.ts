import type { Issue } from "../../status/validation-error.js";
import { type SchemaInput, sentIndexes } from "./conversion.js";
import { STOPPED } from "./issue-budget.js";
import { isDefaultMessage, issueMessage, type ZodIssue } from "./messages.js";
import type { SchemaIssue } from "./types.js";

/** Wrong input must not turn into a far longer response. A path or a message may quote keys of any length. */
const MAX_ISSUES = 10_000;
const MAX_CHARACTERS = 1000;

/** The schema's issues and the conversion's faults, as one list that names fields as the client did. */
export function listIssues(found: readonly SchemaIssue[], input: SchemaInput): Issue[] {
  const { value, faults, reword, ignoresLocale } = input;
  // What the schema has no issue for is in English, which will not do beside a table of other words.
  const translated = (message: string, path: string): string =>
    reword && ignoresLocale ? reword({ code: "invalid_type", message } as ZodIssue, message, path) : message;
  const ours = new Map(faults.map((fault) => [pathText(fault.path), fault]));
  const reported = new Set<string>();
  const issues: Issue[] = [];
  const report = (path: string, message: string): void => {
    if (!reported.has(path)) issues.push({ path, message });
    reported.add(path);
  };
  const all = found.filter(({ message }) => message !== STOPPED);
  for (const issue of all.slice(0, MAX_ISSUES)) {
    const { path, parent, key } = locate(issue, value);
    const fault = ours.get(path);
    const worded = (message: string): string =>
      reword && isDefaultMessage(issue) ? reword(issue, message, path) : message;
    if (fault) report(path, worded(fault.isDefault && !isDefaultMessage(issue) ? issue.message : fault.message));
    else {
      const isUnset = parent !== undefined && parent[key] === undefined;
      issues.push({ path, message: clipped(worded(issueMessage(issue, isUnset))) });
    }
  }
  for (const [path, { message, onlyIfRead, isWorded }] of ours) {
    if (!onlyIfRead && issues.length < MAX_ISSUES) report(path, isWorded ? message : translated(message, path));
  }
  const more = all.length - MAX_ISSUES;
  const hasStopped = all.length < found.length;
  const rest = more > 0 ? `And ${hasStopped ? "at least " : ""}${more} more issues` : "There may be more issues";
  if (more > 0 || hasStopped) issues.push({ path: "", message: translated(rest, "") });
  return issues;
}

interface Place {
  path: string;
  /** `undefined` for the input as a whole, and for what a transform has made. */
  parent: Record<PropertyKey, unknown> | undefined;
  key: PropertyKey;
}

/** Where in the input an issue is. */
export function locate(issue: SchemaIssue, input: unknown): Place {
  const keys: string[] = [];
  const place: Place = { path: "", parent: undefined, key: "" };
  let value = input;
  for (const step of issue.path ?? []) {
    const parent = typeof value === "object" && value !== null ? (value as Place["parent"]) : undefined;
    const key = typeof step === "object" ? step.key : step;
    keys.push((parent && sentIndexes.get(parent)?.[key as number]) ?? String(key));
    Object.assign(place, { parent, key });
    value = parent?.[key];
  }
  return { ...place, path: pathText(keys) };
}

function pathText(keys: readonly string[]): string {
  return clipped(keys.map(clipped).join("."));
}

function clipped(text: string): string {
  // Through a buffer, as a slice would keep the whole text alive.
  return text.length > MAX_CHARACTERS ? `${Buffer.from(text.slice(0, MAX_CHARACTERS))}…` : text;
}
