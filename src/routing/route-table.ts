import type { CgiRequest } from "../request/request.js";
import type { Reply } from "../response/response.js";
import { parsePattern, type RoutePattern, rankOf, segmentsOf } from "./route-pattern.js";

export interface Route extends RoutePattern {
  pattern: string;
  handler: (request: CgiRequest, params: object) => Reply | Promise<Reply>;
  /** Its place in the table. */
  index: number;
}

/** A route that matches a path, which was read as these `segments` once the suffixes were `taken` off. */
export interface Candidate {
  route: Route;
  segments: string[];
  taken: string[];
  rank: string;
}

/** The routes that share their first segments. */
interface Branch {
  /** By the next segment, with ":" for any :name and "*" for any wildcard. */
  next: Map<string, Branch> | undefined;
  /** Those that end here. */
  routes: Route[];
}

/** One digit of a rank counts them. */
const MAX_SUFFIXES = 9;

/** A router's routes as a tree of segments, so that finding one takes no longer for there being many. */
export class RouteTable {
  readonly routes: Route[] = [];
  readonly #handlers: object;
  readonly #root: Branch = { next: undefined, routes: [] };

  constructor(handlers: Record<string, Route["handler"]>) {
    this.#handlers = handlers;
    for (const pattern of Object.keys(handlers)) this.#add(pattern, handlers[pattern] as Route["handler"]);
  }

  has(pattern: string): boolean {
    return Object.hasOwn(this.#handlers, pattern);
  }

  /** The routes that match a path under any method, the most specific first. */
  match(path: string, suffixes: readonly string[], trimWildcards: boolean): Candidate[] {
    const found: Candidate[] = [];
    const readings = readingsOf(path, suffixes);
    for (const reading of readings) {
      const { segments, taken } = reading;
      for (const route of collect(this.#root, segments, 0, [])) {
        // A :name never keeps a suffix. Any other route takes off no more than it must.
        const last = route.segments.at(-1)?.[0];
        const isLeftOut =
          last === ":" || (last === "*" && trimWildcards)
            ? reading !== readings.at(-1)
            : found.some((earlier) => earlier.route === route);
        if (!isLeftOut) found.push({ route, segments, taken, rank: rankOf(route, taken.length) });
      }
    }
    return found.sort((left, right) =>
      left.rank === right.rank ? left.route.index - right.route.index : left.rank < right.rank ? -1 : 1,
    );
  }

  #add(pattern: string, handler: Route["handler"]): void {
    const { method, segments } = parsePattern(pattern);
    let branch = this.#root;
    // By index: in a process that has only just started, iterators are most of the cost.
    for (let depth = 0; depth < segments.length; depth++) {
      const segment = segments[depth] as string;
      const key = segment[0] === ":" || segment[0] === "*" ? segment[0] : segment;
      branch.next ??= new Map();
      if (!branch.next.has(key)) branch.next.set(key, { next: undefined, routes: [] });
      branch = branch.next.get(key) as Branch;
    }
    const twin = branch.routes.find((other) => other.method === method);
    if (twin) throw new TypeError(`The routes "${twin.pattern}" and "${pattern}" match the same requests.`);
    const route = { method, segments, pattern, handler, index: this.routes.length };
    branch.routes.push(route);
    this.routes.push(route);
  }
}

function collect({ next, routes }: Branch, path: string[], depth: number, found: Route[]): Route[] {
  const segment = path[depth];
  const wildcard = next?.get("*");
  if (wildcard) found.push(...wildcard.routes);
  if (segment === undefined) found.push(...routes);
  else {
    const literal = segment === ":" || segment === "*" ? undefined : next?.get(segment);
    const named = segment === "" ? undefined : next?.get(":");
    if (literal) collect(literal, path, depth + 1, found);
    if (named) collect(named, path, depth + 1, found);
  }
  return found;
}

/** The whole path, and then the path with each further suffix taken off. */
function readingsOf(path: string, suffixes: readonly string[]): { segments: string[]; taken: string[] }[] {
  const readings = [{ segments: segmentsOf(path), taken: [] as string[] }];
  if (suffixes.length === 0) return readings;
  const pieces = path.split(".");
  let taken: string[] = [];
  while (pieces.length > 1 && taken.length < MAX_SUFFIXES && suffixes.includes(pieces.at(-1) as string)) {
    taken = [...taken, pieces.pop() as string];
    readings.push({ segments: segmentsOf(pieces.join(".")), taken });
  }
  return readings;
}
