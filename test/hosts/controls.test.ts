import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { FORM } from "../support/bodies.js";
import { launchChromium } from "../support/chromium.js";
import { build, execute } from "../support/processes.mjs";
import { scratch } from "../support/scratch.js";
import { Site } from "../support/servers.mjs";

let browser;
let site;
let page;

beforeAll(async () => {
  const root = scratch();
  await build(
    ["test/fixtures/controls.ts", "test/fixtures/sticky-form.ts"],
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
