import { parseFragment } from "parse5";
import { formState, html, template } from "typed-cgi";
import { invoke } from "typed-cgi/testing";
import * as v from "valibot";
import { describe, expect, onTestFinished, test } from "vitest";
import * as z from "zod";
import * as mini from "zod/mini";

/** `input` is a form's body, or a whole fixture. */
async function stateOf(schema, input?, options?) {
  let form;
  const fixture = typeof input === "string" ? { form: new URLSearchParams(input) } : input;
  const { stderr } = await invoke(async (request) => {
    form = await formState(request, schema, options);
    return "";
  }, fixture);
  expect(stderr).toBe("");
  return form;
}

function attributesOf(markup) {
  const errors = [];
  const [element] = parseFragment(String(markup), { onParseError: ({ code }) => errors.push(code) }).childNodes;
  expect(errors).toEqual([]);
  return Object.fromEntries(element.attrs.map(({ name, value }) => [name, value]));
}
const input = ({ attributes }) => attributesOf(html`<input ${attributes}>`);
const one = async (schema, sent?, options?) => (await stateOf(z.object({ a: schema }), sent, options)).field("a");

const Contact = z.object({ name: z.string().min(1).max(100), age: z.int().optional() });

test("a form is new, then invalid, then valid", async () => {
  expect(await stateOf(Contact, { url: "?name=" })).toMatchObject({ submitted: false, data: undefined, issues: [] });
  const invalid = await stateOf(Contact, 'name=+"<Zoë>+&age=old');
  expect(invalid).toMatchObject({ submitted: true, data: undefined, issues: [{ path: "age" }] });
  expect(input(invalid.field("name"))).toEqual({
    name: "name",
    id: "name",
    value: ' "<Zoë> ',
    required: "",
    maxlength: "100",
  });
  expect(input(invalid.field("age"))).toMatchObject({
    value: "old",
    "aria-invalid": "true",
    "aria-describedby": "age-error",
  });
  expect((await stateOf(Contact, "name=Ada&age=")).data).toEqual({ name: "Ada" });
  expect(() => invalid.field("nmae")).toThrow('no field "nmae"');
});

test.each([
  [z.string(), {}],
  [z.string().min(1).optional(), { required: "" }],
  [z.string().trim().min(3).max(9), { required: "", minlength: "3", maxlength: "9" }],
  [z.string().length(4), { required: "", minlength: "4", maxlength: "4" }],
  [z.string().regex(/^(\d{5}|x)$/), { required: "", pattern: "(\\d{5}|x)" }],
  [z.string().regex(/^a|b$/), { required: "" }],
  [z.string().regex(/^[a-z]+$/i), { required: "" }],
  [z.string().regex(/^[\w-]+$/), { required: "" }],
  [
    z
      .string()
      .transform((text) => text.split(","))
      .pipe(z.array(z.string()).max(3)),
    {},
  ],
  [z.string().trim().pipe(z.email()), { type: "email", required: "" }],
  [z.email(), { type: "email", required: "" }],
  [z.email().or(z.literal("")), { type: "email" }],
  [z.array(z.email()), { type: "email", multiple: "" }],
  [z.url().optional(), { type: "url" }],
  [z.number().min(0.5), { type: "number", required: "", min: "0.5", step: "any" }],
  [z.int().positive().lt(10).nullable(), { type: "number", min: "1", max: "9" }],
  [z.number().min(0).multipleOf(5).default(5), { type: "number", value: "5", min: "0", step: "5" }],
  [z.preprocess((text) => text, z.int().max(3)), { type: "number", required: "", max: "3" }],
  [z.int().min(1).catch(1), { type: "number", step: "any" }],
  [z.date().min(new Date("2026-03-04")), { type: "date", required: "", min: "2026-03-04" }],
  [z.date().default(new Date("2026-03-04T15:30Z")), { type: "datetime-local", value: "2026-03-04T15:30" }],
  [z.iso.date().optional(), { type: "date" }],
  [z.iso.time(), { type: "time", required: "" }],
  [z.boolean(), { type: "checkbox" }],
  [z.stringbool().default(true), { type: "checkbox", checked: "" }],
  [z.literal(true), { type: "checkbox", required: "" }],
  [z.file().mime(["image/png", "image/gif"]), { type: "file", required: "", accept: "image/png,image/gif" }],
  [z.array(z.file()), { type: "file", multiple: "" }],
  [mini.string().check(mini.minLength(2), mini.maxLength(5)), { required: "", minlength: "2", maxlength: "5" }],
])("the constraints of schema %#", async (schema, expected) => {
  expect(input(await one(schema))).toEqual({ name: "a", id: "a", ...expected });
});

