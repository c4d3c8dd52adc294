import fc from "fast-check";
import { parseMultipart } from "typed-cgi";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import * as z from "zod";
import { chunkSizes, damaged, FORM, latin1, MULTIPART, multipart, SEEDED, split, typed } from "../support/bodies.js";
import { inspect } from "../support/inspect.js";

const part = (name, type, content, more = "") => [`name="${name}"${more}\r\nContent-Type: ${type}`, content];
const params = (schema, ...parts) =>
  inspect(typed(MULTIPART, multipart(...parts)), (request) => request.params(schema));
const bytesOf = async (form) => Buffer.from(await form.file("f").bytes());

describe("a part without a filename", () => {
  test.each(["multipart/form-data; charset=utf-8", "application/octet-stream", "*/*", "multipart/mixed"])(
    "is text, and a file too, when typed %s",
    async (type) => {
      const parts = [part("a", type, "é"), part("n", type, "5"), part("e", type, "")];
      const form = await parseMultipart(multipart(...parts), MULTIPART);
      expect(Object.fromEntries(form)).toEqual({ a: "é", n: "5", e: "" });
      expect([form.get("a"), await form.file("a").text(), form.file("e")]).toEqual(["é", "é", undefined]);
      const Text = z.object({ a: z.string(), n: z.number(), e: z.string() });
      expect(form.parse(Text)).toEqual({ a: "é", n: 5, e: "" });
      expect(form.parse(z.object({ n: z.preprocess((n) => n, z.number()) }))).toEqual({ n: 5 });
      expect(form.parse(v.object({ a: v.string(), n: v.file() }))).toEqual({ a: "é", n: expect.any(File) });
      for (const a of [z.file(), z.instanceof(File), z.union([z.string(), z.file()])]) {
        expect(form.parse(z.object({ a })).a).toBeInstanceOf(File);
      }
    },
  );

  test("that is binary stays a file, and is refused as text", async () => {
    const form = await parseMultipart(multipart(part("f", "image/png", latin1("\x89PNG"))), MULTIPART);
    expect([[...form], await bytesOf(form)]).toEqual([[], latin1("\x89PNG")]);
    expect(() => form.get("f")).toThrow(/Not valid utf-8/);
  });

  test("is text from the disk too, within limits.body, and needs no room among the files", async () => {
    const get = (limits) =>
      inspect(
        { ...typed(MULTIPART, multipart(part("a", "multipart/form-data", "x".repeat(2e6)))), options: { limits } },
        async (request) => (await request.form()).get("a").length,
      );
    expect(await get({ files: 0 })).toBe(2e6);
    await expect(get({ body: 1e6 })).rejects.toMatchObject({ status: 413 });
  });
});

describe.each(["", '; filename="blob"'])("a JSON part with %j", (filename) => {
  const read = async (a, ...contents) =>
    (await params(z.object({ a }), ...contents.map((text) => part("a", "application/json", text, filename)))).a;
  const Row = z.object({ n: z.number() });

  test.each([
    [z.array(z.string()), ['["a","b"]'], ["a", "b"]],
    [z.array(z.string()), ['["a"]', '["b"]'], ["a", "b"]],
    [z.array(z.string()), ["[]"], []],
    [z.set(z.number()), ["[1]"], new Set([1])],
    [z.tuple([z.number(), z.string()]), ['[1,"a"]'], [1, "a"]],
    [Row, ['\ufeff{"n":1}'], { n: 1 }],
    [Row.nullable(), ["null"], null],
    [z.record(z.string(), z.number()), ['{"n":1}'], { n: 1 }],
    [z.array(Row), ['[{"n":1}]'], [{ n: 1 }]],
    [z.array(Row), ['{"n":1}', '{"n":2}'], [{ n: 1 }, { n: 2 }]],
    [z.discriminatedUnion("k", [z.object({ k: z.literal(1) }), z.object({ k: z.literal(2) })]), ['{"k":2}'], { k: 2 }],
    [z.string(), ['{"n":1}'], '{"n":1}'],
    [z.number(), ["5"], 5],
    [z.enum(["x"]), ['"x"'], "x"],
    [z.file(), ["[1]"], expect.any(File)],
    [z.array(z.file()), ["[1]"], [expect.any(File)]],
  ])("case %# is read as its schema asks", async (schema, contents, expected) => {
    expect(await read(schema, ...contents)).toEqual(expected);
  });

  test("is not converted, and a fault in it is named", async () => {
    await expect(read(Row, '{"n":"1"}')).rejects.toMatchObject({ issues: [{ path: "a.n" }] });
    await expect(read(z.array(z.string()), '["a",')).rejects.toThrow(/^a: This part is not valid JSON/);
  });

  test("is parsed for another library's schema too", async () => {
    const sent = part("a", "application/json", '["a"]', filename);
    expect(await params(v.object({ a: v.array(v.string()) }), sent)).toEqual({ a: ["a"] });
  });
});

