import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { parseMultipart } from "typed-cgi";
import { describe, expect, onTestFinished, test } from "vitest";
import * as z from "zod";
import { anyText, chunkSizes, damaged, latin1, MULTIPART, multipart, SEEDED, split, typed } from "../support/bodies.js";
import { inspect } from "../support/inspect.js";
import { scratch } from "../support/scratch.js";

const fields = async (body, type = MULTIPART) => [...(await parseMultipart(Buffer.from(body), type))];
const withUpload = (content, use, options?) =>
  inspect({ form: { f: new File([content], "data.csv") }, options }, async (request) =>
    use((await request.form()).file("f")),
  );

describe("parts as people send them", () => {
  test.each([
    ['filename="résumé.pdf"', "résumé.pdf"],
    ['filename="voilà"', "voilà"],
    ["filename=voilà", "voilà"],
    ['filename="a%22b.txt"', 'a"b.txt'],
    ['filename="a\\"b.txt"', 'a"b.txt'],
    ['filename="100%25.txt"', "100%25.txt"],
    ['filename="50%.txt"', "50%.txt"],
    ['filename="a;b=c.txt";', "a;b=c.txt"],
    ["filename=my file.txt", "my file.txt"],
    ['filename="C:\\Users\\me\\new.txt"', "new.txt"],
    ['filename="../../etc/passwd"', "passwd"],
    ['filename=".."', "unnamed"],
    ["filename=\"=?utf-8?B?w6k=?=\"; filename*=utf-8''%C3%A9", "é"],
  ])("%s", async (parameter, name) => {
    const form = await parseMultipart(multipart([`name="prénom"; ${parameter}`, "x"]), MULTIPART);
    expect(form.file("prénom")?.name).toBe(name);
  });

  test("an unused file input is unset, and a named empty file is a file", async () => {
    const form = await parseMultipart(
      multipart(['name="a"; filename=""', ""], ['name="b"; filename="b"', ""]),
      MULTIPART,
    );
    expect([form.has("a"), form.file("b")?.size]).toEqual([false, 0]);
  });

  test("a 2 MB text field is whole", async () => {
    expect((await fields(multipart(['name="a"', "x".repeat(2e6)])))[0][1]).toHaveLength(2e6);
  });

  test.each([
    ["windows-1251", "\xe4\xe0", "да"],
    ["Shift_JIS", "\x83e", "テ"],
    ["windows-1252", "\x80", "€"],
  ])("text in %s, by the part or by a later _charset_", async (charset, bytes, text) => {
    expect(
      await fields(multipart([`name="a"\r\nContent-Type: text/plain; charset=${charset}`, latin1(bytes)])),
    ).toEqual([["a", text]]);
    expect(
      (await fields(multipart([latin1(`name="${bytes}"`), latin1(bytes)], ['name="_charset_"', charset])))[0],
    ).toEqual([text, text]);
  });

  test("a part in UTF-16 follows its byte-order mark", async () => {
    const body = multipart(['name="a"\r\nContent-Type: text/plain; charset=UTF-16', latin1("\xfe\xff\0\xe9")]);
    expect(await fields(body)).toEqual([["a", "é"]]);
  });

  const simple = multipart(['name="a";', "1"]).toString();
  test.each([
    ["an unquoted boundary with =", simple.replaceAll("--B", "------=_P_1"), "multipart/form-data; boundary=----=_P_1"],
    ["a final semicolon", simple, "Multipart/Form-Data; BOUNDARY=B;"],
    ["a preamble and an epilogue", `hello\r\n${simple}bye\r\n--B\r\nmore`, MULTIPART],
    ["padding after a boundary", simple.replace("--B\r\n", "--B \t\r\n"), MULTIPART],
    ["no final line end", simple.trimEnd(), MULTIPART],
  ])("%s", async (_name, body, type) => expect(await fields(body, type)).toEqual([["a", "1"]]));

  test("a part with headers and no content does not swallow the next", async () => {
    expect(await fields(`--B\r\nContent-Disposition: form-data; name="e"\r\n\r\n${simple}`)).toEqual([
      ["e", ""],
      ["a", "1"],
    ]);
  });

  test.each([
    [simple.replace("--B--\r\n", ""), /closing boundary/],
    [simple.replaceAll("--B", "--C"), /nowhere/],
    [simple.replace("--B\r\n", "--Bx\r\n"), /other text/],
    [`--B\r\n${simple}`, /part 1/],
    [simple.replace('name="a"', 'nom="a"'), /part 1.*nom.*no name/],
    [simple.replace('name="a"', 'name="a'), /quote is not closed/],
    [simple.replace("Content-Disposition", "X"), /part 1 has no Content-Disposition/],
    [simple.replace('";', '"\r\nContent-Transfer-Encoding: uuencode'), /uuencode/],
  ])("fault %# is a 400 that says what is wrong", async (body, message) => {
    await expect(fields(body)).rejects.toMatchObject({ status: 400, message: expect.stringMatching(message) });
  });
});

