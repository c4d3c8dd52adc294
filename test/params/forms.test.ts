import { parseUrlEncoded } from "typed-cgi";
import { describe, expect, onTestFinished, test } from "vitest";
import * as full from "zod";
import * as mini from "zod/mini";
import { FORM, typed } from "../support/bodies.js";
import { inspect } from "../support/inspect.js";

const blankToUndefined = (value) => (value === "" ? undefined : value);

describe.each([
  ["zod", full],
  ["zod/mini", mini],
])("%s", (_name, z) => {
  const read = (schema, query) => parseUrlEncoded(query).safeParse(z.object({ a: schema }));
  const { optional, nullable } = z;
  const after = (preprocess, schema) => z.pipe(z.transform(preprocess), schema);
  const box = z._default(z.boolean(), false);
  const rows = z.array(z.object({ n: z.string(), q: optional(z.number()) }));
  const formats = [
    z.email(),
    z.url(),
    z.uuid(),
    z.iso.date(),
    z.iso.time(),
    z.ipv4(),
    z.templateLiteral([z.int(), "px"]),
  ];
  formats.push(z.string().check(z.regex(/^\d{5}$/)), z.pipe(z.string().check(z.trim()), z.email()));

  test.each(formats.map((format) => [format]))("a blank is unset in format %#", (format) => {
    expect(read(optional(format), "a=").data).toEqual({});
    expect(read(nullable(format), "a=+").data).toEqual({ a: null });
    expect(read(format, "a=").issues).toEqual([{ path: "a", message: "Required" }]);
  });

  test.each([
    [optional(z.string()), "a=", ""],
    [optional(z.string().check(z.regex(/^\d*$/))), "a=", ""],
    [z.union([optional(z.email()), z.literal("")]), "a=", ""],
    [z.array(z.number()), "a[]=&a[]=2", [2]],
    [z.array(z.number()), "a[]=", []],
    [z.array(z.enum(["x"])), "a=&a=x", ["x"]],
    [z.set(z.email()), "a=", new Set()],
    [z.array(nullable(z.number())), "a=&a=2", [null, 2]],
    [z.array(optional(z.number())), "a=&a=2", [undefined, 2]],
    [z.array(z.email()), "a=a@b.cd,e@f.gh", ["a@b.cd", "e@f.gh"]],
    [z.object({ mail: box }), "", { mail: false }],
    [z.object({ b: z.object({ mail: box }) }), "", { b: { mail: false } }],
    [optional(z.object({ mail: box })), "", undefined],
    [z.record(z.enum(["mail"]), box), "", { mail: false }],
    [z.union([z.object({ b: z.object({ mail: box }) }), z.object({ id: z.int() })]), "a.id=1", { id: 1 }],
    [z.stringbool(), "a=0&a=1", true],
    [z.date(), "a=2026-03", new Date("2026-03-01")],
    [z.date(), "a=2026-W01", new Date("2025-12-29")],
    [after(blankToUndefined, z.number()), "a=5", 5],
    [after(blankToUndefined, optional(z.number())), "a=", undefined],
    [after(blankToUndefined, z.catch(z.number(), 0)), "a=5", 5],
    [after(blankToUndefined, z.coerce.boolean()), "a=false", false],
    [after(blankToUndefined, z.coerce.number()), "a=0x10", 16],
    [after((text) => text.replace(",", "."), z.number()), "a=1,5", 1.5],
    [after((text) => text.length, z.number()), "a=007", 3],
    [after((text) => text.split(","), z.array(z.number())), "a=1,2", [1, 2]],
    [after(JSON.parse, z.array(z.union([z.number(), z.string()]))), 'a=["1",2]', ["1", 2]],
    [after((row) => ({ ...row, m: 1 }), z.object({ n: z.int(), m: z.int() })), "a.n=5", { n: 5, m: 1 }],
    [z.array(after(blankToUndefined, z.number())), "a=1&a=2", [1, 2]],
    [z.union([z.literal("all"), after(blankToUndefined, z.number())]), "a=5", 5],
    [z.any(), "a[]=2&a[1][c]=1&a[]=3", ["2", { c: "1" }, "3"]],
    [z.any(), "a[0][]=1&a[0][]=2&a[]=3&a[2][]=4", [["1", "2"], "3", ["4"]]],
    [z.array(z.union([z.int(), z.object({ c: z.int() })])), "a[]=2&a[1][c]=1&a[]=3", [2, { c: 1 }, 3]],
    [z.array(z.int()), "a[]=1&a[]=2&a[0]=3", [1, 2, 3]],
    [
      rows,
      "a[][n]=a&a[][q]=1&a[][n]=b&a[][q]=2",
      [
        { n: "a", q: 1 },
        { n: "b", q: 2 },
      ],
    ],
    [rows, "a[][n]=a&a[][n]=b&a[][q]=2", [{ n: "a" }, { n: "b", q: 2 }]],
    [z.any(), "a[][n]=a&a[][t][]=1&a[][t][]=2&a[][n]=b", [{ n: "a", t: ["1", "2"] }, { n: "b" }]],
    [z.any(), "a[][p][x]=1&a[][p][y]=2&a[][p][x]=3", [{ p: { x: "1", y: "2" } }, { p: { x: "3" } }]],
  ])("case %# reads its form", (schema, query, expected) => {
    expect(read(schema, query)).toEqual({ success: true, data: { a: expected } });
  });

  test.each([
    [optional(z.string().check(z.minLength(1))), "a=", "a", /1 char/],
    [z.enum(["x"]), "a=", "a", /^Required$/],
    [z.object({ mail: box, name: z.string() }), "", "a", /^Required$/],
    [z.array(z.number().check(z.gte(3))), "a[]=&a[]=2", "a.1", /3/],
    [z.date(), "a=2025-W53", "a", /no such week/],
    [after(blankToUndefined, z.number()), "a=1,5", "a", /decimal number/],
    [after(blankToUndefined, z.coerce.boolean()), "a=maybe", "a", /on, true/],
    [after((text) => text * 100, z.number().check(z.lte(100))), "a=5", "a", /100/],
    [z.coerce.number("In metres"), "a=x", "a", /^In metres$/],
    [z.coerce.boolean("Yes or no"), "a=x", "a", /^Yes or no$/],
    [z.number({ error: ({ input }) => `Not ${input}` }), "a=x", "a", /^Not x$/],
    [z.union([z.number(), z.boolean()], "One or the other"), "a=x", "a", /^One or the other$/],
  ])("refusal %# names its field", (schema, query, path, message) => {
    expect(read(schema, query).issues).toEqual([{ path, message: expect.stringMatching(message) }]);
  });

  test.each([
    [z.number(), "a=x"],
    [z.number(), "a="],
    [z.coerce.boolean(), "a=x"],
    [z.date(), "a=2026-02-30"],
    [z.bigint(), "a=x"],
    [z.file(), "a=x"],
    [z.email(), "a="],
    [z.string(), "a=1&a=2"],
    [z.string(), "a[b]=1"],
    [rows, "a[n]=1"],
    [after(blankToUndefined, z.number()), "a=x"],
  ])("message %# follows the locale and a custom error", (schema, query) => {
    onTestFinished(() => void z.config({ ...z.locales.en(), customError: undefined }));
    z.config(z.locales.de());
    expect(read(schema, query).issues).toEqual([{ path: "a", message: expect.stringMatching(/^Ungültige Eingabe/) }]);
    z.config({ customError: () => "Nein" });
    expect(read(schema, query).issues).toEqual([{ path: "a", message: "Nein" }]);
  });
});

