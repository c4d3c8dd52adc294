import type { ParameterNames } from "../client/routes.js";

/** The path parameters of a pattern: `{ id: string }` for `"GET /items/:id"`. */
export type RouteParams<Pattern extends string> = Pattern extends `${string}/${string}`
  ? { [Name in ParameterNames<Pattern>]: string }
  : never;

/** @internal */
export interface RoutePattern {
  /** `undefined` for any method. */
  method: string | undefined;
  segments: string[];
}

/** @internal A final slash makes no difference. */
export function segmentsOf(path: string): string[] {
  return path.replace(/\/$/, "").split("/").slice(1);
}

/** @internal */
export function parsePattern(pattern: string): RoutePattern {
  const match = /^(?:(?:([A-Z-]+)|\*) +)?(\/.*)$/.exec(pattern);
  if (match === null) throw new TypeError(`The route "${pattern}" must look like "GET /items/:id" or "/items".`);
  const path = match[2] as string;
  if (/\/(?::(?!\w+(?:\/|$))|\*(?!\w*\/?$))/.test(path)) {
    throw new TypeError(`In the route "${pattern}", a :name must be a whole segment, and a * the last one.`);
  }
  return { method: match[1], segments: segmentsOf(path) };
}

/** @internal The name of a `:name` or a `*`, or `undefined` for a literal segment. */
export function parameterName(segment: string): string | undefined {
  return segment[0] === ":" || segment[0] === "*" ? segment.slice(1) || "*" : undefined;
}

/** @internal Sorts before the rank of any less specific match: by path, then by suffixes taken off, then by method. */
export function rankOf({ segments, method }: RoutePattern, suffixesTaken: number): string {
  let kinds = "";
  for (const segment of segments) kinds += segment[0] === ":" ? "1" : segment[0] === "*" ? "3" : "0";
  return `${kinds}2${suffixesTaken}${method ? 0 : 1}`;
}

/** @internal The parameters in a path that the pattern matches, and what a wildcard leaves for a nested router. */
export function readPath({ segments }: RoutePattern, path: string[]): { params: Record<string, string>; rest: string } {
  const params: Record<string, string> = {};
  let rest = "";
  segments.forEach((segment, index) => {
    const name = parameterName(segment);
    if (segment[0] === "*") rest = path.slice(index).join("/");
    if (name !== undefined) params[name] = segment[0] === "*" ? rest : (path[index] as string);
  });
  return { params, rest: `/${rest}` };
}
