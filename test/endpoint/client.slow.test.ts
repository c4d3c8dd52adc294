import { build } from "esbuild";
import fc from "fast-check";
import { endpoint, html, NotFound, respond, router } from "typed-cgi";
import { ApiError, client } from "typed-cgi/client";
import { invokeFetch } from "typed-cgi/testing";
import { describe, expect, test } from "vitest";
import * as z from "zod";
import { ROOT } from "../support/processes.mjs";

const clientOf = (routes, options = {}) => client("", { fetch: invokeFetch(router(routes)), ...options });

/** Files as what can be compared, and objects without their undefined fields. */
async function comparable(value) {
  if (value instanceof Blob) return ["file", value.name, value.type, [...new Uint8Array(await value.arrayBuffer())]];
  if (Array.isArray(value)) return Promise.all(value.map(comparable));
  if (typeof value !== "object" || value === null || value instanceof Date) return value;
  const entries = Object.entries(value).filter(([, item]) => item !== undefined);
  return Object.fromEntries(await Promise.all(entries.map(async ([key, item]) => [key, await comparable(item)])));
}

/** What the handler is given when the client sends this part. */
async function readBack(pattern, place, schema, value) {
  let seen;
  const handler = endpoint({ [place]: schema }, async (_request, input) => {
    seen = await comparable(input[place]);
  });
  await clientOf({ [pattern]: handler })(pattern, { [place]: value });
  return seen;
}

describe("our parser reads back", () => {
  const odd = fc.constantFrom(
    ..."ab0 +%&=?#/\\.[]\"'\r\n\t;,é日🙂",
    "%2F",
    "%22",
    "$json",
    "[$json]",
    "null",
    "\ufeff",
  );
  const text = fc.oneof(fc.string({ unit: odd, maxLength: 4 }), fc.string({ unit: "grapheme", maxLength: 4 }));
  const key = fc.oneof(fc.constantFrom("a", "b", "0", "7", "constructor", "_charset_"), text);
  const date = fc.date({ min: new Date("0001-01-01"), max: new Date("9999-12-31"), noInvalidDate: true });
  const file = fc
    .tuple(
      fc.uint8Array({ maxLength: 20 }),
      fc.constantFrom("a.txt", 'é "b".json'),
      fc.constantFrom("image/png", "application/json"),
    )
    .map(([bytes, name, type]) => new File([bytes], name, { type }));
  const SCALARS = [
    [z.string(), text],
    [z.number(), fc.double({ min: -1e15, max: 1e15, noNaN: true }).map((number) => number + 0)],
    [z.boolean(), fc.boolean()],
    [z.bigint(), fc.bigInt()],
    [z.date(), date],
    [z.enum(["", "a", " b"]), fc.constantFrom("", "a", " b")],
  ];

  /** An object's schema, with a value for it. */
  function cases(leaves, keys) {
    const objectOf = (inner) =>
      fc
        .dictionary(fc.constantFrom("a", "b", "c"), fc.tuple(inner, fc.boolean()), { noNullPrototype: true })
        .map((fields) => {
          const each = (pick) =>
            Object.fromEntries(Object.entries(fields).map(([name, field]) => [name, pick(...field)]));
          return [
            z.object(each(([schema], isOptional) => (isOptional ? schema.optional() : schema))),
            fc.record(each(([, values], isOptional) => (isOptional ? fc.option(values, { nil: undefined }) : values))),
          ];
        });
    const recordOf = (inner) =>
      inner.map(([schema, values]) => [z.record(z.string(), schema), fc.dictionary(keys, values, { maxKeys: 3 })]);
    const below = (depth) => {
      if (depth === 0) return fc.constantFrom(...leaves);
      const inner = below(depth - 1);
      const list = inner.map(([schema, values]) => [z.array(schema), fc.array(values, { maxLength: 3 })]);
      const nullable = inner.map(([schema, values]) => [schema.nullable(), fc.option(values, { freq: 3 })]);
      return fc.oneof(below(0), list, nullable, objectOf(inner), recordOf(inner));
    };
    const inner = below(3);
    return fc
      .oneof(objectOf(inner), recordOf(inner))
      .chain(([schema, values]) => values.map((value) => [schema, value]));
  }
  const holds = (pattern, place, arbitrary) =>
    fc.assert(
      fc.asyncProperty(arbitrary, async ([schema, value]) => {
        expect(await readBack(pattern, place, schema, value)).toEqual(await comparable(value));
      }),
      { seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 150), endOnFailure: true },
    );

  test("any query", () => holds("GET /", "query", cases(SCALARS, key)));
  test("any JSON body", () => holds("PUT /", "body", cases(SCALARS, key)));
  test("any body with files", () => {
    const formKey = key.filter((name) => !/^$|[.[\]%\\\r\n]|^\$json$|^_charset_$/.test(name));
    return holds("POST /", "body", cases([...SCALARS, ...Array(4).fill([z.file(), file])], formKey));
  });
  test("any path", () => {
    const segment = text.filter((value) => !/^\.{0,2}$|\//.test(value));
    const schema = z.object({ a: z.string(), n: z.int(), at: z.date(), rest: z.string() });
    const rest = fc.array(segment, { maxLength: 3 }).map((segments) => segments.join("/"));
    const values = fc.record({ a: segment, n: fc.integer(), at: date, rest });
    return holds(
      "GET /x y/:a/:n/:at/*rest",
      "path",
      values.map((value) => [schema, value]),
    );
  });

  test("an empty list or a null, where leaving it out would give the default", async () => {
    const schema = z.object({ ids: z.array(z.int()).default([1]), name: z.string().nullable().default("a") });
    expect(await readBack("GET /", "query", schema, { ids: [], name: null })).toEqual({ ids: [], name: null });
  });
});

