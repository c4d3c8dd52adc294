import type { ParameterNames } from "../client/routes.js";
import type { CgiRequest } from "../request/request.js";
import type { Reply } from "../response/response.js";
import type { RouteParams } from "./route-pattern.js";

/**
 * The request inside a router's handlers. For the compiler alone, it knows the patterns of that router and of those
 * around it, which is how `linkTo` is checked.
 */
export type RouteRequest<Patterns extends string> = CgiRequest & { "~patterns"?(pattern: Patterns): void };

/** What `router` makes: a handler, whose type keeps its routes for `client` and `appLinks`. */
export interface Router<Routes, OuterParams = unknown, OuterPatterns extends string = never> {
  (request: RouteRequest<OuterPatterns>, params?: OuterParams): Reply | Promise<Reply>;
  /** For the compiler alone. */
  readonly "~api"?: { routes: Routes } | Anything;
}

/**
 * Any value but undefined. Beside it in a union, a type can be read but has no say in what may be assigned, so one
 * router can take the place of another.
 */
export type Anything = NonNullable<unknown> | null;

/** What the compiler asks of each entry of a table. Unlike a conditional type, a look-up accepts a generic table. */
export type RouteEntry<Pattern extends string, Patterns extends string, OuterParams> = {
  right: CheckedHandler<Pattern, Patterns, OuterParams>;
  misspelt: { error: `The method is misspelt. Did you mean ${Meant<Pattern>}?` };
}[Spelling<Pattern>];

type Spelling<Pattern> = Pattern extends `${string} ${string}`
  ? [Meant<Pattern>] extends [never]
    ? "right"
    : "misspelt"
  : "right";

interface CheckedHandler<Pattern extends string, Patterns extends string, OuterParams> {
  (request: RouteRequest<Patterns>, params: WithOuter<RouteParams<Pattern>, OuterParams>): Reply | Promise<Reply>;
  /** The `path` schema of an endpoint must have each name that is in the pattern. */
  readonly "~api"?: { routes?: unknown; pathSchemaHas?: (name: Exclude<ParameterNames<Pattern>, "*">) => void } | null;
}

/** While the compiler has yet to infer `Outer`, it is `never`, which must not hide the route's own from middleware. */
type WithOuter<Own, Outer> = [Outer] extends [never] ? Own : Own & Outer;

type CommonMethod = "GET" | "HEAD" | "POST" | "PUT" | "PATCH" | "DELETE" | "OPTIONS";

/** The common method that a pattern's is a slip of the finger from. Any other is the author's own, or WebDAV's. */
type Meant<Pattern> = Pattern extends `${infer Method} ${string}`
  ? Method extends CommonMethod
    ? never
    : SlipOf<Method, CommonMethod>
  : never;

/** Another first letter makes another word, such as BATCH or BDELETE, unless the first two have changed places. */
type SlipOf<Typed, Word extends string> = Word extends `${infer First}${infer Second}${infer Rest}`
  ? Typed extends `${Second}${First}${Rest}` | `${First}${Slips<`${Second}${Rest}`>}`
    ? Word
    : never
  : never;

/** The word with one letter left out, added, changed or moved by one place. */
type Slips<Word extends string> = Word extends `${infer First}${infer Rest}`
  ? Rest | `${Letter}${Word | Rest}` | Swapped<First, Rest> | `${First}${Slips<Rest>}`
  : Letter;

type Swapped<First extends string, Rest> = Rest extends `${infer Second}${infer End}`
  ? `${Second}${First}${End}`
  : never;

type Letter = LettersOf<"ABCDEFGHIJKLMNOPQRSTUVWXYZ">;
type LettersOf<Text> = Text extends `${infer First}${infer Rest}` ? First | LettersOf<Rest> : never;
