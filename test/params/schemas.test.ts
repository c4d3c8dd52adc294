import { type } from "arktype";
import { parseUrlEncoded } from "typed-cgi";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import * as full from "zod";
import * as mini from "zod/mini";
import { FORM, typed } from "../support/bodies.js";
import { inspect } from "../support/inspect.js";

describe.each([
  ["zod", full],
  ["zod/mini", mini],
])("%s", (_name, z) => {
  const read = (schema, query) => parseUrlEncoded(query).safeParse(z.object({ a: schema }));
  const optional = z.optional;
  const rows = z.array(z.object({ qty: z.number() }));
  const shapes = z.discriminatedUnion("kind", [
    z.object({ kind: z.literal(1), size: z.string() }),
    z.object({ kind: z.literal(2), size: z.number() }),
  ]);

  test.each([
    [optional(z.string()), "", undefined],
    [z.string(), "a=", ""],
    [z.string(), "a", ""],
    [z.string(), "a=+x+&a=+x+", " x "],
    [optional(z.number()), "a=", undefined],
    [optional(z.number()), "a=++", undefined],
    [z.nullable(z.number()), "a=", null],
    [z.union([z.number(), z.null()]), "a=", null],
    [z._default(z.number(), 5), "a=", 5],
    [z.number(), "a=+-1.5e2+", -150],
    [z.number(), "a=007", 7],
    [optional(z.coerce.number()), "a=", undefined],
    [z.coerce.boolean(), "a=false", false],
    [z.bigint(), "a=12345678901234567890", 12345678901234567890n],
    [z.date(), "a=2026-03-04", new Date("2026-03-04T00:00:00Z")],
    [z.date(), "a=2026-03-04T15:30", new Date("2026-03-04T15:30:00Z")],
    [z.date(), "a=2026-03-04T15:30:00.5%2B02:00", new Date("2026-03-04T13:30:00.500Z")],
    [z.boolean(), "a=0&a=ON", true],
    [z.boolean(), "a=No", false],
    [z._default(z.boolean(), false), "", false],
    [z.enum(["x", "y"]), "a=+y+", "y"],
    [z.enum({ 0: "Low", Low: 0 }), "a=0", 0],
    [optional(z.enum(["x"])), "a=", undefined],
    [z.literal(true), "a=on", true],
    [z.union([z.email(), z.literal("")]), "a=", ""],
    [z.union([z.number(), z.literal("all")]), "a=all", "all"],
    [z.union([z.number(), z.string()]), "a=3", 3],
    [
      z.pipe(
        z.number(),
        z.transform((n) => n * 2),
      ),
      "a=4",
      8,
    ],
    [z.number().check(z.refine((n) => n > 1)), "a=4", 4],
    [z.catch(z.number(), 9), "a=x", 9],
    [z.lazy(() => z.readonly(z.array(z.number()))), "a=1", [1]],
    [z.array(z.number()), "a=1&a[]=2&a=3", [1, 2, 3]],
    [z.array(z.number()), "a[10]=3&a[2]=2&a[99999999]=4", [2, 3, 4]],
    [z.array(z.string()), "a=", [""]],
    [z.tuple([z.number(), z.boolean()]), "a=1&a=on", [1, true]],
    [z.json(), "a[b]=1&a[b]=x", { b: ["1", "x"] }],
    [z.set(z.number()), "a=1&a=1", new Set([1])],
    [z.object({ b: z.number(), c: z.number() }), "a[b]=1&a.c=2", { b: 1, c: 2 }],
    [z.object({ "b.c": z.number(), "d[]": z.array(z.number()) }), "a.b.c=1&a[d][]=2", { "b.c": 1, "d[]": [2] }],
    [rows, "a[0][qty]=2&a[1].qty=3", [{ qty: 2 }, { qty: 3 }]],
    [z.record(z.string(), z.number()), "a[x]=1&a[1.5]=2&a.y.z=3", { x: 1, "1.5": 2, "y.z": 3 }],
    [z.intersection(z.object({ b: z.number() }), z.object({ c: z.boolean() })), "a.b=1&a.c=1", { b: 1, c: true }],
    [shapes, "a.kind=2&a.size=5", { kind: 2, size: 5 }],
    [shapes, "a.kind=1&a.size=5", { kind: 1, size: "5" }],
    [optional(z.file()), "a=", undefined],
  ])("case %# reads its query", (schema, query, expected) => {
    expect(read(schema, query)).toEqual({ success: true, data: { a: expected } });
  });

  test.each([
    [z.number(), "a=1,5", "a", /decimal number, such as/],
    [z.coerce.number(), "a=0x10", "a", /decimal number/],
    [z.number(), "a=Infinity", "a", /decimal number/],
    [z.number(), "a=9007199254740993", "a", /too large/],
    [z.number(), "a=", "a", /^Required$/],
    [z.number("In metres"), "a=x", "a", /^In metres$/],
    [z.number().check(z.gte(3)), "a=2", "a", /3/],
    [z.date(), "a=03/04/2026", "a", /ISO 8601/],
    [z.date(), "a=2026-02-30", "a", /no such date/],
    [z.date(), "a=2026-03-04T15:30:00+02:00", "a", /%2B/],
    [z.boolean(), "a=maybe", "a", /on, true, yes/],
    [z.enum(["x", "y"]), "a=z", "a", /x.*y/],
    [z.string(), "a=1&a=2", "a", /more than once/],
    [optional(z.string()), "a[b]=1", "a", /one value/],
    [z.file(), "a=cat.png", "a", /multipart\/form-data/],
    [rows, "a[qty]=1", "a", /Number its items/],
    [rows, "a[7][qty]=x", "a.7.qty", /decimal number/],
  ])("refusal %# names its field", (schema, query, path, message) => {
    expect(read(schema, query).issues).toEqual([{ path, message: expect.stringMatching(message) }]);
  });

  test("reports every issue at once", () => {
    const schema = z.object({ a: z.number(), b: z.string(), c: z.boolean() });
    expect(() => parseUrlEncoded("a=x&c=x").parse(schema)).toThrow(
      expect.objectContaining({
        status: 400,
        issues: ["a", "b", "c"].map((path) => expect.objectContaining({ path })),
      }),
    );
  });
});

