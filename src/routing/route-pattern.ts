type SegmentName<Segment extends string> = Segment extends `:${infer Name}`
  ? Name
  : Segment extends "*"
    ? "*"
    : Segment extends `*${infer Name}`
      ? Name
      : never;

type Names<Path extends string> = Path extends `${infer Segment}/${infer Rest}`
  ? SegmentName<Segment> | Names<Rest>
  : SegmentName<Path>;

/** The path parameters of a pattern: `{ id: string }` for `"GET /items/:id"`. */
export type RouteParams<Pattern extends string> = Pattern extends `${string}/${infer Path}`
  ? { [Name in Names<Path>]: string }
  : never;

/** @internal */
export interface RoutePattern {
  /** `undefined` for any method. */
  method: string | undefined;
  segments: string[];
  /** Sorts before that of any less specific path. */
  pathRank: string;
}

/** @internal A final slash makes no difference. */
export function segmentsOf(path: string): string[] {
  return path.replace(/\/$/, "").split("/").slice(1);
}

/** @internal */
export function parsePattern(pattern: string): RoutePattern {
  const [, method, path] = /^(?:(?:([A-Z-]+)|\*) +)?(\/.*)$/.exec(pattern) ?? [];
  if (path === undefined) throw new TypeError(`The route "${pattern}" must look like "GET /items/:id" or "/items".`);
  const segments = segmentsOf(path);
  const kinds = segments.map((segment, index) => {
    if (!/^[:*]/.test(segment)) return "0";
    if (/^:\w+$/.test(segment)) return "1";
    if (/^\*\w*$/.test(segment) && index === segments.length - 1) return "3";
    throw new TypeError(`In the route "${pattern}", a :name must be a whole segment, and a * the last one.`);
  });
  return { method, segments, pathRank: `${kinds.join("")}2` };
}

/** @internal Sorts before the rank of any less specific match: by path, then by suffixes taken off, then by method. */
export function rankOf({ pathRank, method }: RoutePattern, suffixesTaken: number): string {
  return `${pathRank}${suffixesTaken}${method ? 0 : 1}`;
}

/** @internal The parameters, and for a wildcard the path that it took. `undefined` if the path does not match. */
export function matchPattern(
  { segments }: RoutePattern,
  path: string[],
): { params: Record<string, string>; rest?: string } | undefined {
  const params: Record<string, string> = {};
  for (const [index, segment] of segments.entries()) {
    if (segment[0] === "*") {
      const rest = path.slice(index).join("/");
      return { params: { ...params, [segment.slice(1) || "*"]: rest }, rest: `/${rest}` };
    }
    const actual = path[index];
    if (segment[0] === ":" && actual) params[segment.slice(1)] = actual;
    else if (segment !== actual) return undefined;
  }
  return segments.length === path.length ? { params } : undefined;
}