describe("properties", () => {
  const name = anyText.filter((text) => !/[\0-\x1f\x7f]|%(22|0D|0A)/.test(text));
  const content = fc
    .array(fc.oneof(anyText, fc.constantFrom("\r\n", "\r", "--", "\r\n--", "\r\n--C")))
    .map((pieces) => pieces.join(""));
  const parts = fc.array(
    fc.tuple(
      name,
      content.filter((text) => !`\r\n${text}`.includes("\r\n--B")),
    ),
    { maxLength: 5 },
  );

  test("any fields round-trip, however the bytes are split", () =>
    fc.assert(
      fc.asyncProperty(parts, chunkSizes, async (sent, sizes) => {
        const body = multipart(...sent.map(([key, value]) => [`name="${key.replaceAll('"', "%22")}"`, value]));
        expect([...(await parseMultipart(split(body, sizes), MULTIPART))]).toEqual(sent);
      }),
      SEEDED,
    ));

  test("a damaged body gives the same result or a 4xx, however it is split", () => {
    const outcome = (source) =>
      parseMultipart(source, MULTIPART)
        .then(async (form) => [[...form], await form.file("f")?.bytes()])
        .catch((error) => (error.status >= 400 && error.status < 500 ? "refused" : Promise.reject(error)));
    const body = multipart(
      ['name="a"', "one"],
      ['name="f"; filename="f.txt"\r\nContent-Type: text/plain', "two"],
      ['name="b"', ""],
    );
    return fc.assert(
      fc.asyncProperty(damaged(body), chunkSizes, async (bytes, sizes) => {
        expect(await outcome(split(bytes, sizes))).toEqual(await outcome(bytes));
      }),
      { ...SEEDED, numRuns: 2000 },
    );
  });
});

describe.each([
  ["in memory", Buffer.from("small")],
  ["on disk", Buffer.alloc(3e6, "large")],
])("an upload %s", (_name, content) => {
  test("reads the same in every way", async () => {
    const readings = await withUpload(content, async (upload) => [
      await upload.bytes(),
      await upload.text(),
      await upload.arrayBuffer(),
      await new Response(upload.stream()).arrayBuffer(),
      await new Blob([upload]).arrayBuffer(),
    ]);
    for (const reading of readings) expect(Buffer.from(reading).equals(content)).toBe(true);
  });

  test("is saved whole, with an ordinary mode, and overwrites only when told to", async () => {
    const folder = scratch();
    const [first, second, taken] = ["first", "second", "taken"].map((name) => join(folder, name));
    writeFileSync(taken, "old");
    await withUpload(content, async (upload) => {
      await upload.saveTo(first);
      await upload.saveTo(second);
      await expect(upload.saveTo(taken)).rejects.toMatchObject({ code: "EEXIST" });
      expect(readFileSync(taken, "utf8")).toBe("old");
      expect(statSync(first).mode).toBe(statSync(taken).mode);
      await upload.saveTo(taken, { overwrite: true });
    });
    expect(readdirSync(folder)).toEqual(["first", "second", "taken"]);
    expect([first, second, taken].every((path) => readFileSync(path).equals(content))).toBe(true);
    expect(statSync(first).ino).not.toBe(statSync(second).ino);
  });

  test.runIf(existsSync("/dev/shm"))("is saved across file systems", async () => {
    const folder = mkdtempSync("/dev/shm/tc-");
    onTestFinished(() => rmSync(folder, { recursive: true }));
    await withUpload(content, (upload) => upload.saveTo(join(folder, "saved")));
    expect(readFileSync(join(folder, "saved")).equals(content)).toBe(true);
  });

  test("is checked by z.file()", async () => {
    const params = (schema) =>
      inspect({ form: { f: new File([content], "a.png", { type: "image/png" }) } }, (request) =>
        request.params(z.object({ f: schema })),
      );
    expect((await params(z.file().max(content.length).mime(["image/png"]))).f.size).toBe(content.length);
    for (const schema of [z.file().max(content.length - 1), z.file().mime(["text/csv"]), z.string()]) {
      await expect(params(schema)).rejects.toMatchObject({ issues: [{ path: "f" }] });
    }
  });
});

test("a spreadsheet's CSV reads rightly, or says why not", async () => {
  const text = (content, charset?) => withUpload(content, (upload) => upload.text(charset));
  expect(await text("\ufeffé;€")).toBe("é;€");
  expect(await text(Buffer.from("\ufeffé;€", "utf16le"), "latin1")).toBe("é;€");
  expect(await text(latin1("\xe9;\x80"), "windows-1252")).toBe("é;€");
  await expect(text(latin1("\xe9;\x80"))).rejects.toThrow(/"data.csv" is not valid utf-8.*CSV UTF-8/);
});

test("parts() gives each part in turn, and skips what is not read", async () => {
  const body = multipart(
    ['name="_charset_"', "latin1"],
    ['name="a"', latin1("é")],
    ['name="skip"; filename="s"', "no"],
    ['name="f"; filename="f"', "yes"],
  );
  const seen = await inspect(typed(MULTIPART, body), async (request) => {
    const result = [];
    for await (const part of request.parts()) {
      if (part.name === "a") result.push(part.filename, await part.text());
      if (part.name === "f") result.push(part.filename, await (await part.upload()).text());
    }
    return result;
  });
  expect(seen).toEqual([undefined, "é", "f", "yes"]);
});
