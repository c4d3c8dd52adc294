import { Validator } from "@seriousme/openapi-schema-validator";
import { type } from "arktype";
import { compress, endpoint, guard, middleware, openapi, router } from "typed-cgi";
import { sameOrigin } from "typed-cgi/auth";
import { invoke } from "typed-cgi/testing";
import * as v from "valibot";
import { expect, test } from "vitest";
import * as z from "zod";
import * as mini from "zod/mini";

const validator = new Validator();
const describing = openapi({ title: "Test", version: "1" });
const declaring = (spec) => endpoint(spec, () => {});
const ref = (name) => ({ $ref: `#/components/schemas/${name}` });
const replyOf = (operation) => operation.responses[200].content["application/json"].schema;
const bodyOf = (operation) => operation.requestBody.content["application/json"].schema;
const operationsOf = ({ paths }) =>
  Object.entries(paths).flatMap(([path, item]) => Object.keys(item).map((method) => `${method} ${path}`));

async function documentOf(app, url = "/openapi.json") {
  const result = await invoke(typeof app === "function" ? app : router({ ...app, "GET /openapi.json": describing }), {
    url,
  });
  expect(result.stderr).toBe("");
  expect(await validator.validate(result.json())).toEqual({ valid: true });
  return result.json();
}

test("it has the routes of all the routers that it is in, through middleware", async () => {
  const passing = middleware((_request, next) => next());
  const opaque = (inner) => (request) => inner(request);
  const summed = declaring({ summary: "Seen" });
  const app = router({
    "GET /a/:id": passing(compress(sameOrigin(summed))),
    "PUT /a/:name": declaring({ path: z.object({ name: z.int() }) }),
    "/any": declaring({ body: z.int() }),
    "PROPFIND /dav": summed,
    "GET /files/*": () => "",
    "/users/:user/*": passing(router({ "GET /": summed, "DELETE /posts/:post": summed })),
    "/v1/*": opaque(router({ "GET /b c": summed, "GET /openapi.json": describing })),
  });
  const document = await documentOf(app, "/v1/openapi.json");
  expect(operationsOf(document)).toEqual([
    "get /a/{id}",
    "put /a/{id}",
    "post /any",
    "get /files/{rest}",
    "get /users/{user}",
    "delete /users/{user}/posts/{post}",
    "get /v1/b%20c",
  ]);
  const { get, put } = document.paths["/a/{id}"];
  expect([get.summary, put.parameters, document.servers]).toMatchObject([
    "Seen",
    [{ name: "id", in: "path", required: true, schema: { type: "integer" } }],
    [{ url: "/cgi-bin/script.cgi" }],
  ]);
});

test("guards give the security of what they cover", async () => {
  const [jwt, key, session] = ["jwt", { header: "X-Key" }, { cookie: "id" }].map((scheme) => guard(scheme, () => true));
  const routes = { "GET /open": declaring({}), "/in/*": jwt(router({ "GET /": declaring({ guard: key }) })) };
  const { paths, components } = await documentOf({ ...routes, "GET /page": session(() => "") });
  expect(["/open", "/in", "/page"].map((path) => paths[path].get.security)).toEqual([
    undefined,
    [{ jwt: [], "header-X-Key": [] }],
    [{ "cookie-id": [] }],
  ]);
  expect(Object.keys(paths["/in"].get.responses)).toEqual(["401", "403", "2XX", "default"]);
  expect(components.securitySchemes).toEqual({
    jwt: { type: "http", scheme: "bearer", bearerFormat: "JWT" },
    "header-X-Key": { type: "apiKey", in: "header", name: "X-Key" },
    "cookie-id": { type: "apiKey", in: "cookie", name: "id" },
  });
  const whole = await documentOf(session(router({ ...routes, "GET /openapi.json": key(describing) })));
  expect(whole.paths["/open"].get.security).toEqual([{ "cookie-id": [] }]);
});

