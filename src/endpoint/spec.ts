import type { Parsed, Schema } from "../params/schema/types.js";
import type { CgiResponse, Reply, ResponseOptions } from "../response/response.js";
import type { Anything, RouteRequest } from "../routing/route-types.js";
import type { Html } from "../template/markup.js";
import type { Guard } from "./guard.js";

/** What an endpoint takes and gives. */
export interface EndpointSpec {
  /** An object with each parameter of the pattern, and any of those of the routers around it. */
  path?: Schema;
  query?: Schema;
  /** JSON, a form or an upload. */
  body?: Schema;
  /** The data that the handler returns. What the schema makes of it is sent as JSON. */
  reply?: Schema;
  /** The status of a success, or several with the usual one first. 200 unless given, or 204 for no data. */
  status?: number | readonly number[];
  /** Runs before any input is read. */
  guard?: Guard<unknown>;
  /** For `openapi`: the statuses that the handler throws. Those of bad input and of guards are added. */
  errors?: readonly number[];
  summary?: string;
  description?: string;
  tags?: readonly string[];
  operationId?: string;
  deprecated?: boolean;
}

/** What `endpoint` makes: the handler of a route, whose type keeps its spec for `client`. */
export interface Endpoint<Spec, Params = unknown, Patterns extends string = never> {
  (
    request: RouteRequest<Patterns>,
    params: Spec extends { path: Schema } ? Record<PathNames<Spec>, string> : Params,
  ): Promise<Reply>;
  /** For the compiler alone. */
  readonly "~api"?: { spec: Spec; pathSchemaHas: (name: PathNames<Spec>) => void } | Anything;
}

type InputOf<S extends Schema> = NonNullable<S["~standard"]["types"]>["input"];
type PathNames<Spec> = Spec extends { path: infer S extends Schema } ? keyof InputOf<S> : string;
type ParsedOr<S, Otherwise> = S extends Schema ? Parsed<S> : Otherwise;

/** The second argument of an endpoint's handler. */
export interface EndpointInput<Spec extends EndpointSpec, Params> {
  /** Without a `path` schema, the parameters as text. */
  path: ParsedOr<Spec["path"], Params>;
  query: ParsedOr<Spec["query"], undefined>;
  body: ParsedOr<Spec["body"], undefined>;
  /** What the `guard` returned. */
  identity: Spec["guard"] extends Guard<infer Identity> ? Identity : undefined;
  /** Makes a response from data, checked as if it were returned, for when it needs a status, a header or a cookie. */
  reply(data: DataOf<Spec["reply"]>, init?: ResponseOptions): CgiResponse;
}

type DataOf<S> = S extends Schema ? InputOf<S> : undefined;

/** What an endpoint's handler may return: its data, or a response of its own. */
// biome-ignore lint/suspicious/noConfusingVoidType: a handler with no reply may end in a call that returns void.
export type EndpointResult<S> = S extends Schema ? InputOf<S> | CgiResponse | Html : Reply | void;