test("an unused file input is an empty list, and still starts its row", async () => {
  const Rows = z.object({ all: z.array(z.file()), r: z.array(z.object({ f: z.file().optional(), n: z.string() })) });
  const parts = [
    ['name="all"; filename=""', ""],
    ['name="r[][f]"; filename=""', ""],
    ['name="r[][n]"', "a"],
    ['name="r[][f]"; filename="b"', "b"],
    ['name="r[][n]"', "b"],
  ];
  expect(await params(Rows, ...parts)).toEqual({ all: [], r: [{ n: "a" }, { f: expect.any(File), n: "b" }] });
});

test.each([
  ['filename="=?utf-8?B?w6QudHh0?="', "ä.txt"],
  ["filename==?utf-8?B?w6QudHh0?=", "ä.txt"],
  ['filename="=?utf-8?B?w6Q/LnR4dA==?="', "ä?.txt"],
  ['filename="=?UTF-8?Q?=C3?= =?UTF-8?Q?=A4_b?=.txt"', "ä b.txt"],
  ['filename="=?iso-8859-1?q?..=2F=E4.txt?="', "ä.txt"],
  ['filename="=?nothing?B?w6Q=?="', "=?nothing?B?w6Q=?="],
  ["filename*0*=utf-8''%C3; filename*1*=%A4; filename*2=\".txt\"", "ä.txt"],
  ['filename="5" disk.txt"', '5" disk.txt'],
  ['filename="say "hi"; bye.txt"; size=1', 'say "hi"; bye.txt'],
  ['filename=""a""', '"a"'],
  ['filename="r\xe9sum\xe9.pdf"', "résumé.pdf"],
])("%s", async (parameter, name) => {
  const form = await parseMultipart(multipart([latin1(`name="f"; ${parameter}`), "x"]), MULTIPART);
  expect(form.file("f").name).toBe(name);
});

test("a field's name may be encoded as a file's is, but two parameters never become one name", async () => {
  const body = multipart(['name="=?utf-8?B?w6Q=?="', "1"], ["name*=utf-8''%C3%A4", "2"]);
  expect((await parseMultipart(body, MULTIPART)).getAll("ä")).toEqual(["1", "2"]);
  await expect(parseMultipart(multipart(['name="a" filename="b"', ""]), MULTIPART)).rejects.toThrow(/closing quote/);
});

describe("line ends", () => {
  const framed = (end, content) =>
    latin1(
      ["--B", 'Content-Disposition: form-data; name="f"; filename="f"', "", content, "--B"]
        .concat('Content-Disposition: form-data; name="b"', "", "2", "--B--", "")
        .join(end),
    );
  const contents = fc.array(fc.constantFrom("\r", "\n", "\r\n", "-", "--B", "x", "\xff")).map((all) => all.join(""));

  test.each(["\r\n", "\n"])("with %j throughout, a file keeps its bytes however they are split", (end) =>
    fc.assert(
      fc.asyncProperty(contents, chunkSizes, async (content, sizes) => {
        fc.pre(!(end + content).includes(`${end}--B`));
        const form = await parseMultipart(split(framed(end, content), sizes), MULTIPART);
        expect([await bytesOf(form), form.get("b")]).toEqual([latin1(content), "2"]);
      }),
      { ...SEEDED, numRuns: 1000 },
    ),
  );

  test.each([
    ["\r\n", "\n"],
    ["\n", "\r\n"],
  ])("one %j changed to %j never moves a part into another", async (end, other) => {
    const lines = framed(end, "one").toString().split(end);
    for (let at = 1; at < lines.length; at++) {
      const body = Buffer.from(lines.slice(0, at).join(end) + other + lines.slice(at).join(end));
      for (const size of [1, 7, 999]) {
        const outcome = await parseMultipart(split(body, [size]), MULTIPART).then(
          async (form) => JSON.stringify([await form.file("f").text(), form.get("b")]),
          (error) => `${error.status} ${error.message}`,
        );
        // Among LFs, a CR at the end of the content is the content's own.
        expect(outcome).toMatch(
          end === "\n" ? /^\["one(\\r)?","2(\\r)?"\]$|^400 .*(LF|line)/ : /^\["one","2"\]$|^400 .*(LF|line)/,
        );
      }
    }
  });

  test("the first part is never lost in the preamble", async () => {
    const after = (start) =>
      parseMultipart(split(Buffer.concat([Buffer.from(start), framed("\r\n", "1")]), [1]), MULTIPART);
    for (const start of ["\ufeff", "hello\n"]) expect((await after(start)).has("f")).toBe(true);
    await expect(after("  ")).rejects.toThrow(/not at the start of a line/);
  });

  test("a damaged LF body gives the same result or a 400, however it is split", () => {
    const outcome = (source) =>
      parseMultipart(source, MULTIPART)
        .then(async (form) => [[...form], await form.file("f")?.bytes()])
        .catch((error) => (error.status === 400 ? "refused" : Promise.reject(error)));
    return fc.assert(
      fc.asyncProperty(damaged(framed("\n", "one\r")), chunkSizes, async (bytes, sizes) => {
        expect(await outcome(split(bytes, sizes))).toEqual(await outcome(bytes));
      }),
      { ...SEEDED, numRuns: 1000 },
    );
  });
});

