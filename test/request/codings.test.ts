import { gzipSync } from "node:zlib";
import { fromFetch } from "typed-cgi";
import { invoke } from "typed-cgi/testing";
import { expect, test } from "vitest";
import { FORM, latin1, MULTIPART, multipart } from "../support/bodies.js";
import { inspect } from "../support/inspect.js";

const coded = (coding, type, body) => ({ headers: { "content-encoding": coding, "content-type": type }, body });

test("the bytes that were sent can be had before or after the body is parsed", async () => {
  const fixture = coded("gzip", "application/json", gzipSync('{"a":1}'));
  const before = async (request) => [await request.rawBytes(), await request.json()];
  const after = async (request) => [await request.json(), await request.rawBytes()];
  expect(await inspect(fixture, before)).toEqual([fixture.body, { a: 1 }]);
  expect(await inspect(fixture, after)).toEqual([{ a: 1 }, fixture.body]);
});

test("a compressed multipart form is parsed after its signature is checked", async () => {
  const fixture = coded("gzip", MULTIPART, gzipSync(multipart(['name="a"', "1"])));
  const read = async (request) => [await request.rawBytes(), (await request.form()).get("a")];
  expect(await inspect(fixture, read)).toEqual([fixture.body, "1"]);
});

test("the bytes that were sent are within limits.body", async () => {
  const fixture = { body: "12345", options: { limits: { body: 4 } } };
  await expect(inspect(fixture, (request) => request.rawBytes())).rejects.toMatchObject({ status: 413 });
});

test.each(["aes128gcm", "gzip, aws-chunked"])(
  "a body in %s can be had as bytes, and is never parsed",
  async (coding) => {
    const fixture = coded(coding, FORM, Buffer.from("a=1"));
    expect(await inspect(fixture, (request) => request.bytes())).toEqual(fixture.body);
    for (const method of ["text", "form"]) {
      const read = async (request) => request.bytes().then(() => request[method]());
      await expect(inspect(fixture, read)).rejects.toMatchObject({ status: 415 });
    }
    const echo = fromFetch(async (sent) => Response.json([sent.headers.get("content-encoding"), await sent.text()]));
    expect((await invoke(echo, fixture)).json()).toEqual([coding, "a=1"]);
  },
);

test.each([
  ["UTF-8", Buffer.from("a=é")],
  ["utf8", Buffer.from("a=é")],
  ["ISO-8859-1", latin1("a=é")],
  ["none", Buffer.from("a=é")],
  ["UTF-8, gzip", gzipSync("a=é")],
])("Content-Encoding: %s has one meaning", async (coding, body) => {
  expect((await inspect(coded(coding, FORM, body), (request) => request.form())).get("a")).toBe("é");
});
