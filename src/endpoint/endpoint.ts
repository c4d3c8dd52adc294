import type { CgiRequest } from "../request/request.js";
import type { Reply, ResponseOptions } from "../response/response.js";
import { layers } from "../routing/middleware.js";
import type { RouteRequest } from "../routing/route-types.js";
import type { GuardLayer } from "./guard.js";
import { readInput } from "./input.js";
import { deferredReply, replyFor } from "./reply.js";
import type { Endpoint, EndpointInput, EndpointResult, EndpointSpec } from "./spec.js";

/** @internal */
export interface EndpointLayer extends GuardLayer {
  spec?: EndpointSpec;
}

const OPTIONS = /^(?:path|query|body|reply|status|guard|errors|summary|description|tags|operationId|deprecated)$/;

/**
 * The handler of a route that declares its input and its reply. Bad input is a 400 that names each field and where it
 * was. The data that `handler` returns is checked against `reply`, and sent as JSON without the fields that it lacks.
 *
 * @example
 * router({
 *   "GET /items/:id": endpoint({ path: z.object({ id: z.int() }), reply: Item }, (request, { path }) => find(path.id)),
 * });
 */
export function endpoint<Spec extends EndpointSpec, Params = unknown, Patterns extends string = never>(
  spec: Spec & NoInfer<Record<Exclude<keyof Spec, keyof EndpointSpec>, never>>,
  handler: NoInfer<
    (
      request: RouteRequest<Patterns>,
      input: EndpointInput<Spec, Params>,
    ) => EndpointResult<Spec["reply"]> | Promise<EndpointResult<Spec["reply"]>>
  >,
): Endpoint<Spec, Params, Patterns> {
  for (const name in spec) {
    // A misspelt guard or schema would leave the route open or unchecked.
    if (!OPTIONS.test(name)) throw new TypeError(`An endpoint has no option "${name}".`);
  }
  if ("guard" in spec && !spec.guard?.identify)
    throw new TypeError("An endpoint's guard must be made by guard(scheme, check).");
  const reply = (data: unknown, init?: ResponseOptions): Reply => deferredReply(spec, data, init);
  const serve = async (request: CgiRequest, params: unknown): Promise<Reply> => {
    request.context.isApi = true;
    const identity = spec.guard && (await spec.guard.identify(request));
    const { path, query, body } = await readInput(spec, request, (params ?? {}) as Record<string, string>);
    const input = { path, query, body, identity, reply } as EndpointInput<Spec, Params>;
    return replyFor(spec, await handler(request, input));
  };
  const layer: EndpointLayer = { spec, guard: spec.guard };
  layers.set(serve, layer);
  return serve;
}