describe("transfer encodings", () => {
  const encoded = (encoding, text) =>
    multipart([`name="f"; filename="f"\r\nContent-Transfer-Encoding: ${encoding}`, text]);
  const spelled = (byte) =>
    byte > 64 && byte < 91 ? String.fromCharCode(byte) : `=${Buffer.of(byte).toString("hex")}`;

  test.each([
    ["BASE64", (bytes) => Buffer.from(bytes).toString("base64").replace(/.{7}/g, "$&\r\n")],
    ["quoted-printable", (bytes) => [...bytes].map((byte) => spelled(byte) + (byte % 5 ? "" : "=\r\n")).join("")],
  ])("%s gives the bytes back, however it is split", (encoding, encode) =>
    fc.assert(
      fc.asyncProperty(fc.uint8Array(), chunkSizes, async (bytes, sizes) => {
        const form = await parseMultipart(split(encoded(encoding, encode(bytes)), sizes), MULTIPART);
        expect(await bytesOf(form)).toEqual(Buffer.from(bytes));
      }),
      SEEDED,
    ),
  );

  test("a text field is decoded too", async () => {
    const body = multipart(
      ['name="a"\r\nContent-Transfer-Encoding: quoted-printable', "caf=C3=A9="],
      ['name="b"', "=41"],
    );
    expect(Object.fromEntries(await parseMultipart(body, MULTIPART))).toEqual({ a: "café", b: "=41" });
  });

  test.each([
    ["base64", "plain, text"],
    ["base64", "QQ==QQ=="],
    ["base64", "QUJDR"],
    ["quoted-printable", "a=z"],
    ["quoted-printable", "a=4"],
  ])("%s refuses %j", async (encoding, text) => {
    await expect(parseMultipart(encoded(encoding, text), MULTIPART)).rejects.toThrow(`part 1 is not valid ${encoding}`);
  });
});

describe("Content-Type", () => {
  const get = async (type, body) => (await inspect(typed(type, body), (request) => request.params(z.any()))).a;
  const form = multipart(['name="a"', "é"]);

  test.each([
    ["application/json, application/json", '{"a":"é"}'],
    ["application/json; charset=utf-8,application/json;charset=UTF-8", '{"a":"é"}'],
    [`${FORM}, ${FORM}; charset=latin1`, "a=%E9"],
    [`${FORM}, charset=latin1`, "a=%E9"],
    [`${MULTIPART}, ${MULTIPART}`, form],
    [`multipart/form-data, ${MULTIPART}`, form],
    ["multipart/form-data, boundary=B", form],
    ['multipart/form-data; charset=utf-8,boundary="B"', form],
    ["multipart/form-data; boundary=B,C", form.toString().replaceAll("--B", "--B,C")],
  ])("%s has one meaning", async (type, body) => expect(await get(type, body)).toBe("é"));

  test.each([`${FORM}, application/json`, "text/plain, application/ld+json", `${FORM};charset=a, ${FORM};charset=b`])(
    "%s has two",
    (type) => expect(get(type, "{}")).rejects.toMatchObject({ status: 415 }),
  );

  test.each([
    ["x-windows-949", "%8Cc%B0%A1", "똠가"],
    ["MS949", "%B0%A1", "가"],
    ["x-windows-874", "%A1", "ก"],
    ["x-windows-950", "%A4%A4", "中"],
    ["x-mswin-936", "%D6%D0", "中"],
    ["EUC_JP", "%A4%A2", "あ"],
    ["cp932", "%82%A0", "あ"],
    ["ISO8859_2", "%B1", "ą"],
    ["KOI8_R", "%C4", "д"],
    ["x-MacRoman", "%80", "Ä"],
    ["latin-1", "%E9", "é"],
    ["utf_8", "%C3%A9", "é"],
  ])("the charset %s", async (label, sent, text) =>
    expect(await get(`${FORM}; charset=${label}`, `a=${sent}`)).toBe(text),
  );

  test("json() reads a beacon's text/plain only when told to", async () => {
    const beacon = typed("text/plain;charset=UTF-8", '{"n":1}');
    const options = { accept: ["text/plain"] };
    await expect(inspect(beacon, (request) => request.json())).rejects.toThrow(/sendBeacon.*accept/);
    expect(await inspect(beacon, (request) => request.json(options))).toEqual({ n: 1 });
    expect(await inspect(beacon, (request) => request.json(z.object({ n: z.int() }), options))).toEqual({ n: 1 });
    await expect(inspect(typed(FORM, "{}"), (request) => request.json(options))).rejects.toMatchObject({ status: 415 });
  });
});

test("an empty JSON part without a filename is no file", async () => {
  expect(await params(z.object({ a: z.file().optional() }), part("a", "application/json", ""))).toEqual({});
});
