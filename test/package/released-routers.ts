// Compiled, never run: see types.test.ts. All of it compiled when a router's type was just Handler.
import { type CgiRequest, compress, cors, type Handler, type Reply, type RouteHandler, router, run } from "typed-cgi";
import { sameOrigin } from "typed-cgi/auth";

declare const isOn: boolean;
const text = () => "";
const plain: Handler = text;

// One router in the place of another.
export let app = router({ "GET /a": text });
app = router({ "GET /b/:id": (_request, { id }) => id });
app = cors(app);
app = plain;
const opened = cors(plain);
app = opened;
let wrapped = sameOrigin(router({ "GET /a": text }));
wrapped = compress(router({ "GET /b": text }));
wrapped = opened;
let other = cors(plain);
other = app;
const apps = [router({ "GET /a": text })];
apps.push(router({ "GET /b": text }), other, wrapped);
export const sites = new Map([
  ["a", router({ "GET /a": text })],
  ["b", router({ "GET /b": text })],
]);
run(isOn ? app : wrapped);
run([cors, compress, sameOrigin].reduce((inner, wrap) => wrap(inner), router({ "GET /": text })));

// Tables and handlers that were made beforehand.
const table: Record<string, Handler> = {};
const one: RouteHandler<"GET /:a"> = (_request, { a }) => a;
const annotated = (_request: CgiRequest, { id }: { id: string }) => id;
export const mixed = router({
  ...table,
  [`GET /${apps.length}`]: text,
  "GET /:a": one,
  "GET /opened": opened,
  "PUT /:id": cors(annotated),
  "/app/*": app,
  "/wrapped/*": wrapped,
  "/either/*": isOn ? app : plain,
  "/inline/:x/*": router({ "GET /:id": annotated }),
  "GET /again": (request): Reply | Promise<Reply> => mixed(request),
});
router({ ...(isOn ? { "GET /debug": text } : {}), "GET /": text } as Record<string, Handler>);
router(Object.fromEntries(["a", "b"].map((name) => [`GET /${name}`, text])));
router({});
router<"GET /:a">({ "GET /:a": (_request, { a }) => a });
cors<[]>(plain);
const given: Parameters<typeof router>[0] = {};
const made: ReturnType<typeof router> = router(given);
run(made);

// Functions that make routers.
export function withCors<Patterns extends string>(routes: { [Pattern in Patterns]: RouteHandler<Pattern> }) {
  return cors(router(routes));
}
export function explicit<Patterns extends string>(routes: { [Pattern in Patterns]: RouteHandler<Pattern> }) {
  return router<Patterns>(routes);
}
export function ofRecord<Routes extends Record<string, Handler>>(routes: Routes): Handler {
  return router(routes as Record<string, Handler>);
}
export function passing<Rest extends unknown[]>(inner: (request: CgiRequest, ...rest: Rest) => Reply | Promise<Reply>) {
  return cors(compress(inner));
}
export const passed = router({
  "GET /:id": passing((_request, { id }) => id),
  "/old/*": passing(router({ "GET /": text })),
});

// A request is still just a request.
router({
  "GET /": (request) => {
    let current = request;
    current = {} as CgiRequest;
    return plain(current);
  },
});
