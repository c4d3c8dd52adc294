import type { CgiRequest } from "../request/request.js";
import { CgiResponse } from "../response/response.js";
import { isApproval } from "../routing/approval.js";
import { type Layer, layers, type Middleware, wrapping } from "../routing/middleware.js";
import { Forbidden } from "../status/client-errors.js";

/** How a client proves who it is: a scheme of the Authorization header, or the name of a cookie or another header. */
export type SecurityScheme = "basic" | "bearer" | "digest" | "jwt" | { cookie: string } | { header: string };

/** Middleware that lets in only those whom its check approves. It is also the `guard` of an endpoint. */
export interface Guard<Identity> extends Middleware {
  readonly scheme: SecurityScheme;
  /** What the check returns for this request, or a refusal thrown. The check runs once, however often this is called. */
  identify(request: CgiRequest): Promise<Identity>;
}

/** @internal */
export interface GuardLayer extends Layer {
  guard?: Guard<unknown>;
}

/** @internal The guards that each request has met, by its context. */
export const verdicts: WeakMap<object, Map<Guard<unknown>, Promise<unknown>>> = /* @__PURE__ */ new WeakMap();

/**
 * Pairs a check with the scheme that `openapi` shows for it. The check returns who the client is. It refuses by
 * throwing, as those of `typed-cgi/auth` do, or by returning `false` or nothing, which is a 403.
 *
 * @example
 * const staff = guard("basic", (request) => basicAuth(request, { realm: "staff", verify }));
 * router({ "/admin/*": staff(admin), "GET /me": endpoint({ guard: staff }, (request, { identity }) => identity.user) });
 */
export function guard<Result>(
  scheme: SecurityScheme,
  check: (request: CgiRequest) => Result | Promise<Result>,
): Guard<Exclude<Result, false | null | undefined>> {
  type Identity = Exclude<Result, false | null | undefined>;
  const decide = async (request: CgiRequest): Promise<Result> => {
    request.context.isApi = true;
    const result = await check(request);
    // A response is how other libraries' middleware refuses.
    if (!isApproval(result) || result instanceof CgiResponse) throw new Forbidden("This request is not allowed.");
    return result;
  };
  const identify = (request: CgiRequest): Promise<Identity> => {
    const met = verdicts.get(request.context) ?? new Map();
    verdicts.set(request.context, met);
    if (!met.has(self)) met.set(self, decide(request));
    return met.get(self);
  };
  const wrap: Middleware = (handler) => {
    const wrapped = wrapping<typeof handler>(handler, async (request, ...rest) => {
      await identify(request);
      return handler(request, ...rest);
    });
    (layers.get(wrapped) as GuardLayer).guard = self;
    return wrapped;
  };
  const self: Guard<Identity> = Object.assign(wrap, { scheme, identify });
  return self;
}