describe("a call", () => {
  const Id = z.object({ id: z.int() });
  const api = clientOf(
    {
      "GET /items/:id": endpoint({ path: Id, reply: z.object({ at: z.date() }) }, (_request, { path, reply }) => {
        if (path.id !== 7) throw new NotFound("No such item");
        return reply({ at: new Date(0) }, { headers: { ETag: '"1"' } });
      }),
      "DELETE /items/:id": endpoint({}, () => {}),
      "/echo": endpoint({ body: z.unknown(), reply: z.unknown() }, (request, { body }) => [
        request.method,
        body,
        ...["x-a", "x-b"].map((name) => request.header(name)),
      ]),
      "GET /login": endpoint({}, () => html`<h1>Log in</h1>`),
      "GET /gateway": () => respond("Bad gateway", { status: 502 }),
    },
    { headers: { "X-A": "shared", "X-B": "shared" } },
  );
  const failure = (call) => call.then(expect.unreachable, (error) => error);

  test("gives the data as it is on the wire, or the response", async () => {
    expect(await api("GET /items/:id", { path: { id: 7 } })).toEqual({ at: "1970-01-01T00:00:00.000Z" });
    expect((await api.response("GET /items/:id", { path: { id: 7 } })).headers.get("etag")).toBe('"1"');
    expect(await api("DELETE /items/:id", { path: { id: 7 } })).toBeUndefined();
    expect(await api("/echo", { body: 0, headers: { "x-b": "own" } })).toEqual(["POST", 0, "shared", "own"]);
  });

  test("throws an error with the problem details", async () => {
    const missing = await failure(api("GET /items/:id", { path: { id: 8 } }));
    expect(missing).toBeInstanceOf(ApiError);
    expect(missing).toMatchObject({ message: "No such item", status: 404, title: "Not Found", issues: [] });
    expect(await failure(api("GET /items/:id", { path: { id: "x" } }))).toMatchObject({
      status: 400,
      issues: [{ in: "path", path: "id" }],
    });
  });

  test("throws for an answer that is not the app's data", async () => {
    expect(await failure(api("GET /login"))).toMatchObject({ status: 200, detail: "Not JSON" });
    const { status, response } = await failure(api("GET /gateway"));
    expect([status, await response.text()]).toEqual([502, "Bad gateway"]);
    const headers = { "content-type": "application/problem+json" };
    const always200 = client("", { fetch: async () => new Response('{"status":404}', { headers }) });
    expect((await failure(always200("GET /"))).status).toBe(404);
  });

  test("refuses what it could not send faithfully", async () => {
    await expect(api("GET /items/:id", { path: { id: "7/.." } })).rejects.toThrow("cannot carry");
    await expect(api("/echo", { body: { "a[": new Blob([]) } })).rejects.toThrow("cannot carry");
    await expect(api("/echo", { signal: AbortSignal.abort() })).rejects.toThrow("abort");
  });

  test.each([
    ["/app.cgi", "GET /", {}, "/app.cgi"],
    ["/shop/", "GET /", { query: { a: 1, b: undefined } }, "/shop/?a=1"],
    ["https://a.example/shop/", "GET /a/", { query: { t: ["x"] } }, "https://a.example/shop/a?t%5B0%5D=x"],
  ])("from %s, %s asks for the right URL", async (base, pattern, input, expected) => {
    const echo = client(base, { fetch: async (url) => Response.json(url) });
    expect(await echo(pattern, input)).toBe(expected);
  });
});

test("in a browser's bundle it is under 2 kB, and nothing else comes with it", async () => {
  const { outputFiles, metafile } = await build({
    stdin: { contents: 'export * from "typed-cgi/client";', resolveDir: ROOT },
    absWorkingDir: ROOT,
    bundle: true,
    minify: true,
    format: "esm",
    metafile: true,
    write: false,
  });
  expect(Object.keys(metafile.inputs)).toEqual(["dist/node/client.js", "<stdin>"]);
  expect(outputFiles[0].contents.length).toBeLessThan(2000);
});
