import { json } from "typed-cgi";
import { invoke } from "typed-cgi/testing";
import { expect, test } from "vitest";
import * as z from "zod";

// A schema that has been used often may be run in another way, which must not show.
const slow = () => z.string().refine(async (text) => text !== "x", "refused");

test.each([
  ["plain", z.string().min(2).trim(), "a"],
  ["refined", slow(), "a"],
  ["wrapped", slow().optional().default("d").readonly(), "a"],
  ["piped", z.string().pipe(slow()), "a"],
  [
    "transformed",
    z
      .string()
      .min(2)
      .transform(async (text) => text),
    "a",
  ],
  // zod 4.0 has no codecs.
  ...(z.codec
    ? [["decoded", z.codec(z.string().min(2), z.string(), { decode: async (text) => text, encode: String }), "a"]]
    : []),
  ["lazy", z.lazy(slow), "a"],
  ["listed", z.array(slow()), "a[]"],
  ["in a tuple", z.tuple([slow()]), "a[]"],
  ["in a union", z.union([z.number(), slow()]), "a"],
  ["in a record", z.record(z.string(), slow()), "a.b"],
  ["in a catchall", z.object({}).catchall(slow()), "a.b"],
  ["under an inherited name", z.object({ b: z.string().min(2), constructor: z.string().optional() }), "a.b"],
])("a field that is %s gives the same answers in its thirtieth use", async (_kind, field, name) => {
  const schema = z.object({ a: field });
  const answer = async (value) => {
    const result = await invoke(async (request) => json(await request.params(schema)), { url: `?${name}=${value}` });
    return [result.status, result.text()];
  };
  const answers = [];
  for (let round = 0; round < 15; round++) answers.push([await answer("ok"), await answer("x")]);
  expect(answers[0].map(([status]) => status)).toEqual([200, 400]);
  expect(answers).toEqual(Array(15).fill(answers[0]));
});
