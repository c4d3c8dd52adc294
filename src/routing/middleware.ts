import type { CgiRequest } from "../request/request.js";
import { finishReply } from "../request/to-response.js";
import type { CgiResponse, Reply } from "../response/response.js";
import type { RouteTable } from "./route-table.js";
import type { Anything, RouteRequest } from "./route-types.js";

/**
 * A handler that may take more arguments, as a route's takes its path parameters. Middleware passes them on, and with
 * them what the compiler knows: the `Api` of an endpoint or a router, and the `Patterns` that a link may name.
 */
export interface Wrappable<Rest extends unknown[], Api = never, Patterns extends string = never> {
  (request: RouteRequest<Patterns>, ...rest: Rest): Reply | Promise<Reply>;
  /** For the compiler alone. */
  readonly "~api"?: Api | Anything;
}

/** Wraps a route, an endpoint or a router. */
export type Middleware = <Rest extends unknown[], Api = never, Patterns extends string = never>(
  handler: Wrappable<Rest, Api, Patterns>,
) => Wrappable<Rest, Api, Patterns>;

/** @internal What a handler is made of, so that an app can be described without being run. */
export interface Layer {
  /** The handler that this middleware wraps. */
  inner?: object;
  table?: RouteTable;
}

/** @internal */
export const layers: WeakMap<object, Layer> = /* @__PURE__ */ new WeakMap();

/** @internal Handlers that answer CORS preflights, which the router must therefore hand to them. */
export const answersPreflight: WeakSet<object> = /* @__PURE__ */ new WeakSet();

/** @internal Returns `outer`, marked as the wrapper of `inner`. */
export function wrapping<Outer extends object>(inner: object, outer: Outer): Outer {
  if (answersPreflight.has(inner)) answersPreflight.add(outer);
  layers.set(outer, { inner });
  return outer;
}

/**
 * Makes middleware that `openapi`, `client` and `linkTo` can see through. `next` runs the handler that it wraps.
 *
 * @example
 * const uncached = middleware(async (request, next) => (await next()).setHeader("Cache-Control", "no-store"));
 * run(uncached(app));
 */
export function middleware(
  around: (request: CgiRequest, next: () => Promise<CgiResponse>) => Reply | Promise<Reply>,
): Middleware {
  return (handler) =>
    wrapping<typeof handler>(handler, (request, ...rest) =>
      around(request, async () => finishReply(await handler(request, ...rest), request)),
    );
}
