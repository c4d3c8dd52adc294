import fc from "fast-check";
import { parseCookies, parseUrlEncoded } from "typed-cgi";
import { describe, expect, test } from "vitest";
import * as z from "zod";
import { anyText, FORM, latin1, SEEDED, typed } from "../support/bodies.js";
import { inspect } from "../support/inspect.js";

const query = (text, options?) => inspect({ env: { QUERY_STRING: text }, options }, (request) => request.query);
const form = (type, body, options?) =>
  inspect({ ...typed(type, body), options }, async (request) => [...(await request.form())]);

describe("urlencoded", () => {
  test("tells unset from empty, and keeps order", async () => {
    const params = await query("a=1&b=&c&a=2;d=3");
    expect([params.get("a"), params.get("b"), params.get("c"), params.get("d")]).toEqual(["1", "", "", undefined]);
    expect([params.getAll("a"), params.has("b"), params.has("d")]).toEqual([["1", "2;d=3"], true, false]);
  });

  test("keeps a raw é beside a stray %", async () => {
    expect((await query("a=é%20100%")).get("a")).toBe("é 100%");
    expect((await query("a=é%E9", { charset: "latin1" })).get("a")).toBe("éé");
    expect(await form(FORM, "a=é%20100%")).toEqual([["a", "é 100%"]]);
  });

  test("round-trips any fields", () =>
    fc.assert(
      fc.asyncProperty(fc.array(fc.tuple(anyText, anyText)), async (pairs) => {
        const encoded = new URLSearchParams(pairs).toString();
        expect([...parseUrlEncoded(encoded)]).toEqual(pairs);
        expect([...(await query(encoded))]).toEqual(pairs);
        expect(await form(FORM, encoded)).toEqual(pairs);
      }),
      SEEDED,
    ));

  test("gives the keywords of an indexed query", async () => {
    const keywords = (text) => inspect({ env: { QUERY_STRING: text } }, (request) => request.keywords);
    expect(await keywords("red+caf%C3%A9+a%2Bb%3D")).toEqual(["red", "café", "a+b="]);
    expect(await keywords("a=b+c")).toEqual([]);
  });
});

describe("charsets", () => {
  test("an invalid field is refused by name, only when it is read", async () => {
    const params = await query("ok=1&utm=caf%E9&pr%E9nom=x&raw=\ufffd");
    expect(params.parse(z.object({ ok: z.number() }))).toEqual({ ok: 1 });
    for (const name of ["utm", "prénom", "raw"])
      expect(() => params.get(name)).toThrow(new RegExp(`^${name}: .*charset option`));
    expect(params.safeParse(z.object({ utm: z.string() })).issues).toMatchObject([{ path: "utm" }]);
  });

  test("the declared charset beats _charset_, which beats the option", async () => {
    const options = { charset: "windows-1252" };
    expect(await form(FORM, "a=%80%E9", options)).toEqual([["a", "€é"]]);
    expect((await form(FORM, "a=%E9&_charset_=windows-1251", options))[0]).toEqual(["a", "й"]);
    expect((await form(`${FORM}; Charset="Shift_JIS"`, "a=%83e&_charset_=utf-8", options))[0]).toEqual(["a", "テ"]);
    await expect(form(`${FORM}; charset=klingon`, "a=1")).rejects.toMatchObject({ status: 415 });
  });

  test("windows-1252 has its own characters from 0x80 to 0x9F", async () => {
    const text = await inspect(
      typed("text/plain; charset=iso-8859-1", latin1("\x80\x85\x8c\x92\x93\x97\x99\x9f")),
      (request) => request.text(),
    );
    expect(text).toBe("€…Œ’“—™Ÿ");
  });

  const wide = Buffer.from('\ufeff{"a":"é"}', "utf16le");
  test.each([Buffer.from('\ufeff{"a":"é"}'), wide, Buffer.from(wide).swap16()])(
    "a byte-order mark beats the declared charset (%#)",
    async (body) => {
      expect(await inspect(typed("application/json; charset=latin1", body), (request) => request.json())).toEqual({
        a: "é",
      });
    },
  );

  test.each(["utf8", "utf16le"])("a form that was saved as %s with a mark is read", async (encoding) => {
    expect(await form(FORM, Buffer.from("\ufeffa=é%C3%A9", encoding))).toEqual([["a", "éé"]]);
  });

  test("text that is not in its charset is refused", async () => {
    const text = (body) => inspect(typed("text/plain", body), (request) => request.text());
    await expect(text(latin1("café"))).rejects.toThrow("not valid utf-8");
    await expect(text(Buffer.from("hello", "utf16le"))).rejects.toThrow("UTF-16");
  });
});

describe("cookies", () => {
  test.each([
    [
      "a=1; b=; a=2",
      [
        ["a", "1"],
        ["b", ""],
        ["a", "2"],
      ],
    ],
    [
      'a="x y"; b=caf%C3%A9; c=100%; d=x+y==',
      [
        ["a", "x y"],
        ["b", "café"],
        ["c", "100%"],
        ["d", "x+y=="],
      ],
    ],
    [
      "a=1, b=2; c=x,y, z",
      [
        ["a", "1"],
        ["b", "2"],
        ["c", "x,y, z"],
      ],
    ],
    [
      'j={"k":"x, y=%41"}, b="p, q=r"',
      [
        ["j", '{"k":"x, y=%41"}'],
        ["b", "p, q=r"],
      ],
    ],
    ["junk; __proto__=1;;", [["__proto__", "1"]]],
  ])("%s", (header, expected) => expect([...parseCookies(header)]).toEqual(expected));

  test("round-trips any values", () =>
    fc.assert(
      fc.property(fc.array(anyText), (values) => {
        expect(parseCookies(values.map((value) => `a=${encodeURIComponent(value)}`).join("; ")).getAll("a")).toEqual(
          values,
        );
      }),
      SEEDED,
    ));
});
