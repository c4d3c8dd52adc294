import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { FORM } from "../support/bodies.js";
import { launchChromium } from "../support/chromium.js";
import { build, execute, writeFiles } from "../support/processes.mjs";
import { scratch } from "../support/scratch.js";
import { Site } from "../support/servers.mjs";

let browser;
let site;
let page;

beforeAll(async () => {
  const root = scratch();
  await build(
    ["test/fixtures/controls.ts", "test/fixtures/sticky-form.ts", "test/fixtures/harder-forms.ts"],
    join(root, "cgi-bin"),
    "--node",
    process.execPath,
  );
  site = await Site.open(root);
  await site.apache(["cgid"], site.config("apache-cgi"));
  browser = await launchChromium();
  page = await browser.newPage();
});
afterAll(async () => {
  await browser?.close();
  await site.close();
});

const TYPED = {
  text: " Zoë & 日本 ",
  search: "a+b",
  tel: "+49 30",
  password: "p%41",
  zip: "01234",
  email: "a@example.com",
  emails: "a@example.com, b@example.com",
  url: "https://example.com/?a=1",
  number: "-1.5",
  range: "7",
  date: "2026-03-04",
  day: "2026-03-04",
  local: "2026-03-04T15:30",
  localText: "2026-03-04T15:30",
  month: "2026-03",
  week: "2026-W10",
  time: "15:30",
  color: "#00ff7f",
  area: "one\ntwo",
  "ids[]": "2",
  "payment[amount]": "5",
};

describe.each([FORM, "multipart/form-data"])("every control, as %s", (enctype) => {
  const open = () => page.goto(`${site.origin}/cgi-bin/controls.cgi?enctype=${enctype}&utm_source=x`);
  async function submit(selector, options?) {
    const [response] = await Promise.all([page.waitForNavigation(), page.click(selector, options)]);
    return JSON.parse(await response.text());
  }

  test("untouched", async () => {
    await open();
    expect(await submit("button")).toEqual({
      ...{ text: "", search: "", tel: "", password: "", area: "", hidden: 7, range: 50, color: "#000000" },
      ...{ emails: [], url: null, box: false, paired: false, prefs: { mail: false }, boxes: [], many: [] },
      ...{ files: [], ids: [], payment: { kind: "card" }, action: "save" },
    });
  });

  test("filled in", async () => {
    await open();
    for (const [name, value] of Object.entries(TYPED)) await page.locator(`[name="${name}"]`).last().fill(value);
    for (const box of await page.locator("[type=checkbox], [type=radio]").all()) await box.check();
    await page.selectOption("[name=one]", "b");
    await page.selectOption("[name=many]", ["1", "2"]);
    const hasFiles = enctype !== FORM;
    const upload = (name) => ({ name, mimeType: "application/json", buffer: Buffer.from("[1]") });
    if (hasFiles) {
      await page.setInputFiles("[name=file]", upload('ä "1".json'));
      await page.setInputFiles("[name=files]", [upload("a.json"), upload("b.json")]);
    }
    const { "ids[]": _ids, "payment[amount]": _amount, ...texts } = TYPED;
    expect(await submit("[type=image]", { position: { x: 3, y: 4 } })).toEqual({
      ...texts,
      ...{ emails: ["a@example.com", "b@example.com"], number: -1.5, range: 7, hidden: 7, area: "one\r\ntwo" },
      ...{ date: "2026-03-04T00:00:00.000Z", local: "2026-03-04T15:30:00.000Z" },
      ...{ month: "2026-03-01T00:00:00.000Z", week: "2026-03-02T00:00:00.000Z" },
      ...{ box: true, paired: true, prefs: { mail: true }, boxes: ["a", "b"], radio: 2, one: "b", many: [1, 2] },
      ...(hasFiles ? { file: 'ä "1".json', files: ["a.json", "b.json"] } : { files: [] }),
      ...{ ids: [2], payment: { kind: "card", amount: 5 }, spot: { x: expect.any(Number), y: expect.any(Number) } },
    });
  });
});

describe("formState", () => {
  const open = () => page.goto(`${site.origin}/cgi-bin/sticky-form.cgi`);
  const entries = () =>
    page.$eval("form", (form) => [...new FormData(form)].filter(([, value]) => typeof value === "string"));
  const named = (selector) => page.$$eval(selector, (all) => all.map(({ name }) => name));
  async function submit() {
    await Promise.all([page.waitForNavigation(), page.click("button")]);
    return JSON.parse(await page.textContent("output"));
  }

  test("the browser and the schema find the same faults", async () => {
    await open();
    const wrong = { text: "x", zip: "123", email: "a", url: "b", count: "10", "rows.1.qty": "1.5" };
    for (const [name, value] of Object.entries(wrong)) await page.fill(`[name="${name}"]`, value);
    expect(await named("input:invalid")).toEqual(Object.keys(wrong));
    const sent = await entries();
    expect(await submit()).toEqual(Object.keys(wrong));
    expect([await named("[aria-invalid]"), await entries()]).toEqual([Object.keys(wrong), sent]);
  });

  test("every control comes back as it was left, but for a password and a file", async () => {
    await open();
    const texts = { text: ' "Zoë" <b> ', zip: "01234", email: "a@example.com", time: "15:30", password: "hunter2" };
    const others = { count: "3", price: "1.50", day: "2026-03-04", area: "\n</textarea>\n two", "to.city": "Köln" };
    for (const [name, value] of Object.entries({ ...texts, ...others })) await page.fill(`[name="${name}"]`, value);
    for (const box of ["#box", "#boxes-c"]) await page.uncheck(box);
    await page.check("#radio-b");
    await page.selectOption("#one", "b");
    await page.selectOption("#many", ["a", "b"]);
    await page.setInputFiles("#file", { name: "a.txt", mimeType: "text/plain", buffer: Buffer.from("a") });
    const sent = await entries();
    expect(await submit()).toEqual({
      ...{ ...texts, password: undefined, count: 3, price: 1.5, day: "2026-03-04T00:00:00.000Z", file: "a.txt" },
      ...{ area: "\r\n</textarea>\r\n two", to: { city: "Köln" }, rows: [{ qty: 1 }, { qty: 2 }] },
      ...{ box: false, boxes: [], radio: "b", one: "b", many: ["a", "b"] },
    });
    expect(await entries()).toEqual(sent.map(([name, value]) => [name, name === "password" ? "" : value]));
    expect(await page.content()).not.toContain("hunter2");
  });

  test("it works in a shell", async () => {
    const { stdout } = await execute(join(site.root, "cgi-bin/sticky-form.cgi"), ["POST", "count=many"]);
    expect(stdout).toMatch(/<input type="number" name="count" id="count" value="many" [^>]*aria-invalid="true"/);
  });
});