describe("request.params", () => {
  const z = full;
  const params = (schema, fixture, defaults?) => inspect(fixture, (request) => request.params(schema, { defaults }));

  test("a strict object overlooks unknown fields only in the query of a request with a body", async () => {
    const Strict = z.strictObject({ a: z.int().default(0), page: z.int() });
    const url = "?utm_source=x&utm[y]=1&page=2";
    for (const body of [typed(FORM, "a=0"), typed(FORM, ""), { json: { a: 0 } }]) {
      expect(await params(Strict, { url, ...body })).toEqual({ a: 0, page: 2 });
    }
    for (const body of [{}, typed(FORM, "utm_source=x"), { json: { utm_source: "x" } }]) {
      await expect(params(Strict, { url, ...body })).rejects.toThrow(/Unrecognized key.*utm_source/);
    }
    expect(await params(z.record(z.enum(["a"]), z.int()), { url, form: { a: 1 } })).toEqual({ a: 1 });
  });

  test.each([z.discriminatedUnion.bind(z, "kind"), z.union])("a union's tag may come from elsewhere", async (union) => {
    const option = (kind, size) => z.object({ kind, size });
    const Shape = union([option(z.literal("text"), z.string()), option(z.literal("count"), z.int())]);
    const expected = { kind: "count", size: 5 };
    expect(await params(Shape, { url: "?size=5" }, { kind: "count" })).toEqual(expected);
    expect(await params(Shape, { url: "?size=5&kind=" }, { kind: "count" })).toEqual(expected);
    expect(await params(Shape, { url: "?size=5&kind=text" }, { kind: "count" })).toEqual({ kind: "text", size: "5" });
    expect(await params(Shape, { url: "?size=5", json: { kind: "count" } })).toEqual(expected);
    expect(await params(z.object({ s: Shape }), { url: "?s.size=5" }, { s: { kind: "count" } })).toEqual({
      s: expected,
    });
  });

  test("a preprocessor runs once, on text, and JSON is still not converted", async () => {
    const seen = [];
    const Form = z.object({ n: z.preprocess(async (value) => seen.push(value) && value, z.number()) });
    expect([await params(Form, { url: "?n=5" }), seen]).toEqual([{ n: 5 }, ["5"]]);
    await expect(params(Form, { url: "?n=5", json: { n: "5" } })).rejects.toMatchObject({ status: 400 });
  });

  test("JSON must send its objects", async () => {
    const Prefs = z.object({ prefs: z.object({ mail: z.boolean().default(false) }) });
    await expect(params(Prefs, { json: {} })).rejects.toThrow("prefs: Required");
  });
});
