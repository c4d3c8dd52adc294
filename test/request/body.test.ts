import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from "node:zlib";
import fc from "fast-check";
import { invoke } from "typed-cgi/testing";
import { expect, test } from "vitest";
import * as z from "zod";
import { damaged, FORM, MULTIPART, multipart, SEEDED, typed } from "../support/bodies.js";
import { asJson, inspect } from "../support/inspect.js";

const refusal = (fixture, read) =>
  inspect(fixture, read).then(
    () => "accepted",
    (error) => `${error.status} ${error.message}`,
  );
const form = (request) => request.form();
const json = (request) => request.json();
const text = (request) => request.text();

test.each(["application/json", "Application/JSON; charset=UTF-8", "application/merge-patch+json"])(
  "reads %s",
  async (type) => {
    expect(await inspect({ method: "DELETE", ...typed(type, '{"a":1}') }, json)).toEqual({ a: 1 });
  },
);

test.each([
  [{ body: "a=1" }, form, /^415 .*no Content-Type.*x-www-form-urlencoded or multipart/],
  [typed("application/json", "{}"), form, /^415 .*x-www-form-urlencoded/],
  [typed("text/xml", "<a/>"), (request) => request.params(z.object({})), /^415 .*application\/json/],
  [typed(FORM, '{"a":1}'), json, /^415 .*curl/],
  [typed(FORM, '{"a":1}'), form, /^415 .*looks like JSON.*curl/],
  [typed(FORM, "[1,2]"), form, /^415 .*looks like JSON/],
  [typed("multipart/form-data", "x"), form, /^400 .*boundary/],
  [{ method: "POST" }, json, /^400 .*no body/],
  [typed("application/json", '{"a":1,\n "b":tru}'), json, /^400 .*"t" at position 13 \(line 2, column 6\)/],
  [typed("application/json", '{"a":[1'), json, /^400 .*ends early at position 7/],
  [{ ...typed(FORM, "a=1"), env: { CONTENT_LENGTH: "9" } }, form, /^400 .*after 3 of the 9 bytes/],
  ...["-1", "1e3", "12abc", "3, 3"].map((length) => [
    { body: "abc", env: { CONTENT_LENGTH: length } },
    text,
    /^400 Content-Length/,
  ]),
  [{ body: "x", env: { CONTENT_LENGTH: "99999999999999999999" } }, text, /^413 .*limits\.body/],
  [{ body: "x", headers: { "content-encoding": "zstd" } }, text, /^415 .*gzip, deflate or br/],
  ...["gzip", "deflate", "br"].map((coding) => [
    { body: "not compressed", headers: { "content-encoding": coding } },
    text,
    /^400 .*not valid/,
  ]),
  [{ body: gzipSync("hello").subarray(0, 15), headers: { "content-encoding": "gzip" } }, text, /^400 .*not valid gzip/],
  [{ body: gzipSync(Buffer.alloc(17e6)), headers: { "content-encoding": "gzip" } }, text, /^413 .*limits\.body/],
])("refusal %# names its cause", async (fixture, read, expected) =>
  expect(await refusal(fixture, read)).toMatch(expected),
);

test("a bodiless POST is an empty form, whatever its type", async () => {
  const chunked = { CONTENT_LENGTH: undefined, HTTP_TRANSFER_ENCODING: "chunked" };
  for (const fixture of [
    { method: "POST" },
    typed("text/xml", ""),
    { ...typed(MULTIPART, ""), env: chunked },
    { body: "", env: chunked },
  ]) {
    expect([...(await inspect(fixture, form))]).toEqual([]);
  }
});

test("reads no more than CONTENT_LENGTH", async () => {
  expect(await inspect({ body: "abcdef", env: { CONTENT_LENGTH: "3" } }, text)).toBe("abc");
});

test.each([
  ["gzip", gzipSync],
  ["deflate", deflateSync],
  ["deflate", deflateRawSync],
  ["BR", brotliCompressSync],
  ["gzip, br", (bytes) => brotliCompressSync(gzipSync(bytes))],
])("decodes %s", async (coding, encode) => {
  const fixture = {
    body: encode(multipart(['name="a"', "é"])),
    headers: { "content-encoding": coding, "content-type": MULTIPART },
  };
  expect((await inspect(fixture, form)).get("a")).toBe("é");
});

test("the bytes can be checked, and then parsed", async () => {
  const fixture = typed(MULTIPART, multipart(['name="a"', "1"]));
  const read = async (request) => [(await request.bytes()).length, (await request.form()).get("a")];
  expect(await inspect(fixture, read)).toEqual([fixture.body.length, "1"]);
});

test("any JSON round-trips, and the position of a fault is where V8 stops too", () =>
  fc.assert(
    fc.asyncProperty(fc.json({ stringUnit: "binary", maxDepth: 4 }), async (source) => {
      expect(await inspect(typed("application/json", source), json)).toEqual(JSON.parse(source));
      expect(await refusal(typed("application/json", `${source} ?`), json)).toContain(`position ${source.length + 1} `);
    }),
    SEEDED,
  ));

const Everything = z.object({
  a: z.number().optional(),
  b: z.array(z.object({ c: z.date() })).optional(),
  f: z.file().optional(),
});
test.each([
  [FORM, {}, Buffer.from("a=1&b[0][c]=2026-01-01&_charset_=utf-8")],
  ["application/json", {}, Buffer.from('{"a":1,"b":[{"c":"\\u00e9"}]}')],
  [
    MULTIPART,
    {},
    multipart(['name="a"', "1"], ['name="f"; filename="f"\r\nContent-Type: text/plain; charset=utf-8', "x"]),
  ],
  [FORM, { "content-encoding": "gzip" }, gzipSync("a=1")],
  [FORM, { "content-encoding": "br" }, brotliCompressSync("a=1")],
])("damaged %s %j is never a 500", (type, headers, body) =>
  fc.assert(
    fc.asyncProperty(damaged(body), async (bytes) => {
      const result = await invoke(
        asJson((request) => request.params(Everything)),
        { headers: { ...headers, "content-type": type }, body: bytes },
      );
      expect(result.status, result.stderr).toBeLessThan(500);
    }),
    SEEDED,
  ),
);
