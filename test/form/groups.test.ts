import { parseUrlEncoded, template } from "typed-cgi";
import { describe, expect, test } from "vitest";
import * as z from "zod";
import { inspect } from "../support/inspect.js";
import { attributesOf, input, stateOf } from "./states.js";

const text = z.string().min(1);
const requiredOf = (form, ...names) => names.filter((name) => "required" in input(form.field(name)));
const errorsOf = ({ issues }) => Object.fromEntries(issues.map(({ path, message }) => [path, message]));

describe.each([z.object, z.strictObject])("a tagged union", (object) => {
  const Payment = z.discriminatedUnion("by", [
    object({ by: z.literal("card"), name: text.max(20), note: text, number: text, to: z.object({ zip: text }) }),
    object({ by: z.enum(["bank", "giro"]), name: text.max(20), note: z.string().max(5), iban: text }),
  ]);
  const ALL = "name=Ada&note=hi&number=&to.zip=&iban=";

  test.each([undefined, "by=card", "by=bank"])("offers every choice, and requires what is shared: %s", async (sent) => {
    const form = await stateOf(Payment, sent);
    expect(form.field("by").choices.map(({ value }) => value)).toEqual(["card", "bank", "giro"]);
    expect(requiredOf(form, "by", "name", "note", "number", "to.zip", "iban")).toEqual(["by", "name"]);
    expect(["name", "note"].map((name) => input(form.field(name)).maxlength)).toEqual(["20", undefined]);
  });

  test("is sent with the other option's controls, which keep their text", async () => {
    const form = await stateOf(Payment, "by=bank&name=Ada&note=hi&number=41&to.zip=&iban=DE1");
    expect(form.data).toEqual({ by: "bank", name: "Ada", note: "hi", iban: "DE1" });
    expect(form.field("number").value).toBe("41");
    expect(errorsOf(await stateOf(Payment, `by=bank&${ALL}`))).toEqual({ iban: "Fill in this field." });
  });

  test("asks for the choice, at any depth", async () => {
    const message = "Choose one of the options.";
    expect(errorsOf(await stateOf(Payment, ALL))).toEqual({ by: message });
    for (const sent of ["pay.name=Ada", "other=1"])
      expect(errorsOf(await stateOf(z.object({ pay: Payment }), sent))).toEqual({ "pay.by": message });
  });
});

test("a name whose kind depends on the option takes any text", async () => {
  const option = (by, amount) => z.object({ by: z.literal(by), amount });
  const form = await stateOf(z.discriminatedUnion("by", [option("a", z.int().min(1)), option("b", text)]), "by=a");
  expect(input(form.field("amount"))).toMatchObject({ required: "" });
  expect(input(form.field("amount")).type).toBeUndefined();
});

test("a tag of true or false is a checkbox", async () => {
  const Gift = z.discriminatedUnion("wrap", [
    z.object({ wrap: z.literal(true), to: text }),
    z.object({ wrap: z.literal(false), plain: z.boolean() }),
  ]);
  const options = { defaults: { wrap: true } };
  expect(input((await stateOf(Gift)).field("wrap"))).toEqual({ type: "checkbox", name: "wrap", id: "wrap" });
  expect((await stateOf(Gift, "to=", options)).data).toEqual({ wrap: false, plain: false });
  expect((await stateOf(Gift, "wrap=on&to=Ada", options)).data).toEqual({ wrap: true, to: "Ada" });
});

test("unions nest, and sit in an intersection", async () => {
  const option = (by, kind, key) => z.object({ by: z.literal(by), kind: z.literal(kind), [key]: text });
  const Inner = z.discriminatedUnion("kind", [option("card", "debit", "pin2"), option("card", "credit", "limit")]);
  const Form = z.discriminatedUnion("by", [Inner, z.object({ by: z.literal("cash") })]).and(z.object({ who: text }));
  const form = await stateOf(Form, "by=card&kind=credit&limit=5&who=Ada");
  expect(form.data).toEqual({ by: "card", kind: "credit", limit: "5", who: "Ada" });
  expect(["by", "kind"].map((name) => form.field(name).choices.length)).toEqual([2, 2]);
  expect(requiredOf(form, "by", "kind", "limit", "who")).toEqual(["by", "who"]);
});

