// Compiled, never run: see types.test.ts.
import { type } from "arktype";
import {
  appLinks,
  type CgiRequest,
  compress,
  cors,
  endpoint,
  guard,
  json,
  linkTo,
  middleware,
  openapi,
  type Reply,
  type RouteHandler,
  router,
  run,
  type Upload,
} from "typed-cgi";
import { bearerAuth, sameOrigin } from "typed-cgi/auth";
import { ApiError, client } from "typed-cgi/client";
import * as v from "valibot";
import { expectTypeOf } from "vitest";
import * as z from "zod";
import * as mini from "zod/mini";

const Id = z.object({ id: z.int() });
const Item = z.object({
  id: z.int(),
  kind: z.enum(["pen", "ink"]),
  made: z.date(),
  tags: z.set(z.bigint()).optional(),
});
const staff = guard("bearer", (request) => bearerAuth(request, { tokens: [] }));
const member = guard({ cookie: "session" }, async (request) => (request.secure ? { user: "ada" } : undefined));
const uncached = middleware(async (_request, next) => (await next()).setHeader("Cache-Control", "no-store"));
const made = new Date();

/** Middleware as the manual of the first releases wrote it. */
declare function timed<Rest extends unknown[]>(
  inner: (request: CgiRequest, ...rest: Rest) => Reply | Promise<Reply>,
): (request: CgiRequest, ...rest: Rest) => Promise<Reply>;

const photos = router({
  "GET /:photo": (request, { user, photo }) => linkTo(request, "GET /:photo", { photo }) + user,
  "POST /": endpoint({ body: z.object({ scan: z.file(), at: z.date().optional() }) }, (_request, { path, body }) => {
    expectTypeOf(path.user).toBeString();
    expectTypeOf(body.scan).toEqualTypeOf<Upload>();
  }),
}) satisfies RouteHandler<"/:user/*">;

function menu(request: CgiRequest): string {
  const link = appLinks<typeof app>(request);
  // @ts-expect-error The app has no such route.
  link("GET /users/:user/posts");
  // @ts-expect-error It needs the parameters of the routers around it too.
  link("GET /users/:user/posts/:post", { post: 1 });
  return link("GET /") + link("GET /users/:user/posts/:post", { user: "ada", post: 1 }, { page: 2 });
}

const app = router({
  "GET /": (request) => {
    // @ts-expect-error There is no such route.
    linkTo(request, "GET /itmes");
    // @ts-expect-error The parameters are missing.
    linkTo(request, "GET /items/:id");
    // @ts-expect-error A parameter is misspelt.
    linkTo(request, "GET /items/:id", { di: 7 });
    // @ts-expect-error That route has no parameters.
    linkTo(request, "GET /items", { id: 7 });
    return linkTo(request, "GET /items/:id", { id: 7 }) + linkTo(request, "GET /items", {}, { a: 1 }) + menu(request);
  },
  "GET /items": endpoint(
    { query: z.object({ page: z.int().default(1), since: z.date().optional() }), reply: z.array(Item) },
    (_request, { query }) => {
      expectTypeOf(query).toEqualTypeOf<{ page: number; since?: Date | undefined }>();
      return [{ id: 1, kind: "pen", made }];
    },
  ),
  "GET /items/:id": endpoint({ path: Id, reply: Item }, async (request, { path }) => {
    expectTypeOf(path).toEqualTypeOf<{ id: number }>();
    // @ts-expect-error There is no such route.
    linkTo(request, "GET /nowhere");
    return path.id > 1 ? json({}) : { id: path.id, kind: "ink", made };
  }),
  "PUT /items/:id": cors(
    uncached(
      endpoint({ guard: member, body: Item, reply: Item }, (request, { path, body, identity, reply }) => {
        expectTypeOf(path).toEqualTypeOf<{ id: string }>();
        expectTypeOf(identity).toEqualTypeOf<{ user: string }>();
        // @ts-expect-error The data is checked here too.
        reply({ id: 1 });
        // @ts-expect-error There is no such route.
        linkTo(request, "GET /nowhere");
        return reply(body).setCookie("from", linkTo(request, "GET /"));
      }),
    ),
  ),
  "/users/:user/*": staff(
    compress(
      router({
        "GET /": endpoint({ reply: mini.string() }, (_request, { path }) => path.user),
        "GET /posts/:post": (request, { user, post }) => {
          // @ts-expect-error Neither router has such a route.
          linkTo(request, "GET /posts");
          return linkTo(request, "GET /posts/:post", { post }) + linkTo(request, "GET /items") + user;
        },
        "DELETE /posts/:post": endpoint({ path: z.object({ user: z.string(), post: z.int() }) }, () => {}),
        // @ts-expect-error No router around it has such a parameter.
        "GET /about": (_request, { shop }) => shop,
      }),
    ),
  ),
  "/albums/:user/*": photos,
  "/basket": router({ "DELETE /": endpoint({}, () => {}) }),
  "POST /valibot": endpoint(
    { body: v.object({ a: v.string() }), reply: type({ b: "number" }) },
    (_request, { body }) => ({
      b: body.a.length,
    }),
  ),
  "GET /timed/:id": timed(endpoint({ reply: z.string() }, (_request, { path }) => path.id)),
  "GET /openapi.json": openapi({ title: "Shop", version: "1" }),
});
run(app);

