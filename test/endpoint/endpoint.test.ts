import { type } from "arktype";
import {
  compress,
  cors,
  endpoint,
  guard,
  html,
  json,
  middleware,
  NotFound,
  negotiate,
  redirect,
  router,
} from "typed-cgi";
import { bearerAuth, sessions } from "typed-cgi/auth";
import { invoke } from "typed-cgi/testing";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import * as z from "zod";
import * as mini from "zod/mini";

/** What the handler is given for this request. */
async function inputFor(spec, fixture, pattern = "/") {
  let seen;
  const handler = endpoint(spec, (_request, input) => {
    seen = input;
  });
  const result = await invoke(router({ [pattern]: handler }), fixture);
  return seen ?? { status: result.status, ...result.json() };
}
const replying = (reply, data, more = {}) => invoke(endpoint({ reply, ...more }, () => data));

describe.each([
  ["zod", z],
  ["zod/mini", mini],
])("input, with %s", (_name, s) => {
  const spec = {
    path: s.object({ id: s.int() }),
    query: s.object({ id: s.optional(s.boolean()), tags: s.optional(s.array(s.number())) }),
    body: s.object({ id: s.string(), at: s.date(), size: s.number() }),
  };
  const at = new Date("2026-03-04T05:06:07Z");

  test.each([
    ["JSON", { json: { id: "b", at, size: 2 } }],
    ["a form", { form: { id: "b", at: at.toISOString(), size: 2 } }],
    ["a multipart form", { form: { id: "b", at: at.toISOString(), size: 2, other: new Blob(["x"]) } }],
  ])("the path, the query and %s stay apart", async (_kind, body) => {
    expect(await inputFor(spec, { url: "/7?id=on&tags=1&tags=2&size=9", ...body }, "POST /:id")).toMatchObject({
      path: { id: 7 },
      query: { id: true, tags: [1, 2] },
      body: { id: "b", at, size: 2 },
    });
  });

  test("every issue says where its field was", async () => {
    const fixture = { url: "/x?id=maybe", json: { at: "2026-02-30", size: "2" } };
    const { status, issues } = await inputFor(spec, fixture, "POST /:id");
    expect([status, issues]).toEqual([
      400,
      [
        { in: "path", path: "id", message: expect.stringContaining("number") },
        { in: "query", path: "id", message: expect.stringContaining("on, true") },
        { in: "body", path: "id", message: "Required" },
        { in: "body", path: "at", message: "There is no such date or time" },
        { in: "body", path: "size", message: expect.stringContaining("number") },
      ],
    ]);
  });
});

