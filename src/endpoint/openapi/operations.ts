import type { CgiRequest } from "../../request/request.js";
import { layers } from "../../routing/middleware.js";
import type { Route, RouteTable } from "../../routing/route-table.js";
import type { Choice } from "../../routing/router.js";
import type { EndpointLayer } from "../endpoint.js";
import { type Guard, verdicts } from "../guard.js";
import type { EndpointSpec } from "../spec.js";

/** A route, with all that the routers and the middleware around it add. */
export interface Operation {
  method: string | undefined;
  segments: string[];
  guards: Guard<unknown>[];
  /** `undefined` for a handler that is no endpoint. */
  spec: EndpointSpec | undefined;
}

/** Every route of the routers that this request is in, but its own. */
export function operationsAround(request: CgiRequest): Operation[] {
  const choices: Choice[] = [];
  for (let choice = request.context.route as Choice | undefined; choice; choice = choice.outer) choices.unshift(choice);
  if (choices[0] === undefined) throw new TypeError("openapi() must be the handler of a route, in a router.");

  const below = (table: RouteTable, outer: Operation): Operation[] =>
    table.routes.flatMap((route) => {
      const depth = choices.findIndex((choice) => choice.route === route);
      if (depth === choices.length - 1 || (outer.method && route.method && outer.method !== route.method)) return [];
      const stack = layersOf(route);
      const operation = {
        method: route.method ?? outer.method,
        segments: [...outer.segments.filter((segment) => segment[0] !== "*"), ...route.segments],
        guards: [...outer.guards, ...stack.flatMap(({ guard }) => guard ?? [])],
        spec: stack.at(-1)?.spec,
      };
      // The request itself has shown what lies behind the routes that it took, whatever wraps them.
      const nested = depth >= 0 ? choices[depth + 1]?.table : stack.at(-1)?.table;
      return nested ? below(nested, operation) : [operation];
    });

  // A guard that this request met on none of its routes is around the whole app.
  const onRoutes = choices.flatMap(({ route }) => layersOf(route)).map(({ guard }) => guard);
  const guards = [...(verdicts.get(request.context)?.keys() ?? [])].filter((guard) => !onRoutes.includes(guard));
  return below(choices[0].table, { method: undefined, segments: [], guards, spec: undefined });
}

/** From the outermost middleware inward, as far as it can be seen through. */
function layersOf({ handler }: Route): EndpointLayer[] {
  const stack: EndpointLayer[] = [];
  for (let layer = layers.get(handler); layer; layer = layer.inner && layers.get(layer.inner)) stack.push(layer);
  return stack;
}
