/** What a handler's type says of it: the `routes` of a router, or the `spec` of an endpoint. */
type ApiOf<Handler> = Handler extends { readonly "~api"?: infer Api }
  ? Extract<Api, { routes: unknown } | { spec: unknown }>
  : never;

/** Every route of an app, those of its nested routers among them, with what its handler's type says of it. */
export type RoutesOf<App> = RoutesIn<ApiOf<App>>;

type RoutesIn<Api> = Api extends { routes: infer Routes } ? Flattened<Routes> : never;

type Flattened<Routes> = {
  [Pattern in keyof Routes & string]: Entry<Pattern, ApiOf<Routes[Pattern]>>;
}[keyof Routes & string];

type Entry<Pattern extends string, Api> = [Api] extends [{ spec: unknown }]
  ? { pattern: Pattern; api: [Api] extends [never] ? unknown : Api }
  : Below<Pattern extends `${string}/*${string}` ? Pattern : `${Unslashed<Pattern>}/*`, RoutesIn<Api>>;

type Below<Mount, Inner> = Inner extends { pattern: infer Pattern; api: infer Api }
  ? { pattern: Joined<Mount, Pattern>; api: Api }
  : never;

/** `"/users/:user/*"` and `"GET /posts"` make `"GET /users/:user/posts"`. */
type Joined<Mount, Pattern> = [Mount, Pattern] extends [
  `${infer OuterMethod}/${infer Prefix}*${string}`,
  `${infer Method}/${infer Path}`,
]
  ? `${Method extends "" | "* " ? OuterMethod : Method}/${Path extends "" ? Unslashed<Prefix> : `${Prefix}${Path}`}`
  : never;

type Unslashed<Path> = Path extends `${infer Start}/` ? Start : Path;

/** The names of a pattern's parameters. That of a bare wildcard is `"*"`. */
export type ParameterNames<Pattern> = Pattern extends `${string}/${infer Path}` ? NamesIn<Path> : never;

type NamesIn<Path> = Path extends `${infer Segment}/${infer Rest}` ? NameIn<Segment> | NamesIn<Rest> : NameIn<Path>;

type NameIn<Segment> = Segment extends "*" ? "*" : Segment extends `${":" | "*"}${infer Name}` ? Name : never;