describe("request.params", () => {
  const z = full;
  const Search = z.object({
    page: z.number(),
    tags: z.array(z.string()),
    filter: z.object({ min: z.number(), max: z.number() }),
  });
  const defaults = { page: 1, tags: ["default"], filter: { min: 0, max: 9 } };
  const params = (fixture, schema = Search) => inspect(fixture, (request) => request.params(schema, { defaults }));

  test("lays a form over the query over the defaults, replacing arrays", async () => {
    const result = await params({
      url: "?page=x&tags[0]=q&tags[1]=r&filter.min=2",
      ...typed(FORM, "page=3&tags[0]=b"),
    });
    expect(result).toEqual({ page: 3, tags: ["b"], filter: { min: 2, max: 9 } });
  });

  test("lays JSON over them too, and does not convert it", async () => {
    const result = await params({ url: "?page=x&filter.min=2", json: { page: 3, filter: { max: 5 } } });
    expect(result).toEqual({ page: 3, tags: ["default"], filter: { min: 2, max: 5 } });
    await expect(params({ json: { page: "3" } })).rejects.toMatchObject({ issues: [{ path: "page" }] });
  });

  test("never hands out the defaults themselves", async () => {
    expect((await params({}, z.object({ tags: z.any() }))).tags).not.toBe(defaults.tags);
  });

  test("treats the names of Object's own properties as ordinary", async () => {
    const schema = z.object({
      constructor: z.string().optional(),
      toString: z.number().optional(),
      valueOf: z.string().optional(),
    });
    for (const fixture of [
      { url: "?constructor=c&toString=1&__proto__[x]=1" },
      { json: { constructor: "c", toString: 1 } },
    ]) {
      expect(Object.entries(await params(fixture, schema))).toEqual([
        ["constructor", "c"],
        ["toString", 1],
      ]);
    }
    expect(parseUrlEncoded("__proto__=p").get("__proto__")).toBe("p");
    parseUrlEncoded("__proto__[x]=1&constructor[prototype][x]=1").parse(z.any());
    expect({}.x).toBeUndefined();
  });

  test("reads a recursive union at the full depth, without trying every branch at every level", async () => {
    const Tree = z.lazy(() =>
      z.discriminatedUnion(
        "kind",
        ["and", "or"].map((kind) => z.object({ kind: z.literal(kind), next: Tree.optional() })),
      ),
    );
    let json = { kind: "or" };
    for (let depth = 1; depth < 64; depth++) json = { kind: "or", next: json };
    expect(await inspect({ json }, (request) => request.json(Tree))).toEqual(json);
    const Nested = z.lazy(() => z.union([z.number(), z.array(Nested), z.record(z.string(), Nested)]));
    expect(
      parseUrlEncoded(`a${"[0]".repeat(63)}=1`)
        .parse(z.object({ a: Nested }))
        .a.flat(Infinity),
    ).toEqual([1]);
  });

  test("reports at most 10,000 issues, and counts the rest", async () => {
    const { issues } = await inspect({ json: Array(10_005).fill(1) }, (request) =>
      request.json(z.array(z.string())),
    ).catch((error) => error);
    expect([issues.length, issues.at(-1).message]).toEqual([10_001, "And 5 more issues"]);
  });

  test("runs an asynchronous refinement once", async () => {
    let calls = 0;
    const schema = z.object({ page: z.number().refine(async () => ++calls > 5, "Taken") });
    await expect(params({}, schema)).rejects.toMatchObject({ issues: [{ path: "page", message: "Taken" }] });
    expect(calls).toBe(1);
  });

  test.each([
    ["Valibot", v.object({ n: v.pipe(v.string(), v.transform(Number)), list: v.array(v.string()) })],
    ["ArkType", type({ n: "string.numeric.parse", list: "string[]" })],
  ])("validates strings with %s", async (_name, schema) => {
    const read = (url) => inspect({ url }, (request) => request.params(schema));
    expect(await read("?n=5&list[]=a&utm=%E9")).toMatchObject({ n: 5, list: ["a"] });
    await expect(read("?n=%E9&list[]=a")).rejects.toMatchObject({
      issues: [{ path: "n", message: expect.stringContaining("charset") }],
    });
  });
});