test("a query's fields, statuses and a body's types", async () => {
  const query = z.union([
    z.object({ by: z.literal("day"), day: z.date().describe("Which") }),
    z.object({ by: z.literal("range"), range: z.object({ from: z.int() }).nullable() }),
  ]);
  const { paths } = await documentOf({
    "GET /": declaring({ query, reply: z.int().optional(), errors: [404, 304] }),
    "POST /": declaring({ body: z.object({ scans: z.array(z.file().meta({ id: "Scan" })) }), status: [201, 200] }),
    "DELETE /": declaring({ reply: z.void() }),
    "PUT /": declaring({ body: z.object({ a: z.int() }).optional(), query: z.record(z.string(), z.int()) }),
  });
  const { get, post, put, delete: remove } = paths["/"];
  expect(get.parameters).toMatchObject([
    { name: "by", required: true, schema: { anyOf: [{ const: "day" }, { const: "range" }] } },
    { name: "day", required: false, description: "Which", schema: { type: "string", format: "date-time" } },
    { name: "range", required: false, style: "deepObject" },
  ]);
  expect([get, post, remove].map(({ responses }) => Object.keys(responses).join())).toEqual([
    "200,204,304,400,404,default",
    "200,201,400,default",
    "204,default",
  ]);
  expect([post, put].map(({ requestBody }) => [requestBody.required, ...Object.keys(requestBody.content)])).toEqual([
    [true, "multipart/form-data"],
    [false, "application/json", "application/x-www-form-urlencoded"],
  ]);
  expect(put.parameters).toMatchObject([{ style: "form", schema: { additionalProperties: { type: "integer" } } }]);
});

test("a named schema is there once for each way that it is used, and names never collide", async () => {
  const Size = z.object({ width: z.int().default(1) }).meta({ id: "Size" });
  const Sizes = z.array(Size).meta({ id: "All sizes" });
  const Colour = mini.enum(["red"]).register(mini.globalRegistry, { id: "Colour" });
  const Tree = z.object({
    get children() {
      return z.array(Tree);
    },
  });
  const { paths, components } = await documentOf({
    "PUT /sizes": declaring({ body: Sizes, reply: Sizes }),
    "PUT /size": declaring({ body: Size, reply: z.set(Size) }),
    "PUT /colour": declaring({ body: Colour, reply: Colour }),
    "GET /other": declaring({ reply: z.string().meta({ id: "All, sizes" }) }),
    "GET /tree": declaring({ reply: Tree }),
    "GET /forest": declaring({ reply: z.array(Tree) }),
  });
  const { schemas } = components;
  expect(["/sizes", "/size", "/colour"].map((path) => [bodyOf(paths[path].put), replyOf(paths[path].put)])).toEqual([
    [ref("All_sizesInput"), ref("All_sizes")],
    [ref("SizeInput"), { type: "array", uniqueItems: true, items: ref("Size") }],
    [ref("Colour"), ref("Colour")],
  ]);
  expect([schemas.All_sizes.items, schemas.All_sizesInput.items]).toEqual([ref("Size"), ref("SizeInput")]);
  expect([schemas.Size.required, schemas.SizeInput.required, schemas.All_sizes2]).toEqual([
    ["width"],
    undefined,
    { type: "string" },
  ]);
  for (const tree of [replyOf(paths["/tree"].get), replyOf(paths["/forest"].get).items]) {
    expect(schemas[tree.$ref.split("/").at(-1)].properties.children.items).toEqual(tree);
  }
});

test("other schemas are described as far as they describe themselves", async () => {
  const { paths } = await documentOf({
    "GET /ark": declaring({ query: type({ q: "string" }), reply: type({ at: "Date", size: "number" }) }),
    "GET /valibot": declaring({ reply: v.string() }),
  });
  expect(paths["/ark"].get.parameters).toMatchObject([{ name: "q", required: true }]);
  expect(replyOf(paths["/ark"].get).properties).toEqual({
    at: { type: "string", format: "date-time" },
    size: { type: "number" },
  });
  expect(replyOf(paths["/valibot"].get)).toEqual({});
});