test("attributes suit their element, and the author's type", async () => {
  const text = await one(z.string().min(1).max(9), "a=%0Aline");
  const area = html`<textarea ${text.attributes}>${text.value}</textarea>`;
  expect(attributesOf(area)).toEqual({ name: "a", id: "a", required: "", maxlength: "9" });
  expect(parseFragment(String(area)).childNodes[0].childNodes[0].value).toBe("\nline");
  const { attributes } = await one(z.int().max(5), "a=3");
  for (const markup of [html`<input type="range" ${attributes}>`, html`<input ${attributes} class="x" type=range>`])
    expect(attributesOf(markup)).toMatchObject({ type: "range", max: "5", value: "3" });
  expect(attributesOf(html`<input type="hidden" ${attributes}>`)).toEqual({
    type: "hidden",
    name: "a",
    id: "a",
    value: "3",
  });
});

test("choices are radios, checkboxes or options", async () => {
  const size = await one(z.enum(["s", "x l"]), "a=x+l");
  expect(size.choices.map(input)).toEqual([
    { type: "radio", name: "a", value: "s", id: "a-s", required: "" },
    { type: "radio", name: "a", value: "x l", id: "a-x_20l", required: "", checked: "" },
  ]);
  const several = await one(z.array(z.int()).min(1), "a[]=1&a[]=3");
  expect(attributesOf(html`<select ${several.attributes}>`)).toEqual({
    name: "a",
    id: "a",
    required: "",
    multiple: "",
  });
  expect([1, 2].map((n) => attributesOf(html`<option ${several.choice(n).attributes}>`))).toEqual([
    { value: "1", selected: "" },
    { value: "2" },
  ]);
  expect(input(several.choice(3))).toEqual({ type: "checkbox", name: "a", value: "3", id: "a-3", checked: "" });
  expect((await one(z.boolean(), "a=0&a=on")).checked).toBe(true);
  expect((await one(z.boolean(), "a=no")).choice(false).checked).toBe(true);
});

describe("defaults", () => {
  const Profile = z.object({
    id: z.int(),
    email: z.email().optional(),
    news: z.boolean().default(true),
    tags: z.array(z.enum(["a", "b"])).default(["a"]),
    prefs: z.object({ mail: z.boolean() }).default({ mail: true }),
    gift: z.object({ wrap: z.boolean(), to: z.string() }).optional(),
    rows: z.array(z.object({ qty: z.int(), urgent: z.boolean().default(true) })),
  });
  const defaults = { id: 7, email: "ada@example.com", tags: ["b"], rows: [{ qty: 2 }] };

  test("fill a new form", async () => {
    const form = await stateOf(Profile, undefined, { defaults });
    expect(["id", "email", "tags", "rows.0.qty"].map((name) => form.field(name).values)).toEqual([
      ["7"],
      [defaults.email],
      ["b"],
      ["2"],
    ]);
    expect(["news", "prefs.mail", "rows[0][urgent]"].map((name) => form.field(name).checked)).toEqual([
      true,
      true,
      true,
    ]);
  });

  test("do not bring back what the visitor cleared", async () => {
    const form = await stateOf(Profile, "email=&rows.0.qty=3", { defaults });
    expect(form.data).toEqual({
      id: 7,
      news: false,
      tags: [],
      prefs: { mail: false },
      rows: [{ qty: 3, urgent: false }],
    });
    expect([form.field("email").value, form.field("news").checked, form.field("id").value]).toEqual(["", false, "7"]);
  });

  test("give a union its tag", async () => {
    const Payment = z.discriminatedUnion("by", [
      z.strictObject({ by: z.literal("card"), save: z.boolean() }),
      z.strictObject({ by: z.literal("bank"), iban: z.string(), monthly: z.boolean() }),
    ]);
    const options = { defaults: { by: "bank" } };
    expect((await stateOf(Payment, "iban=1", options)).data).toEqual({ by: "bank", iban: "1", monthly: false });
    expect((await stateOf(Payment, "by=card", options)).data).toEqual({ by: "card", save: false });
  });
});

