import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { FORM } from "../support/bodies.js";
import { launchChromium } from "../support/chromium.js";
import { build } from "../support/processes.mjs";
import { scratch } from "../support/scratch.js";
import { Site } from "../support/servers.mjs";

let browser;
let site;
let page;

beforeAll(async () => {
  const root = scratch();
  await build(["test/fixtures/controls.ts"], join(root, "cgi-bin"), "--node", process.execPath);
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