describe("input", () => {
  test.each(["text/plain", "text/html"])("an issue in %s says where too", async (accept) => {
    const handler = endpoint({ query: z.object({ page: z.int() }) }, () => {});
    expect((await invoke(handler, { headers: { accept } })).text()).toContain("page (in the query)");
  });

  test("JSON gives dates, bigints and sets at any depth, and leaves text that is meant as text", async () => {
    const Tree = z.object({
      at: z.date().nullable(),
      get children() {
        return z.array(Tree);
      },
    });
    const body = z.object({
      tree: Tree,
      byName: z.record(z.string(), z.tuple([z.string(), z.bigint()], z.date())),
      days: z.set(z.date()),
      events: z.array(
        z.discriminatedUnion("kind", [
          z.object({ kind: z.literal("text"), value: z.string() }),
          z.object({ kind: z.literal("day"), value: z.date() }),
        ]),
      ),
      both: z.object({ a: z.date() }).and(z.object({ b: z.bigint() })),
    });
    const make = (day, big, set) => ({
      tree: { at: null, children: [{ at: day, children: [] }] },
      byName: { constructor_: ["2026-01-02", big, day] },
      days: set([day]),
      events: [
        { kind: "text", value: "2026-01-02" },
        { kind: "day", value: day },
      ],
      both: { a: day, b: big },
    });
    const input = await inputFor({ body }, { json: make("2026-01-02", "9007199254740993", (list) => list) });
    expect(input.body).toEqual(make(new Date("2026-01-02"), 9007199254740993n, (list) => new Set(list)));
  });

  test("each level of a recursive union is read a few times, not twice as often as the last", async () => {
    const node = (kind) =>
      z.object({
        kind: z.literal(kind),
        at: z.date(),
        get inner() {
          return Node.optional();
        },
      });
    const Node = z.discriminatedUnion("kind", [node("a"), node("b")]);
    const nested = (at) => Array.from({ length: 60 }).reduce((inner) => ({ kind: "b", at, inner }), undefined);
    expect((await inputFor({ body: Node }, { json: nested(new Date(0)) })).body).toEqual(nested(new Date(0)));
  });

  const Name = z.object({ name: z.string() });
  const asJson = (body) => ({ method: "POST", body, headers: { "content-type": "application/json" } });
  test.each([
    ["no body", { method: "POST" }, 400, "Required"],
    ["an empty body", asJson(""), 400, "Required"],
    ["broken JSON", asJson('{"name":'), 400, "ends early"],
    ["another type", { body: "a", headers: { "content-type": "text/csv" } }, 415, "application/json"],
    ["a marked field that is not JSON", { form: { "name[$json]": "{" } }, 400, "not valid JSON"],
    ["a marked field that is sent twice", { form: { "name[$json]": '"a"', name: "b" } }, 400, "one text"],
    ["a field beside the marked whole", { form: { "[$json]": '{"name":"a"}', name: "b" } }, 400, "one text"],
  ])("%s is refused by name", async (_name, fixture, status, words) => {
    const problem = await inputFor({ body: Name }, fixture);
    expect([problem.status, JSON.stringify(problem)]).toEqual([status, expect.stringContaining(words)]);
  });

  test("a body may be optional, a list, or a form with nothing ticked", async () => {
    expect(await inputFor({ body: Name.optional() }, { method: "POST" })).toHaveProperty("body", undefined);
    expect((await inputFor({ body: z.array(z.int()) }, { json: [1] })).body).toEqual([1]);
    expect((await inputFor({ body: z.object({ on: z.boolean().default(false) }) }, { form: {} })).body).toEqual({
      on: false,
    });
  });

  test("other schemas get text, or JSON as it is", async () => {
    const spec = { path: type({ id: "string.integer.parse" }), body: v.object({ size: v.number() }) };
    expect(await inputFor(spec, { url: "/7", json: { size: 2 } }, "/:id")).toMatchObject({
      path: { id: 7 },
      body: { size: 2 },
    });
  });

  test("the author's slips are not blamed on the client", async () => {
    const result = await invoke(router({ "/:di": endpoint({ path: z.object({ id: z.int() }) }, () => {}) }), {
      url: "/7",
    });
    expect([result.status, result.stderr]).toEqual([500, expect.stringContaining('has "id"')]);
    expect(() => endpoint({ gaurd: () => {} }, () => {})).toThrow('no option "gaurd"');
  });
});