describe("a password is never sent back", () => {
  const names = ["password", "newPassword", "user.pwd", "pass", "PIN", "api_secret", "confirm"];
  const sent = names.map((name) => `${name}=hunter2`).join("&");

  test.each([
    ["zod", z.object(Object.fromEntries(names.map((name) => [name, z.string().min(8)])))],
    ["Valibot", v.object({ password: v.pipe(v.string(), v.regex(/^.{8}/)) })],
  ])("by its name, under %s", async (_library, schema) => {
    const form = await stateOf(schema, sent, { defaults: { password: "hunter2" } });
    const fields = names.map((name) => form.field(name));
    expect(fields.map((field) => input(field).type)).toEqual(names.map(() => "password"));
    expect(form.field("password").error).toBeDefined();
    expect(JSON.stringify([fields, form.issues])).not.toContain("hunter2");
  });

  test("by the secret option, or by its input's type", async () => {
    expect((await one(z.string(), "a=hunter2", { secret: ["a"] })).values).toEqual([]);
    const { attributes } = await one(z.string(), "a=hunter2");
    const page = template('<input type="password" {{attributes}}><input {{attributes}} class="a>" TYPE=Password>');
    expect(String(page({ attributes }))).not.toContain("hunter2");
  });

  test("while other names are", async () => {
    for (const name of ["passenger", "boardingPass", "passport", "secretary", "confirm", "spin"])
      expect((await stateOf(z.object({ [name]: z.string() }), `${name}=x`)).field(name).value).toBe("x");
  });
});

describe("messages", () => {
  const file = (size, type) => ({ form: { a: new File(["x".repeat(size)], "f", { type }) } });

  test.each([
    [(z) => z.string().check(z.minLength(1)), "a=", "Fill in this field."],
    [(z) => z.string().check(z.maxLength(2)), "a=abc", "Use at most 2 characters."],
    [(z) => z.string().check(z.length(4)), "a=abc", "Use exactly 4 characters."],
    [(z) => z.string().check(z.regex(/^\d+$/)), "a=abc", "This is not in the expected form."],
    [(z) => z.string().check(z.refine(() => false)), "a=abc", "This is not valid."],
    [(z) => z.email(), "a=", "Fill in this field."],
    [(z) => z.email(), "a=ada", "Enter an email address, such as name@example.com."],
    [(z) => z.number(), "a=1,5", "Enter a number, such as 42 or 1.5."],
    [(z) => z.int(), "a=1.5", "Enter a whole number."],
    [(z) => z.int().check(z.gte(18)), "a=3", "Enter 18 or more."],
    [(z) => z.number().check(z.positive()), "a=0", "Enter a number above 0."],
    [(z) => z.date(), "a=4/3/26", "Enter a date, such as 2026-03-04."],
    [(z) => z.date(), "a=2026-02-30", "There is no such date or time."],
    [(z) => z.date().check(z.lte(new Date("2026-03-04"))), "a=2027-01-01", "Enter a date on or before 2026-03-04."],
    [(z) => z.enum(["x"]), "b=1", "Choose one of the options."],
    [(z) => z.array(z.enum(["x"])), "a=x&a=y", "Choose one of the options."],
    [(z) => z.array(z.enum(["x"])).check(z.minLength(1)), "b=1", "Choose at least one."],
    [(z) => z.literal(true), "b=1", "Tick this box to continue."],
    [(z) => z.file(), "b=1", "Choose a file."],
    [(z) => z.file().check(z.maxSize(2048)), file(3000, "image/png"), "Choose a file of at most 2 kB."],
    [(z) => z.file().check(z.mime(["image/png", "image/jpeg"])), file(1, "text/csv"), "Choose a PNG or JPEG file."],
    [(z) => z.string().check(z.maxLength(2, "Too long!")), "a=abc", "Too long!"],
    [(z) => z.number("Digits, please"), "a=x", "Digits, please"],
  ])("case %# is fit for a visitor", async (make, sent, message) => {
    for (const library of [z, mini]) expect((await one(make(library), sent)).error).toBe(message);
  });

  test("a locale wins", async () => {
    onTestFinished(() => void z.config(z.locales.en()));
    z.config(z.locales.de());
    expect((await one(z.string().max(2), "a=abc")).error).toMatch(/^Zu groß/);
    expect((await one(z.number(), "a=x")).error).toMatch(/^Ungültige Eingabe/);
  });

  test("the handler adds its own, and an asynchronous refinement runs", async () => {
    const form = (await stateOf(Contact, "name=Ada")).withError("name", "Taken.").withError("", "Try again.");
    expect([form.data, form.error, form.field("name").error]).toEqual([undefined, "Try again.", "Taken."]);
    expect(
      (
        await one(
          z.string().refine(async () => false, "Taken."),
          "a=x",
        )
      ).error,
    ).toBe("Taken.");
  });
});

