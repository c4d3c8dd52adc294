import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { beforeAll, describe, expect, test } from "vitest";
import * as full from "zod";
import * as mini from "zod/mini";
import { FORM, typed } from "../support/bodies.js";
import { inspect } from "../support/inspect.js";
import { scratch } from "../support/scratch.js";

const isOlderZod = full.core.version.minor < 4;
const list = (count, item) => `[${Array(count).fill(item)}]`;
const record = (count, item) => `{${Array.from({ length: count }, (_, index) => `"k${index}":${item}`)}}`;
const tree = (depth) => (depth === 0 ? "{}" : `{"l":${tree(depth - 1)},"r":${tree(depth - 1)}}`);

describe("in a process with a heap of 256 MB", () => {
  const outfile = join(scratch(), "script.cjs");
  beforeAll(
    () => void buildSync({ entryPoints: ["test/fixtures/large-bodies.ts"], bundle: true, platform: "node", outfile }),
  );

  function post(schema, input) {
    const env = {
      GATEWAY_INTERFACE: "CGI/1.1",
      REQUEST_METHOD: "POST",
      QUERY_STRING: `schema=${schema}`,
      CONTENT_TYPE: "application/json",
      CONTENT_LENGTH: String(input.length),
      HTTP_ACCEPT: "application/json",
    };
    const options = { env, input, encoding: "utf8", maxBuffer: 16e6 };
    return spawnSync(process.execPath, ["--max-old-space-size=256", outfile], options).stdout;
  }

  test.each([
    ["array", "0.id", () => list(600_000, "{}")],
    ["record", "k0.id", () => record(300_000, "{}")],
    ["keys", "k0", () => record(300_000, "1")],
    ["catchall", "k0.id", () => record(300_000, "{}")],
    ["nested", "k0.0.0.id", () => record(100, list(100, list(60, "{}")))],
    ["nested", "kkkkkkkk", () => `{"${"k".repeat(1e6)}":[${list(30_000, "{}")}]}`],
    ["nested", "kkkkkkkk", () => `{"${"k".repeat(1e6)}":[${list(400, "{}")}]}`],
    // Plain esbuild drops the English messages of an older zod, and ours stand in.
    ["checks", isOlderZod ? "at least 1 char" : "Too small", () => list(600_000, '""')],
    ["union", "Invalid input", () => list(6000, list(100, "{}"))],
    ["tree", "l.l.l.id", () => tree(18)],
    ["asynchronous", "0.id", () => list(600_000, "{}")],
    ["transforms", "0.id", () => list(600_000, "{}")],
    ["parsed", "0.id", () => JSON.stringify(list(600_000, "{}"))],
    ["valibot", "0.id", () => list(600_000, "{}")],
    ["arktype", "[0].id", () => list(600_000, "{}")],
  ])("a body that is wrong throughout gets its 400: %s, %s", { timeout: 60_000 }, (schema, named, body) => {
    const output = post(schema, body());
    expect(output.slice(0, 11)).toBe("Status: 400");
    expect(output.includes(named)).toBe(true);
  });

  test.each(["array", "valibot", "arktype"])("a valid body passes: %s", { timeout: 60_000 }, (schema) => {
    expect(post(schema, list(90_000, '{"id":1,"name":"a"}'))).toMatch(/^Status: 200.*"valid"$/s);
  });
});

describe.each([
  ["zod", full],
  ["zod/mini", mini],
])("a large input to %s", (_name, z) => {
  const read = (schema, json) => inspect({ json }, (request) => request.json(schema));
  const numbers = Array.from({ length: 25_000 }, (_, index) => index);
  const keyed = Object.fromEntries(numbers.map((index) => [index, index]));
  const Node = z.object({
    id: z._default(z.number(), () => 7),
    get children() {
      return z.optional(z.array(Node));
    },
  });

  test.each([
    [z.union([z.array(z.string()), z.array(z.number())]), numbers],
    [z.object({ a: z.catch(z.array(z.string()), []), b: z.array(z.number()) }), { a: numbers, b: numbers }],
    [z.array(z.catch(z.string(), "x")), numbers],
    [z.record(z.number(), z.number()), keyed],
    [z.tuple([z.number(), z.optional(z.number())], z.number()), numbers],
    [
      z.readonly(
        z.pipe(
          z.array(z.number()),
          z.transform((all) => all.length),
        ),
      ),
      numbers,
    ],
    [
      z.array(z.intersection(z.strictObject({ a: z.int() }), z.strictObject({ b: z.int() }))),
      numbers.map((a) => ({ a, b: a })),
    ],
    [
      z.array(z.discriminatedUnion("k", [z.object({ k: z.literal(0) }), z.object({ k: z.literal(1) })])),
      numbers.map((n) => ({ k: n % 2 })),
    ],
    [z.json(), { a: [keyed] }],
    [Node, { children: numbers.map(() => ({ children: [{}] })) }],
  ])("that is valid gives what zod gives: case %#", async (schema, json) => {
    // zod 4.0 itself refuses numbers as keys, and an intersection of strict objects.
    if (full.core.version.minor === 0 && !schema.safeParse(json).success) {
      await expect(read(schema, json)).rejects.toMatchObject({ status: 400 });
    } else expect(JSON.stringify(await read(schema, json))).toBe(JSON.stringify(schema.parse(json)));
  });

  test("lists a few issues wherever they are, and says when it has stopped", async () => {
    const few = await read(z.array(z.number()), ["a", ...numbers, "b"]).catch((error) => error.issues);
    expect(few.map(({ path }) => path)).toEqual(["0", "25001"]);
    const many = await read(z.array(z.string()), numbers).catch((error) => error.issues);
    expect([many.length, many.at(-1).message]).toEqual([10_001, "And at least 10000 more issues"]);
  });

  test("as a form of rows that each lack many fields is a 400", async () => {
    const Wide = z.object(Object.fromEntries(numbers.slice(0, 40).map((index) => [`f${index}`, z.string()])));
    const fixture = typed(FORM, "a[b][][x]=1&".repeat(10_000));
    const read = (request) => request.params(z.object({ a: z.object({ b: z.array(Wide) }) }));
    await expect(inspect(fixture, read)).rejects.toMatchObject({ status: 400 });
  });
});