describe("harder forms", () => {
  const open = (name, tab = page) => tab.goto(`${site.origin}/cgi-bin/harder-forms.cgi?form=${name}`);
  const blocked = () => page.$$eval("input:invalid", (all) => [...new Set(all.map(({ name }) => name))]);
  const errors = (tab = page) => tab.$$eval("p", (all) => all.map(({ id, textContent }) => `${id}: ${textContent}`));
  const upload = (name, mimeType) => ({ name, mimeType, buffer: Buffer.from("x") });
  async function fill(values, tab = page) {
    for (const [name, value] of Object.entries(values)) await tab.fill(`[name="${name}"]`, value);
  }
  async function submit(tab = page) {
    await Promise.all([tab.waitForNavigation(), tab.click("button")]);
    return JSON.parse(await tab.textContent("output"));
  }

  test("each visitor gets errors in their own language", async () => {
    const german = await browser.newPage({ locale: "de-DE" });
    for (const tab of [german, page]) {
      await open("words", tab);
      await fill({ age: "3" }, tab);
      await tab.$eval("form", (form) => form.setAttribute("novalidate", ""));
      await submit(tab);
    }
    expect(await errors(german)).toEqual(["name-error: Pflichtfeld.", "age-error: Mindestens 18."]);
    expect(await errors()).toEqual(["name-error: Fill in this field.", "age-error: Enter 18 or more."]);
    await german.close();
  });

  test("a union can be sent with either option, and changed after an error", async () => {
    await open("union");
    expect(await blocked()).toEqual(["by", "name"]);
    await page.check("#by-card");
    await fill({ name: "Ada" });
    expect([await submit(), await errors()]).toEqual([null, ["number-error: Fill in this field."]]);
    await page.check("#by-bank");
    await fill({ iban: "DE1" });
    expect(await submit()).toEqual({ by: "bank", name: "Ada", iban: "DE1" });
  });

  test("an optional object is blank, then partly filled, then whole", async () => {
    await open("optional");
    expect(await submit()).toEqual({});
    await fill({ "to.street": "Main" });
    expect([await submit(), await errors()]).toEqual([null, ["to-zip-error: Fill in this field."]]);
    await fill({ "to.zip": "1" });
    expect(await submit()).toEqual({ to: { street: "Main", zip: 1, gift: false } });
  });

  test("a disabled field stays with its row", async () => {
    await open("rows");
    await fill({ "rows.0.name": "biro" });
    expect((await submit()).rows.map(Object.values)).toEqual([
      ["biro", 9.5],
      ["ink", 3],
    ]);
    await page.$$eval('[name^="rows.0"]', (all) => all.map((input) => input.remove()));
    expect(await submit()).toEqual({ rows: [{ name: "ink", price: 3 }] });
    expect(await page.inputValue("#rows-1-price")).toBe("3");
  });

  test("times keep their seconds and their zone, and can be edited", async () => {
    await open("times");
    expect(await page.inputValue("#stamp")).toMatch(/^2026-03-04T15:30/);
    const saved = { time: "15:30:45", date: "2026-03-04T15:30:45.000Z", stamp: "2026-03-04T15:30:00.000Z" };
    expect(await submit()).toEqual(saved);
    await fill({ time: "15:30:10", date: "2026-03-04T15:30:10", stamp: "2026-03-04T16:00:10" });
    expect(await blocked()).toEqual([]);
    expect(await submit()).toEqual({
      time: "15:30:10",
      date: "2026-03-04T15:30:10.000Z",
      stamp: "2026-03-04T16:00:10Z",
    });
  });

  test.each([
    [2_000_000, "After"],
    [20_000_000, ""],
  ])("an upload of %i bytes, past the limit, gives the form again", async (size, note) => {
    await open("files");
    await fill({ title: "Köln", note: "After" });
    writeFiles(site.root, { "large.png": Buffer.alloc(size) });
    await page.setInputFiles("#photos", join(site.root, "large.png"));
    expect(await submit()).toBeNull();
    expect(await errors()).toEqual(["photos-error: That is too much to send at once. Choose at most 1 MB in all."]);
    expect([await page.inputValue("#title"), await page.inputValue("#note")]).toEqual(["Köln", note]);
  });

  test("one bad file of several is named", async () => {
    await open("files");
    await fill({ title: "Köln" });
    await page.setInputFiles("#photos", [upload("a.png", "image/png"), upload("<ä>.txt", "text/plain")]);
    await submit();
    expect(await errors()).toEqual(["photos-error: <ä>.txt: Choose a PNG file."]);
  });
});
