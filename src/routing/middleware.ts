import type { CgiRequest } from "../request/request.js";
import type { Reply } from "../response/response.js";

/** A handler that may take more arguments, as a route's takes its path parameters. Middleware passes them on. */
export type Wrappable<Rest extends unknown[]> = (request: CgiRequest, ...rest: Rest) => Reply | Promise<Reply>;

/** @internal Handlers that answer CORS preflights, which the router must therefore hand to them. */
export const answersPreflight: WeakSet<object> = /* @__PURE__ */ new WeakSet();

/** @internal Returns `outer`, marked as `inner` is. */
export function wrapping<Outer extends object>(inner: object, outer: Outer): Outer {
  if (answersPreflight.has(inner)) answersPreflight.add(outer);
  return outer;
}
