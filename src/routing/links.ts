import { fillPath, type PathValue } from "../client/path.js";
import type { ParameterNames, RoutesOf } from "../client/routes.js";
import type { LinkQuery } from "../request/link-query.js";
import type { CgiRequest } from "../request/request.js";
import type { RouteRequest } from "./route-types.js";
import type { Choice } from "./router.js";

/** What follows the pattern in a link: the values of its parameters, and a query. */
type LinkValues<Pattern> =
  true extends IsFixed<Pattern>
    ? [params?: Record<string, never>, query?: LinkQuery]
    : [params: { [Name in ParameterNames<Pattern>]: PathValue }, query?: LinkQuery];

/** For an unknown pattern the compiler tries them all, and should then complain of the pattern, not of its values. */
type IsFixed<Pattern> = Pattern extends unknown ? ([ParameterNames<Pattern>] extends [never] ? true : false) : never;

/**
 * A root-relative URL for a route of the handler's own router, or else of the nearest router around it that has one
 * so spelled. The compiler checks the pattern and its parameters.
 *
 * @example
 * linkTo(request, "GET /items/:id", { id: 7 }, { tab: "notes" }); // "/cgi-bin/shop.cgi/items/7?tab=notes"
 */
export function linkTo<Patterns extends string = never, Pattern extends Patterns = Patterns>(
  request: RouteRequest<Patterns>,
  pattern: Pattern,
  ...values: LinkValues<Pattern>
): string {
  let choice = request.context.route as Choice | undefined;
  while (choice && !choice.table.has(pattern)) choice = choice.outer;
  if (choice === undefined) throw new TypeError(`linkTo: no router around this handler has the route "${pattern}".`);
  const [params, query] = values;
  return request.link(mountPath(choice) + fillPath(pattern, params), query);
}

/**
 * Makes links to any route of the app that is given to `run`, by its whole pattern. It is for code outside the router's
 * table, such as a page's frame. A function that both uses it and is used by the app must declare its return type.
 *
 * @example
 * const link = appLinks<typeof app>(request);
 * link("GET /users/:user/posts", { user: "ada" });
 */
export function appLinks<App>(
  request: CgiRequest,
): <Pattern extends RoutesOf<App>["pattern"]>(pattern: Pattern, ...values: LinkValues<Pattern>) => string {
  return (pattern, ...[params, query]) => request.link(fillPath(pattern, params), query);
}

/** The path at which a router is, for this request. */
function mountPath({ outer }: Choice): string {
  if (outer === undefined) return "";
  return mountPath(outer) + fillPath(outer.route.pattern.replace(/\/\*\w*\/?$/, ""), outer.params);
}