test("Mustache reaches nested fields, rows and choices", async () => {
  const Order = z.object({
    to: z.object({ city: z.string() }),
    size: z.enum(["s", "m"]),
    rows: z.array(z.object({ qty: z.int() })),
  });
  const form = await stateOf(Order, "to[city]=Köln&size=m&rows[0][qty]=1&rows[4][qty]=x", { id: "order" });
  const page = template(
    `<input {{fields.to.fields.city.attributes}}>{{#fields.size.choices}}<option {{attributes}}>{{/fields.size.choices}}
{{#fields.rows.items}}{{#fields.qty}}{{name}}={{value}} {{error}}|{{/fields.qty}}{{/fields.rows.items}}`,
    { strict: true },
  );
  expect(
    String(page(form)),
  ).toBe(`<input name="to.city" id="order-to-city" value="Köln"><option value="s"><option value="m" selected>
rows.0.qty=1 |rows.4.qty=x Enter a number, such as 42 or 1.5.|`);
});

test("a search form reads the query, and a page may have several forms", async () => {
  const Search = z.strictObject({ q: z.string() });
  expect((await stateOf(Search, { url: "?utm_source=x" }, { method: "GET" })).submitted).toBe(false);
  expect((await stateOf(Search, { url: "?q=&utm_source=x" }, { method: "GET" })).data).toEqual({ q: "" });
  expect(await stateOf(Search, "other=1", { submitted: false })).toMatchObject({ submitted: false, issues: [] });
});

test("another library's schema keeps the text, and an unticked box stays so", async () => {
  const schema = v.object({ name: v.pipe(v.string(), v.minLength(3, "Longer.")), news: v.optional(v.any()) });
  const form = await stateOf(schema, "name=A", { defaults: { news: true } });
  expect([form.fields.name.value, form.fields.name.error, form.field("news").checked]).toEqual(["A", "Longer.", false]);
  expect((await stateOf(schema, "name=Ada", { defaults: { news: true } })).data).toEqual({ name: "Ada" });
});

test("a recursive schema, and as many bad items as the limits allow", async () => {
  const Tree = z.object({
    on: z.boolean(),
    get below() {
      return z.array(Tree);
    },
  });
  expect((await stateOf(Tree, "below.0.on=on")).data).toEqual({ on: false, below: [{ on: true, below: [] }] });
  const many = await one(z.array(z.int()), Array(10_000).fill("a=x").join("&"));
  expect(many.items.filter(({ error }) => error)).toHaveLength(10_000);
});
