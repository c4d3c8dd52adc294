import { BadRequest } from "./client-errors.js";

/** One fault in the input. */
export interface Issue {
  /** The field, with dots between its levels: `rows.0.qty`. Empty for the input as a whole. */
  path: string;
  message: string;
}

const ISSUES_IN_MESSAGE = 20;

/** A 400 that lists every field at fault. */
export class ValidationError extends BadRequest {
  readonly issues: Issue[];

  constructor(issues: Issue[]) {
    const lines = issues.slice(0, ISSUES_IN_MESSAGE).map(describeIssue);
    if (issues.length > lines.length) lines.push(`and ${issues.length - lines.length} more`);
    super(lines.join("; "));
    this.issues = issues;
  }
}

/** @internal */
export function describeIssue(issue: Issue): string {
  const field = fieldOf(issue);
  return field === "" ? issue.message : `${field}: ${issue.message}`;
}

/** @internal An endpoint's issues also say whether the field was in the path, the query or the body. */
export function fieldOf({ path, in: place }: Issue & { in?: string }): string {
  return place === undefined ? path : path === "" ? place : `${path} (in the ${place})`;
}
