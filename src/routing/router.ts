import type { CgiRequest, Handler } from "../request/request.js";
import { type Reply, respond } from "../response/response.js";
import { MethodNotAllowed, NotFound } from "../status/client-errors.js";
import { answersPreflight } from "./middleware.js";
import { matchPattern, parsePattern, type RouteParams, segmentsOf } from "./route-pattern.js";

/** The handler of a route. Its second argument holds the path parameters. */
export type RouteHandler<Pattern extends string> = (
  request: CgiRequest,
  params: RouteParams<Pattern>,
) => Reply | Promise<Reply>;

/** The options of `router`. */
export interface RouterOptions {
  /** Endings such as `"json"` that are taken off the path before matching, for `negotiate` to act on. */
  suffixes?: readonly string[];
}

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
  const table = Object.entries(routes as unknown as Record<string, AnyRouteHandler>)
    .map(([pattern, handler]) => ({ ...parsePattern(pattern), pattern, handler }))
    .sort((left, right) => (left.rank < right.rank ? -1 : Number(left.rank > right.rank)));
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
    const { path, taken } = withoutSuffixes(outer?.rest ?? request.path, suffixes);
    const segments = segmentsOf(path);
    const matches = table.flatMap((route) => {
      const match = matchPattern(route, segments);
      return match ? [{ ...route, ...match }] : [];
    });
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
    const params = { ...outer?.params, ...chosen.params };
    context.route = { rest: chosen.rest ?? "/", params, suffixes: [...(outer?.suffixes ?? []), ...taken] };
    try {
      return await chosen.handler(request, params);
    } finally {
      context.route = outer;
    }
  };
}

function withoutSuffixes(whole: string, suffixes: readonly string[]): { path: string; taken: string[] } {
  const pieces = whole.split(".");
  const taken: string[] = [];
  while (pieces.length > 1 && suffixes.includes(pieces.at(-1) as string)) taken.push(pieces.pop() as string);
  return { path: pieces.join("."), taken };
}
