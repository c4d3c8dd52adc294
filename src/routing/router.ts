import type { RouteMatch } from "../request/context.js";
import type { CgiRequest } from "../request/request.js";
import { type Reply, respond } from "../response/response.js";
import { MethodNotAllowed, NotFound } from "../status/client-errors.js";
import { answersPreflight, layers } from "./middleware.js";
import { type RouteParams, readPath } from "./route-pattern.js";
import { type Candidate, type Route, RouteTable } from "./route-table.js";
import type { RouteEntry, Router } from "./route-types.js";

/** The handler of a route. Its second argument holds the path parameters. */
export type RouteHandler<Pattern extends string> = (
  request: CgiRequest,
  params: RouteParams<Pattern>,
) => Reply | Promise<Reply>;

/** The options of `router`. */
export interface RouterOptions {
  /** Endings such as `"json"` that a path may add to a route, for `negotiate` to act on. A wildcard keeps them. */
  suffixes?: readonly string[];
  /** Takes the `suffixes` off this router's wildcards too, so that `/files/a/b.json` gives `a/b`. */
  trimWildcards?: boolean;
}

/** Those of HTTP, WebDAV and its extensions, and caches. */
const KNOWN_METHOD =
  /^(?:GET|HEAD|POST|PUT|PATCH|DELETE|OPTIONS|TRACE|QUERY|(?:PROP|ORDER)PATCH|PROPFIND|MK[A-Z]+|COPY|MOVE|(?:UN)?(?:LOCK|LINK|CHECKOUT)|(?:UN|RE)?BIND|CHECKIN|REPORT|SEARCH|ACL|LABEL|MERGE|UPDATE|[A-Z]+-CONTROL|PURGE)$/;

/** @internal What one router has chosen for a request. */
export interface Choice extends RouteMatch {
  table: RouteTable;
  route: Route;
  /** The `suffixes` options of this router and of those around it. */
  known: readonly string[];
  outer: Choice | undefined;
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
export function router<
  Patterns extends string,
  Routes = unknown,
  OuterParams = unknown,
  OuterPatterns extends string = never,
>(
  routes: Routes & {
    [Pattern in Patterns]: RouteEntry<Pattern, NoInfer<Patterns | OuterPatterns>, NoInfer<OuterParams>>;
  },
  { suffixes = [], trimWildcards = false }: RouterOptions = {},
): Router<NoInfer<Routes>, OuterParams, OuterPatterns> {
  const table = new RouteTable(routes as unknown as Record<string, Route["handler"]>);
  const dispatch = async (request: CgiRequest): Promise<Reply> => {
    const { context, method } = request;
    const outer = context.route as Choice | undefined;
    const known = (outer?.known ?? []).concat(suffixes);
    const candidates = table.match(outer?.rest ?? request.path, known, trimWildcards);
    if (candidates.length === 0) throw new NotFound();

    const asked = method === "OPTIONS" && serving(candidates, request.header("access-control-request-method"));
    const chosen = asked && answersPreflight.has(asked.route.handler) ? asked : serving(candidates, method);
    if (chosen === undefined) return withoutRoute(request, candidates);
    const { route } = chosen;
    const { params: own, rest } = readPath(route, chosen.segments);
    const params = outer ? { ...outer.params, ...own } : own;
    const taken = outer ? [...outer.suffixes, ...chosen.taken] : chosen.taken;
    const choice: Choice = { rest, params, suffixes: taken, table, route, known, outer };
    context.route = choice;
    try {
      return await route.handler(request, params);
    } finally {
      context.route = outer;
    }
  };
  layers.set(dispatch, { table });
  return dispatch;
}

/** The most specific candidate that serves a method. GET serves HEAD, unless HEAD has as specific a route. */
function serving(candidates: Candidate[], wanted: string | undefined): Candidate | undefined {
  const best = candidates.find(
    ({ route: { method } }) => method === wanted || method === undefined || (wanted === "HEAD" && method === "GET"),
  );
  return candidates.find(({ route, rank }) => route.method === wanted && rank === best?.rank) ?? best;
}

/** The answer for a path that has routes, but none for this method. */
function withoutRoute(request: CgiRequest, candidates: Candidate[]): Reply {
  const methods = candidates.flatMap(({ route }) =>
    route.method === "GET" ? ["GET", "HEAD"] : (route.method as string),
  );
  const allow = [...new Set([...methods, "OPTIONS"])];
  if (request.method === "OPTIONS") return respond(null, { headers: { Allow: allow.join(", ") } });
  for (const { route } of candidates) {
    if (KNOWN_METHOD.test(route.method as string)) continue;
    request.context.log(`405: the route "${route.pattern}" has an unusual method. Is it misspelt?`);
  }
  throw new MethodNotAllowed(allow);
}