describe("the reply", () => {
  const user = { name: "Ada", hash: "s3cret", posts: [{ id: 1, draft: "s3cret" }] };
  describe.each([
    ["zod", z.object({ name: z.string(), posts: z.array(z.object({ id: z.int() })) })],
    ["zod/mini", mini.object({ name: mini.string(), posts: mini.array(mini.object({ id: mini.int() })) })],
    ["Valibot", v.object({ name: v.string(), posts: v.array(v.object({ id: v.number() })) })],
    ["ArkType", type({ name: "string", posts: type({ id: "number" }).array() })],
  ])("with %s", (_name, User) => {
    test("has only the schema's fields, each time, and the data keeps its own", async () => {
      const data = structuredClone(user);
      for (let round = 0; round < 12; round++) {
        const result = await replying(User, data);
        expect([result.headers.get("content-type"), result.json()]).toEqual([
          "application/json",
          { name: "Ada", posts: [{ id: 1 }] },
        ]);
      }
      expect(data).toEqual(user);
    });

    test("is a 500 if it does not fit, and the log names the field but not its value", async () => {
      const result = await replying(User, { ...user, posts: [{ id: "s3cret" }] });
      expect([result.status, result.stderr]).toEqual([500, expect.stringContaining("posts.0.id")]);
      expect(result.raw + result.stderr).not.toContain("s3cret");
    });
  });

  test.each([
    ["text", z.string(), "a", 200, '"a"'],
    ["null", z.null(), null, 200, "null"],
    ["nothing", z.int().optional(), undefined, 204, ""],
    ["a default", z.int().default(1), undefined, 200, "1"],
    [
      "a date, a bigint and a set",
      z.tuple([z.date(), z.set(z.bigint())]),
      [new Date(0), new Set([1n])],
      200,
      '["1970-01-01T00:00:00.000Z",["1"]]',
    ],
    ["what a transform makes", z.string().transform(async (text) => BigInt(text) + 1n), "1", 200, '"2"'],
    ["no data", undefined, undefined, 204, ""],
    ["a page", z.int(), html`<p>`, 200, "<p>"],
    ["its own response", z.int(), json("a", { status: 202 }), 202, '"a"'],
    ["a missing result", z.int(), undefined, 500, expect.anything()],
    ["a Map", z.map(z.string(), z.int()), new Map([["a", 1]]), 500, expect.anything()],
    ["a file", z.file(), new File([], "a"), 500, expect.anything()],
    ["a Fetch response", z.object({}), Response.json({}), 500, expect.anything()],
    ["data with no schema", undefined, { a: 1 }, 500, expect.anything()],
  ])("%s", async (_name, schema, data, ...expected) => {
    const result = await replying(schema, data);
    expect([result.status, result.text()]).toEqual(expected);
  });

  test("has the declared status, and can be given another, a header and a cookie", async () => {
    const Name = z.object({ name: z.string() }).refine(async ({ name }) => name !== "");
    expect((await replying(Name, user, { status: [201, 200] })).status).toBe(201);
    const login = sessions({ secrets: ["k".repeat(32)], schema: Name });
    const handler = endpoint({ reply: Name, status: 201 }, (request, { reply }) =>
      login.write(reply({ ...user, name: request.query.get("name") }, { status: 202, headers: { ETag: '"1"' } }), user),
    );
    const { status, headers, text } = await invoke(handler, { url: "?name=Ada" });
    expect([status, headers.get("etag"), headers.get("set-cookie"), text()]).toEqual([
      202,
      '"1"',
      expect.stringMatching(/^session=/),
      '{"name":"Ada"}',
    ]);
    const refused = await invoke(handler, { url: "?name=" });
    expect([refused.status, refused.headers.get("set-cookie")]).toEqual([500, null]);
  });

  test("a throw is problem details, even for a client with no preference", async () => {
    const handler = endpoint({}, () => Promise.reject(new NotFound("No such item")));
    expect((await invoke(handler)).json()).toMatchObject({ status: 404, detail: "No such item" });
  });
});

describe("among other handlers", () => {
  let checks = 0;
  const staff = guard("bearer", (request) => ++checks && bearerAuth(request, { tokens: ["good-token"] }));
  const stamped = middleware(async (_request, next) => {
    const response = await next();
    return response.setHeader("X-Length", String(response.body.length));
  });
  const post = endpoint(
    { guard: staff, path: z.strictObject({ user: z.string(), id: z.int() }), reply: z.array(z.unknown()) },
    (request, { path, identity, reply }) => reply([path, identity, negotiate(request, ["html", "json"])]),
  );
  const inner = router({ "GET /posts/:id": stamped(compress(post)) });
  const app = cors(router({ "/users/:user/*": staff(inner) }, { suffixes: ["json"] }));

  test("it works under middleware, a guard, a nested router and a suffix", async () => {
    const result = await invoke(app, {
      url: "/users/ada/posts/7.json",
      headers: { authorization: "Bearer good-token" },
    });
    expect(result.json()).toEqual([{ user: "ada", id: 7 }, { token: "good-token" }, "json"]);
    expect([result.headers.get("x-length"), checks]).toEqual([String(result.text().length), 1]);
  });

  test("a guard comes before the input", async () => {
    const result = await invoke(router({ "/:user/:id": post }), { url: "/ada/x" });
    expect([result.json().status, result.headers.get("www-authenticate")]).toEqual([401, 'Bearer realm="api"']);
  });

  test.each([[undefined], [null], [false], [[]], [new Error("no")], [redirect("/login")]])(
    "a check that returns %o refuses",
    async (verdict) => {
      const closed = guard({ cookie: "session" }, async () => verdict);
      for (const handler of [closed(() => "in"), endpoint({ guard: closed }, () => "in")]) {
        expect((await invoke(handler)).status).toBe(403);
      }
    },
  );

  test("a bare check, or a guard that is missing, is refused at the start", () => {
    for (const given of [bearerAuth, undefined]) expect(() => endpoint({ guard: given }, () => {})).toThrow("guard(");
  });
});
