import * as v from "valibot";
import { describe, expect, onTestFinished, test } from "vitest";
import * as full from "zod";
import * as mini from "zod/mini";
import { FORM, typed } from "../support/bodies.js";
import { logged, stateOf } from "./states.js";

const SENTENCES =
  `required tick chooseOne chooseSome addSome chooseFile invalid format number integer email url phone date
  time dateTime changed otherFileType`.split(/\s+/);
/** Each entry gives its own name, and what it was called with. */
const table = new Proxy(
  {},
  { get: (_table, key) => (SENTENCES.includes(key) ? key : (...values) => `${key}(${values})`) },
);
const file = (name, type, size = 1) => new File(["x".repeat(size)], name, { type });

describe.each([
  ["zod", full],
  ["zod/mini", mini],
])("%s", (_name, z) => {
  const text = (...checks) => z.string().check(...checks);
  const list = (...checks) => z.array(z.int()).check(...checks);
  const day = new Date("2026-03-04");
  const upload = (type) => ({ form: { a: file("f", type, 2000) } });

  test.each([
    [text(z.minLength(1)), "a=", "required"],
    [z.literal(true), "b=", "tick"],
    [z.enum(["x"]), "a=y", "chooseOne"],
    [z.array(z.enum(["x"])).check(z.minLength(1)), "b=", "chooseSome"],
    [list(z.minLength(1)), "b=", "addSome"],
    [z.file(), "b=", "chooseFile"],
    [text(z.refine(() => false)), "a=x", "invalid"],
    [text(z.regex(/^\d$/)), "a=x", "format"],
    [z.number(), "a=1,5", "number"],
    [z.coerce.number(), "a=1,5", "number"],
    [z.pipe(z.transform(String), z.number()), "a=1,5", "number"],
    [z.int(), "a=1.5", "integer"],
    [z.email(), "a=x", "email"],
    [z.url(), "a=x", "url"],
    [z.e164(), "a=x", "phone"],
    [z.date(), "a=x", "date"],
    [z.iso.time(), "a=x", "time"],
    [z.iso.datetime(), "a=x", "dateTime"],
    [z.strictObject({}), "a.b=1", "changed"],
    [z.date(), "a=2026-02-30", "unreadable(There is no such date or time.)"],
    [z.string(), "a=1&a=2", "unreadable(Sent more than once, with different values.)"],
    [z.coerce.boolean(), "a=x", expect.stringMatching(/^unreadable\(Expected on/)],
    [text(z.minLength(2)), "a=x", "minLength(2)"],
    [text(z.maxLength(1)), "a=xy", "maxLength(1)"],
    [text(z.length(3)), "a=xy", "exactLength(3)"],
    [list(z.minLength(2)), "a=1", "minItems(2)"],
    [list(z.maxLength(1)), "a=1&a=2", "maxItems(1)"],
    [list(z.length(3)), "a=1", "exactItems(3)"],
    [z.number().check(z.gte(2.5)), "a=1", "min(2.5)"],
    [z.bigint().check(z.lte(2n ** 60n)), `a=${2n ** 61n}`, `max(${2n ** 60n})`],
    [z.number().check(z.gt(2)), "a=1", "above(2)"],
    [z.number().check(z.lt(0)), "a=1", "below(0)"],
    [z.number().check(z.multipleOf(5)), "a=1", "multipleOf(5)"],
    [z.date().check(z.gte(day)), "a=2020-01-01", "minDate(2026-03-04)"],
    [z.date().check(z.lte(day)), "a=2030-01-01", "maxDate(2026-03-04)"],
    [z.date().check(z.gt(day)), "a=2020-01-01", "after(2026-03-04)"],
    [z.date().check(z.lt(day)), "a=2030-01-01", "before(2026-03-04)"],
    [z.file().check(z.minSize(3000)), upload(), "minSize(3 kB,3000)"],
    [z.file().check(z.maxSize(1500)), upload(), "maxSize(1.5 kB,1500)"],
    [z.file().check(z.mime(["image/png", "image/gif"])), upload("text/csv"), "fileType(PNG,GIF)"],
    [z.file().check(z.mime(["text/plain"])), upload("text/csv"), "otherFileType"],
    [text(z.maxLength(1, "Zu lang!")), "a=xy", "Zu lang!"],
    [z.number("Nur Ziffern"), "a=x", "Nur Ziffern"],
    [z.coerce.boolean("Ja oder nein"), "a=x", "Ja oder nein"],
  ])("message %# comes from the table or the schema, whatever z.config says", async (a, sent, expected) => {
    onTestFinished(() => void z.config({ ...z.locales.en(), customError: undefined }));
    for (const config of [{}, z.locales.fr(), { customError: () => "Non" }]) {
      z.config(config);
      expect((await stateOf(z.object({ a }), sent, { messages: table })).field("a").error).toEqual(expected);
    }
  });

  test("a table lasts for its own request, and what it lacks is English", async () => {
    const Form = z.object({ a: text(z.minLength(1)), b: z.email(), slow: text(z.refine(async () => true)) });
    const errors = async (messages) =>
      (await stateOf(Form, "a=&b=x&slow=", { messages })).issues.map(({ message }) => message);
    const english = "Enter an email address, such as name@example.com.";
    expect(await Promise.all([{ required: "Pflichtfeld." }, undefined, { required: undefined }].map(errors))).toEqual([
      ["Pflichtfeld.", english],
      ["Fill in this field.", english],
      ["Fill in this field.", english],
    ]);
  });
});

const z = full;

test("a large form is in the table's words too", async () => {
  const form = await stateOf(z.object({ a: z.array(z.int()) }), "a=x&".repeat(600), { messages: table });
  expect(new Set(form.issues.map(({ message }) => message))).toEqual(new Set(["number"]));
});

test("an entry of the wrong kind is named", async () => {
  const { stderr } = await logged(z.object({}), undefined, { messages: { maxLength: "Zu lang" } });
  expect(stderr).toContain("messages.maxLength must be a function");
});

test("advice for the author is logged once, and kept from the visitor", async () => {
  const Form = z.object({ a: z.file(), b: z.file(), c: z.string() });
  const { form, stderr } = await logged(Form, typed(FORM, "a=x.png&b=y.png&c=%FF"));
  expect(form.issues.map(({ message }) => message)).toEqual([
    "Expected a file, not text.",
    "Expected a file, not text.",
    "Not valid utf-8. Send UTF-8, or declare the charset.",
  ]);
  expect(stderr.match(/enctype|charset option/g)).toEqual(["enctype", "charset option"]);
});

describe("one bad file of several is named", () => {
  const sent = (...files) => ({ form: { a: files } });
  const [good, bad] = [file("a.png", "image/png"), file("<b>.txt", "text/plain")];
  const Png = z.object({ a: z.array(z.file().mime("image/png")) });

  test.each([
    [Png, undefined, "<b>.txt: Choose a PNG file."],
    [Png, table, "inFile(<b>.txt,fileType(PNG))"],
    [z.object({ a: z.array(z.file().mime("image/png", "PNG only")) }), undefined, "<b>.txt: PNG only"],
    [v.object({ a: v.array(v.pipe(v.file(), v.mimeType(["image/png"], "No"))) }), undefined, "<b>.txt: No"],
  ])("case %#", async (schema, messages, error) => {
    expect((await stateOf(schema, sent(good, bad, good), { messages })).field("a").error).toBe(error);
  });

  test("but one alone needs no name", async () => {
    expect((await stateOf(Png, sent(bad))).field("a").error).toBe("Choose a PNG file.");
  });
});
