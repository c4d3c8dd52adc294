import { inspect } from "node:util";
import * as z from "zod";

const shown = (value) => inspect(value, { breakLength: Infinity, compact: true, depth: 9 });
const posted = (body, type = "application/x-www-form-urlencoded") => ({
  method: "POST",
  body,
  headers: { "content-type": type },
});

/** What the handler got, or the status and the names of the fields that were refused. */
const reading = (read, fixture) => async (library) => {
  const handler = async (request) => shown(await read(request));
  const result = await library.invoke(handler, {
    ...fixture,
    headers: { ...fixture.headers, accept: "application/json" },
  });
  if (result.status === 200) return result.text();
  return [result.status, ...(result.json().issues ?? []).map(({ path }) => path)].join(" ");
};
const params = (schema, fixture, options) => reading((request) => request.params(schema, options), fixture);

/** Each schema is that of the field `a`, and is tried with each query. */
const field = (schemas, queries) =>
  Object.entries(schemas).flatMap(([name, a]) =>
    queries.map((query) => [`${name}: ${query}`, params(z.object({ a }), { url: `?${query}` })]),
  );
const BLANKS = ["", "a="];
const Row = z.object({ n: z.string().optional(), q: z.number().optional() });
const Order = z.object({ item: z.array(z.string()), qty: z.array(z.number()) });
const Page = z.object({ page: z.int(), to: z.object({ city: z.string(), zip: z.string().optional() }).optional() });
const multipart = (...parts) =>
  posted(
    `${parts.map((part) => `--b\r\nContent-Disposition: form-data; ${part}\r\n`).join("")}--b--\r\n`,
    "multipart/form-data; boundary=b",
  );
const upload = async (request) => {
  const { a } = await request.params(z.object({ a: z.file().max(5).optional() }));
  return a && [a.name, a.type, await a.text()];
};

/** A form's data or its errors, and the controls of some of its fields. */
const formOf =
  (schema, fixture, names = [], options = {}) =>
  (library) => {
    const read = async (request) => {
      const form = await library.formState(request, schema, options);
      const controls = names.map((name) => form.field(name)).flatMap((one) => (one.choices.length ? one.choices : one));
      const tags = controls.map(({ attributes }) => String(library.html`<input ${attributes}>`));
      return [form.data ?? form.issues.map(({ path, message }) => `${path}: ${message}`), ...tags];
    };
    return library.formState ? reading(read, fixture)(library) : null;
  };
const filled = z.string().min(1);
const Contact = z.object({ name: filled.max(9), age: z.int().min(18).optional(), news: z.boolean().default(true) });
const Payment = z.discriminatedUnion("by", [
  z.object({ by: z.literal("card"), number: filled }),
  z.object({ by: z.literal("bank"), iban: filled }),
]);
const Priced = z.object({ r: z.array(z.object({ name: filled, price: z.number().default(0) })) });
const Photos = z.object({ a: z.array(z.file().max(1)) });
const photos = multipart('name="a"; filename="x"\r\n\r\n1', 'name="a"; filename="y"\r\n\r\n12');
const Stamp = z.object({ a: z.iso.datetime({ local: true }) });
const stamp = { defaults: { a: "2026-05-04T10:30:00Z" } };