describe("an optional object", () => {
  const Address = z.object({
    street: text,
    zip: z.int(),
    country: z.enum(["DE", "FR"]).default("DE"),
    gift: z.boolean(),
    old: z.stringbool(),
    tags: z.array(z.string()),
    geo: z.object({ lat: z.number() }),
  });
  const BLANK = "to.street=+&to.zip=&to.country=DE&to.geo.lat=";
  const of = (to, sent?, defaults?) => stateOf(z.object({ to }), sent, { defaults });

  test("requires nothing, unlike one that is needed or has a default", async () => {
    const names = ["to.street", "to.zip", "to.geo.lat"];
    for (const to of [Address.optional(), Address.nullable()]) expect(requiredOf(await of(to), ...names)).toEqual([]);
    for (const to of [Address, Address.default({})]) expect(requiredOf(await of(to), ...names)).toEqual(names);
    expect(requiredOf(await of(z.array(Address).optional()), "to.0.street")).toEqual(["to.0.street"]);
  });

  test("is unset when left blank, or cleared", async () => {
    const blank = BLANK.replace("+", "");
    expect((await of(Address.optional(), blank)).data).toEqual({});
    expect((await of(Address.optional(), BLANK, { to: { street: "Old", zip: 1 } })).data).toEqual({});
    for (const sent of [blank, "other=1"]) expect((await of(Address.nullable(), sent)).data).toEqual({ to: null });
    expect((await of(Address.default({}), blank)).data).toBeUndefined();
  });

  test.each(["to.street=Main", "to.street=&to.gift=on", "to.country=FR", "to.tags=a", "to.geo.lat=0", "to.geo.lat=x"])(
    "has errors when partly filled: %s",
    async (sent) => {
      expect((await of(Address.optional(), `to.zip=&${sent}`)).field("to.zip").error).toBe("Fill in this field.");
    },
  );

  test("is as it was sent if its schema accepts the blanks", async () => {
    expect((await of(z.object({ note: z.string() }).optional(), "to.note=")).data).toEqual({ to: { note: "" } });
  });

  test("is unset in params too, but not over a value or a default", async () => {
    const Form = z.object({ to: z.object({ street: text, gift: z.boolean().optional() }).optional() });
    expect(parseUrlEncoded("to.street=&to.gift=").parse(Form)).toEqual({});
    expect(parseUrlEncoded("to.street=&to.gift=false").safeParse(Form).success).toBe(false);
    const read = (request) => request.params(Form, { defaults: { to: { street: "Old" } } });
    await expect(inspect({ url: "?to.street=" }, read)).rejects.toMatchObject({ status: 400 });
  });
});