router({
  // @ts-expect-error The schema has a name that the pattern lacks.
  "GET /a": endpoint({ path: Id }, () => {}),
  // @ts-expect-error Even an optional one.
  "GET /b/:id": endpoint({ path: Id.extend({ page: z.int().optional() }) }, () => {}),
  // @ts-expect-error The pattern has a name that the schema lacks.
  "GET /c/:id/:part": endpoint({ path: Id }, () => {}),
  // @ts-expect-error The same, under middleware.
  "GET /d/:id/:part": cors(endpoint({ path: Id }, () => {})),
  // @ts-expect-error The reply lacks a field.
  "GET /e": endpoint({ reply: Item }, () => ({ id: 1, made })),
  // @ts-expect-error A field has another type.
  "GET /f": endpoint({ reply: Id }, async () => ({ id: "1" })),
  // @ts-expect-error It may return nothing.
  "GET /g": endpoint({ reply: Id }, () => [{ id: 1 }].find(Boolean)),
  // @ts-expect-error There is data, but no reply.
  "GET /h": endpoint({}, () => ({ id: 1 })),
  // @ts-expect-error There is no such option.
  "GET /j": endpoint({ replay: Id, summary: "" }, () => {}),
  // @ts-expect-error That router needs a :user.
  "/i/*": photos,
});

const text = () => "";
router({
  // @ts-expect-error Two letters have changed places.
  "GTE /a": text,
  // @ts-expect-error The first two.
  "OPST /a": text,
  // @ts-expect-error One is missing.
  "DELTE /a": text,
  // @ts-expect-error One too many.
  "PUTT /a": text,
  // @ts-expect-error One is wrong.
  "PATCJ /a": text,
});
router({
  "PROPFIND /": text,
  "MKCOL /": text,
  "VERSION-CONTROL /": text,
  "BDELETE /": text,
  "BREW /": text,
  "* /": text,
});

const api = client<typeof app>("/shop.cgi");
const item = await api("GET /items/:id", { path: { id: 7 } });
expectTypeOf(item).toEqualTypeOf<{ id: number; kind: "pen" | "ink"; made: string; tags?: string[] | undefined }>();
expectTypeOf(await api("GET /items")).toEqualTypeOf<(typeof item)[]>();
expectTypeOf(await (await api.response("GET /items", { query: { since: made } })).json()).toEqualTypeOf<
  (typeof item)[]
>();
expectTypeOf(await api("PUT /items/:id", { path: { id: 7 }, body: item })).toEqualTypeOf(item);
expectTypeOf(await api("GET /users/:user", { path: { user: "ada" } })).toBeString();
expectTypeOf(await api("POST /valibot", { body: { a: "" } })).toEqualTypeOf<{ b: number }>();
await api("POST /albums/:user", { path: { user: "ada" }, body: { scan: new Blob([]) } });
await api("DELETE /basket");
// @ts-expect-error There is no such endpoint.
await api("GET /item");
// @ts-expect-error The path is missing.
await api("GET /items/:id");
// @ts-expect-error The id is a number.
await api("GET /items/:id", { path: { id: "7" } });
// @ts-expect-error The outer router's parameter is missing.
await api("DELETE /users/:user/posts/:post", { path: { post: 1 } });
// @ts-expect-error The body is missing.
await api("PUT /items/:id", { path: { id: 7 } });
// @ts-expect-error The query has no such field.
await api("GET /items", { query: { pgae: 2 } });

const Odd = z.object({
  any: z.json(),
  id: z.string().brand("Id"),
  pair: z.tuple([z.date(), z.int()]),
  rest: z.unknown(),
});
const odd = router({
  "PUT /": endpoint({ body: Odd, reply: Odd }, (_request, { body }) => body),
  "DELETE /": endpoint({ reply: z.void() }, () => {}),
});
const echoed = await client<typeof odd>("")("PUT /", {
  body: { any: [{ a: [null] }], id: "", pair: [made, 1], rest: 1 },
});
expectTypeOf(echoed.pair).toEqualTypeOf<[string, number]>();
expectTypeOf(echoed.any).toExtend<z.infer<typeof Odd>["any"]>();

const wrapped = sameOrigin(uncached(app));
expectTypeOf(await client<typeof wrapped>("")("GET /items")).toEqualTypeOf<(typeof item)[]>();

declare const error: unknown;
if (error instanceof ApiError) {
  expectTypeOf(error.status).toBeNumber();
  expectTypeOf(error.issues[0]?.in).toEqualTypeOf<"path" | "query" | "body" | undefined>();
}