export default [
  ...Object.entries({
    "form: new": formOf(Contact, {}, ["name", "age", "news"]),
    "form: wrong": formOf(Contact, posted("name=&age=3"), ["name", "age", "news"]),
    "form: right": formOf(Contact, posted("name=Ada&age=")),
    "form: a union": formOf(Payment, {}, ["by", "iban"]),
    "form: a union, sent": formOf(Payment, posted("by=bank&number=&iban=1")),
    "form: a blank optional object": formOf(z.object({ a: z.object({ b: filled }).optional() }), posted("a.b="), [
      "a.b",
    ]),
    "form: an optional object that takes blanks": formOf(z.object({ a: Row.optional() }), posted("a.n=&a.q=")),
    "form: a row's unsent field": formOf(Priced, posted("r.0.name=pen"), [], { defaults: { r: [{ price: 9.5 }] } }),
    "form: a time": formOf(z.object({ a: z.iso.time().default("10:30") }), {}, ["a"]),
    "form: a time with seconds": formOf(z.object({ a: z.iso.time().default("10:30:15") }), {}, ["a"]),
    "form: a default in UTC": formOf(Stamp, posted("a=2026-05-04T11:00"), ["a"], stamp),
    "form: one bad file of two": formOf(Photos, photos),
    "form: an upload past the limit": formOf(Photos, { ...photos, options: { limits: { upload: 9 } } }),
    "a blank optional object": params(z.object({ a: z.object({ b: filled }).optional() }), posted("a.b=")),
    "columns, with an unused file input": params(
      z.object({ item: z.array(z.string()), a: z.array(z.file().transform(({ name }) => name)) }),
      multipart(
        ...["", "ink"].flatMap((name) => ['name="item"\r\n\r\nx', `name="a"; filename="${name}"\r\n\r\n${name}`]),
      ),
    ),
    "columns, with a blank last": params(Order, posted("item=pen&qty=1&item=ink&qty=")),
    "columns in brackets, with a blank": params(Order, posted("item[]=pen&qty[]=&item[]=ink&qty[]=5")),
    "an empty JSON part for a file": reading(upload, multipart('name="a"\r\nContent-Type: application/json\r\n\r\n')),
    "a JSON part for a list": params(
      z.object({ a: z.array(z.string()) }),
      multipart('name="a"\r\nContent-Type: application/json\r\n\r\n["x"]'),
    ),
    "a typed part without a filename": reading(
      async (request) => (await request.form()).get("a"),
      multipart('name="a"\r\nContent-Type: application/octet-stream\r\n\r\nx'),
    ),
    "an encoded filename": reading(upload, multipart('name="a"; filename="=?utf-8?B?w6k=?="\r\n\r\nx')),
    "numbered and unnumbered items": params(z.object({ a: z.array(z.int()) }), { url: "?a[1]=1&a[]=2" }),
    "a list with catch, and a blank": params(z.object({ a: z.array(z.int()).catch([0]) }), { url: "?a=&a=2" }),
    "the page for a body past the limit": async ({ invoke }) =>
      (await invoke((request) => request.text(), { ...posted("123456"), options: { limits: { body: 5 } } })).text(),
  }),
  ...field(
    { string: z.string(), "optional string": z.string().optional(), "string with default": z.string().default("d") },
    [...BLANKS, "a", "a=+x%20", "a=%C3%A9", "a=%E9", "a=100%", "a=x&a=y", "a=x&a=x"],
  ),
  ...field({ number: z.number(), int: z.int().optional(), bigint: z.bigint().nullable(), coerced: z.coerce.number() }, [
    ...BLANKS,
    "a=7",
    "a=+7+",
    "a=-0.5",
    "a=1e3",
    "a=1,5",
    "a=0x10",
    "a=9007199254740993",
  ]),
  ...field({ boolean: z.boolean(), checkbox: z.boolean().default(false), stringbool: z.stringbool() }, [
    ...BLANKS,
    ...["a=on", "a=NO", "a=0&a=1", "a=maybe"],
  ]),
  ...field({ date: z.date().optional(), "date or string": z.union([z.date(), z.string()]), "iso date": z.iso.date() }, [
    ...BLANKS,
    ...[
      "a=2026-05-04",
      "a=2026-05-04T10:30",
      "a=2026-05-04T10:30:00%2B02:00",
      "a=2026-05",
      "a=2026-W19",
      "a=04/05/2026",
    ],
  ]),
  ...field(
    {
      enum: z.enum(["s", "m"]).optional(),
      literal: z.literal([1, "m"]),
      "number or word": z.union([z.number(), z.literal("m")]),
    },
    [...BLANKS, "a=m", "a=1", "a=x"],
  ),
  ...field(
    {
      email: z.email(),
      "optional email": z.email().optional(),
      "email with default": z.email().default("d@shop.example"),
      "email with catch": z.email().catch("none"),
      "email or blank": z.email().or(z.literal("")),
      "optional email or blank": z.email().optional().or(z.literal("")),
      "nullable email or blank": z.union([z.email().nullable(), z.literal("")]),
      "optional pattern": z
        .string()
        .regex(/^[A-Z]{2}$/)
        .optional(),
    },
    [...BLANKS, "a=x@shop.example"],
  ),
  ...field(
    {
      "comma as point": z.preprocess((value) => String(value).replace(",", "."), z.coerce.number()),
      "blank as unset": z.preprocess((value) => value || undefined, z.number().optional()),
      "fallback of 5": z.preprocess((value) => value ?? 5, z.number()),
      "on as true": z.preprocess((value) => value === "on", z.boolean()),
      "split at commas": z.preprocess((value) => value?.split(","), z.array(z.string())),
      length: z.string().transform((text) => text.length),
    },
    [...BLANKS, "a=3", "a=3,5", "a=on"],
  ),
  ...field(
    {
      numbers: z.array(z.number()),
      "nullable numbers": z.array(z.number().nullable()),
      "numbers with default": z.array(z.number().default(0)),
      "numbers with catch": z.array(z.number().catch(0)),
      strings: z.array(z.string()),
      pair: z.tuple([z.number(), z.number()]),
      set: z.set(z.number()),
    },
    [...BLANKS, "a=1", "a=1&a=2", "a[]=1&a[]=2", "a[5]=2&a[0]=1", "a=1&a=&a=3", "a[]=&a[]=2", "a=1&a="],
  ),
  ...field({ emails: z.array(z.email()) }, ["a=x@shop.example,y@shop.example", "a=x@shop.example&a=y@shop.example"]),
  ...field({ object: Row, "optional object": Row.optional(), record: z.record(z.string(), z.number()) }, [
    ...BLANKS,
    ...["a[n]=x&a[q]=1", "a.q=1", "a[q]=", "a[constructor]=1", "a[__proto__][q]=1"],
  ]),
  ...field({ rows: z.array(Row) }, ["a[0][n]=x&a[1][q]=2", "a[][n]=x&a[][q]=1&a[][n]=y", "a.0.q=z"]),
  ...Object.entries({
    "columns, all filled": params(Order, posted("item=pen&qty=1&item=ink&qty=5")),
    "columns, with a blank": params(Order, posted("item=pen&qty=&item=ink&qty=5")),
    "defaults below the query": params(Page, { url: "?to[zip]=1" }, { defaults: { page: 1, to: { city: "Oslo" } } }),
    "a blank over defaults": params(z.object({ a: z.email() }), { url: "?a=" }, { defaults: { a: "d@shop.example" } }),
    "a form over the query": params(Page, { ...posted("page=2"), url: "?page=1&to.city=Oslo" }),
    "JSON over the query": params(Page, { json: { page: 2 }, url: "?page=1&to.city=Oslo" }),
    "JSON is not converted": params(Page, { json: { page: "2" } }),
    "broken JSON": params(Page, posted('{"page":', "application/json")),
    "JSON sent as a form": params(Page, posted('{"page":2}')),
    "an unknown type": params(Page, posted("page=2", "text/csv")),
    "a strict object and a stray query": params(z.strictObject({ a: z.string() }), { ...posted("a=1"), url: "?ref=x" }),
    "a strict object and a stray field": params(z.strictObject({ a: z.string() }), posted("a=1&ref=x")),
    "a form in Latin-1": params(z.object({ a: z.string() }), posted("_charset_=windows-1252&a=%E9%80")),
    "multipart text": params(Page, multipart('name="page"\r\n\r\n2', 'name="to[city]"\r\n\r\nOslo')),
    "an upload": reading(upload, multipart('name="a"; filename="C:\\x\\é.txt"\r\nContent-Type: text/plain\r\n\r\nhi')),
    "an unused file input": reading(upload, multipart('name="a"; filename=""\r\n\r\n')),
    "an upload past its schema": reading(upload, multipart('name="a"; filename="x"\r\n\r\nsix ch')),
    "a body past the limit": params(Page, { ...posted("page=123456"), options: { limits: { body: 5 } } }),
    "fields past the limit": params(Page, { url: "?a&b&c", options: { limits: { fields: 2 } } }),
    "the query by hand": reading(({ query }) => [query.get("a"), query.getAll("a"), query.has("b"), [...query]], {
      url: "?a=1&b&a=2;c=3",
    }),
    keywords: reading((request) => request.keywords, { url: "?red+caf%C3%A9" }),
    cookies: reading((request) => [...request.cookies], { headers: { cookie: 'a=1; b="x%20y"; c={"n":1}; d=5%' } }),
    "a body as text": reading((request) => request.text(), posted("\ufeffé", "text/plain")),
  }),
];
