import type { CgiRequest, Handler } from "../request/request.js";
import { type Reply, respond } from "../response/response.js";
import { MethodNotAllowed, NotFound } from "../status/client-errors.js";
import { answersPreflight } from "./middleware.js";
import { matchPattern, parsePattern, type RouteParams, rankOf, segmentsOf } from "./route-pattern.js";

/** The handler of a route. Its second argument holds the path parameters. */
export type RouteHandler<Pattern extends string> = (
  request: CgiRequest,
  params: RouteParams<Pattern>,
) => Reply | Promise<Reply>;

/** The options of `router`. */
export interface RouterOptions {
  /** Endings such as `"json"` that a path may add to a route, for `negotiate` to act on. A wildcard keeps them. */
  suffixes?: readonly string[];
}

/** One digit of a rank counts them. */
const MAX_SUFFIXES = 9;
/** The `suffixes` options of the routers above, by their match, since they hold for a nested router too. */
const inheritedSuffixes = /* @__PURE__ */ new WeakMap<object, readonly string[]>();

/**
 * Chooses a handler by method and `request.path`. The most specific route wins, and 404, 405, HEAD and OPTIONS are
 * automatic. A router under a `*` route matches the rest of the path.
 *
 * @example
 * router({
 *   "GET /items/:id": (request, { id }) => json({ id }),
 *   "/admin/*": router({ "GET /": () => "Admin" }),
 * });
 */
export function router<Patterns extends string>(
  routes: { [Pattern in Patterns]: RouteHandler<Pattern> },
  { suffixes = [] }: RouterOptions = {},
): Handler {
  type AnyRouteHandler = (request: CgiRequest, params: object) => Reply | Promise<Reply>;
  const table = Object.entries(routes as unknown as Record<string, AnyRouteHandler>).map(([pattern, handler]) => ({
    ...parsePattern(pattern),
    pattern,
    handler,
  }));
  const seen = new Map<string, string>();
  for (const { method, segments, pattern } of table) {
    const shape = `${method} ${segments.map((segment) => segment.replace(/^([:*]).*/, "$1")).join("/")}`;
    if (seen.has(shape))
      throw new TypeError(`The routes "${seen.get(shape)}" and "${pattern}" match the same requests.`);
    seen.set(shape, pattern);
  }

  return async (request) => {
    const { context, method } = request;
    const outer = context.route;
    const known = ((outer && inheritedSuffixes.get(outer)) ?? []).concat(suffixes);
    const readings = readingsOf(outer?.rest ?? request.path, known);
    const matches = table
      .flatMap((route) => {
        // A :name never keeps a suffix. Any other route takes off no more than it must.
        for (const { segments, taken } of route.segments.at(-1)?.[0] === ":" ? readings.slice(-1) : readings) {
          const match = matchPattern(route, segments);
          if (match === undefined) continue;
          const { method, handler } = route;
          return [
            { method, handler, params: match.params, rest: match.rest, taken, rank: rankOf(route, taken.length) },
          ];
        }
        return [];
      })
      .sort((left, right) => (left.rank < right.rank ? -1 : Number(left.rank > right.rank)));
    if (matches.length === 0) throw new NotFound();

    const serving = (wanted: string | undefined): (typeof matches)[number] | undefined => {
      const best = matches.find((route) =>
        [wanted, undefined, wanted === "HEAD" ? "GET" : wanted].includes(route.method),
      );
      return matches.find((route) => route.method === wanted && route.rank === best?.rank) ?? best;
    };
    const target = method === "OPTIONS" ? serving(request.header("access-control-request-method")) : undefined;
    const chosen = target && answersPreflight.has(target.handler) ? target : serving(method);
    if (chosen === undefined) {
      const methods = matches.flatMap((route) => (route.method === "GET" ? ["GET", "HEAD"] : (route.method as string)));
      const allow = [...new Set([...methods, "OPTIONS"])];
      if (method === "OPTIONS") return respond(null, { headers: { Allow: allow.join(", ") } });
      throw new MethodNotAllowed(allow);
    }
    const params = outer ? { ...outer.params, ...chosen.params } : chosen.params;
    const taken = [...(outer?.suffixes ?? []), ...chosen.taken];
    context.route = { rest: chosen.rest ?? "/", params, suffixes: taken };
    if (known.length > 0) inheritedSuffixes.set(context.route, known);
    try {
      return await chosen.handler(request, params);
    } finally {
      context.route = outer;
    }
  };
}

/** The whole path, and then the path with each further suffix taken off. */
function readingsOf(path: string, suffixes: readonly string[]): { segments: string[]; taken: string[] }[] {
  const readings = [{ segments: segmentsOf(path), taken: [] as string[] }];
  const pieces = path.split(".");
  let taken: string[] = [];
  while (pieces.length > 1 && taken.length < MAX_SUFFIXES && suffixes.includes(pieces.at(-1) as string)) {
    taken = [...taken, pieces.pop() as string];
    readings.push({ segments: segmentsOf(pieces.join(".")), taken });
  }
  return readings;
}