describe("a field that a row does not send", () => {
  const Row = z.object({ id: z.int().optional(), name: z.string(), qty: z.int(), price: z.number().default(0) });
  const saved = [
    { id: 7, name: "pen", qty: 1, price: 9.5 },
    { id: 8, name: "ink", qty: 2, price: 3 },
  ];
  const formOf = (sent) => stateOf(z.object({ r: z.array(Row) }), sent, { defaults: { r: saved } });

  test.each([
    ["r.0.qty=2&r.1.qty=1", [9.5, 3]],
    ["r.0.name=biro&r.1.name=ink", [9.5, 3]],
    ["r.1.qty=5", [3]],
    ["r.0.qty=1&r.2.name=pad&r.2.qty=1", [9.5, 0]],
    ["r.0.id=8&r.1.id=7", [3, 9.5]],
    ["r[][id]=8&r[][qty]=4", [3]],
    ["r.0.id=&r.0.name=pad&r.0.qty=1&r.1.id=7", [0, 9.5]],
    ["r.0.name=pad&r.0.qty=1&r.1.id=7", [0, 9.5]],
    ["r.0.id=9&r.0.name=pad&r.0.qty=1", [0]],
    ["r.0.name=ink&r.0.qty=2", [0]],
    ["r[][name]=biro&r[][qty]=2", [0]],
    ["r.0.qty=1&r.0.price=", [0]],
  ])("is kept where the row is known, and is never another's: %s", async (sent, prices) => {
    expect((await formOf(sent)).data.r.map(({ price }) => price)).toEqual(prices);
  });

  test("is shown again beside an error", async () => {
    const { items } = (await formOf("r.1.qty=x")).field("r");
    expect(items.map(({ fields }) => [fields.price.name, fields.price.value])).toEqual([["r.1.price", "3"]]);
  });

  test("is kept in a record, and in a row's own rows", async () => {
    const Form = z.object({ by: z.record(z.string(), z.object({ r: z.array(Row) })) });
    const form = await stateOf(Form, "by.a.r.1.qty=5", { defaults: { by: { a: { r: saved } } } });
    expect(form.data).toEqual({ by: { a: { r: [{ ...saved[1], qty: 5 }] } } });
  });
});

describe("a time", () => {
  const local = z.iso.datetime({ local: true, offset: true });
  const of = (a, initial, sent?) => stateOf(z.object({ a }), sent, { defaults: { a: initial } });

  test.each([
    [z.iso.time(), "15:30", "time", "15:30", undefined],
    [z.iso.time(), "15:30:45", "time", "15:30:45", "1"],
    [z.iso.time(), "15:30:45.1234", "time", "15:30:45.123", "0.001"],
    [local, "2026-03-04T15:30:45.000Z", "datetime-local", "2026-03-04T15:30:45", "1"],
    [z.date(), new Date("2026-03-04T15:30:45Z"), "datetime-local", "2026-03-04T15:30:45", "1"],
    [z.date(), new Date("2026-03-04"), "datetime-local", "2026-03-04T00:00", undefined],
    [z.date(), new Date("2026-03-04T15:30Z"), "date", "2026-03-04", undefined],
    [z.date(), new Date("2026-03-01"), "month", "2026-03", undefined],
    [local, "2026-03-04T15:30:45Z", "hidden", "2026-03-04T15:30:45Z", undefined],
  ])("is shown as its control needs it: case %#", async (schema, initial, type, value, step) => {
    const markup = template(`<input type="${type}" {{attributes}}>`)((await of(schema, initial)).field("a"));
    expect([attributesOf(markup).value, attributesOf(markup).step]).toEqual([value, step]);
  });

  test.each([
    [local, "2026-03-04T15:30:00.000Z", "2026-03-04T15:30", "2026-03-04T15:30:00.000Z"],
    [local, "2026-03-04T15:30:00Z", "2026-03-04T16:00", "2026-03-04T16:00:00Z"],
    [local, "2026-03-04T15:30:00+02:00", "2026-03-04T16:00:05", "2026-03-04T16:00:05+02:00"],
    [local, "2026-03-04T15:30:00+02:00", "2026-03-04T16:00:05Z", "2026-03-04T16:00:05Z"],
    [local, "2026-03-04T15:30:00", "2026-03-04T16:00", "2026-03-04T16:00"],
    [z.iso.datetime({ precision: 3 }), "2026-03-04T15:30:00.000Z", "2026-03-04T16:00", "2026-03-04T16:00:00.000Z"],
    [z.iso.time({ precision: 0 }), undefined, "16:00", "16:00:00"],
    [z.date(), "2026-03-04T15:30:00+02:00", "2026-03-04T16:00", new Date("2026-03-04T14:00Z")],
    [z.string(), "15:30", "16:00", "16:00"],
  ])("comes back in the zone that it was shown in: case %#", async (schema, initial, sent, a) => {
    expect((await of(schema, initial, `a=${sent}`)).data).toEqual({ a });
  });
});
