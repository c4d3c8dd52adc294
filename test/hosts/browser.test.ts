import { createHash, scryptSync } from "node:crypto";
import { chmodSync, mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { FORM, latin1 } from "../support/bodies.js";
import { launchChromium, SCREENSHOTS } from "../support/chromium.js";
import { send } from "../support/http.mjs";
import { build, writeFiles } from "../support/processes.mjs";
import { Site } from "../support/servers.mjs";
import { behaviourRoot } from "./site.js";

let browser;
let site;
const url = (path) => `${site.origin}/cgi-bin/${path}`;

beforeAll(async () => {
  const root = await behaviourRoot();
  await build(["examples", "test/fixtures/contexts.ts"], join(root, "cgi-bin"), "--node", process.execPath);
  mkdirSync(join(root, "data"));
  chmodSync(join(root, "data"), 0o777);
  site = await Site.open(root);
  await site.apache(
    ["cgid"],
    `${site.config("apache-cgi")}\nSetEnv DATA_DIR ${root}/data\nSetEnv API_TOKEN example-token`,
  );
  browser = await launchChromium();
});
afterAll(async () => {
  await browser?.close();
  await site.close();
});

const AWKWARD = [
  "<script>ran()</script><img src=x onerror=ran()>",
  "\"'><svg onload=ran()> ' autofocus onfocus='ran()",
  "</textarea></title></script></pre>--><script>ran()</script>",
  "<!--<script>",
  "javascript:ran()",
  " \tJaVa\nScRiPt:ran()",
  "data:text/html,<script>parent.ran()</script>",
  "\n\r\nlines\r\u2028\u2029 &amp; &#60; %41 +?#\\",
  "`${ran()}` {{v}} */ ran() //",
  "Zoë 日本語 🙂 \u202e",
];

test.each(["tag", "template"])(
  "awkward text in every context of the %s arrives as the same text, and runs nothing",
  async (kind) => {
    const page = await browser.newPage();
    const events = [];
    await page.exposeFunction("ran", () => events.push("ran"));
    page.on("pageerror", (error) => events.push(error.message));
    for (const text of AWKWARD) {
      await page.goto(url(`contexts.cgi/${kind}?v=${encodeURIComponent(text)}`));
      const seen = await page.evaluate(() => {
        const one = (selector) => document.querySelector(selector);
        return {
          texts: [
            ...["title", "#text", "textarea", "pre", "svg text"].map((selector) => one(selector).textContent),
            one("#text").title,
            one("#text").dataset.single,
            new URL(one("#query").href).searchParams.get("v"),
            decodeURIComponent(one("#path").getAttribute("href").slice(4)),
            one("#frame").contentDocument.body.textContent.slice(1),
            window.value,
          ],
          protocol: one("#url").protocol,
          elements: [...document.body.querySelectorAll("*")].map(({ localName }) => localName).join(" "),
        };
      });
      expect(seen.texts).toEqual(Array(11).fill(text));
      expect(["http:", "about:"]).toContain(seen.protocol);
      expect(seen.elements).toBe("p textarea pre a a a iframe svg text script hr");
    }
    expect(events).toEqual([]);
  },
);

test.each(["basic", "digest"])("the browser's own %s login works", async (scheme) => {
  const page = await browser.newPage();
  await page.goto(url(`app.cgi/${scheme}`).replace("//", `//ada:${encodeURIComponent("pä:ss word")}@`));
  expect(await page.textContent("body")).toContain('"user":"ada"');
});

test.each(["light", "dark"])("the built-in pages fit a phone in %s, with no other request", async (colorScheme) => {
  const page = await browser.newPage({ viewport: { width: 360, height: 640 }, colorScheme });
  for (const [name, path] of [
    ["status", "hello.cgi?age=old&name=a&name=b"],
    ["diagnostics", "diagnostics.cgi?colour=teal&token=x"],
  ]) {
    await page.goto(url(path));
    await page.screenshot({ path: join(SCREENSHOTS, `${name}-${colorScheme}.png`) });
    const facts = await page.evaluate(() => [
      document.documentElement.scrollWidth,
      performance.getEntriesByType("resource").filter((entry) => !entry.name.endsWith("favicon.ico")).length,
      Number(/\d+/.exec(getComputedStyle(document.body).backgroundColor)[0]) < 128 ? "dark" : "light",
    ]);
    expect(facts).toEqual([360, 0, colorScheme]);
  }
});

describe("the examples", () => {
  test("guestbook: login, errors beside their fields, and a picture", async () => {
    const page = await browser.newPage({ viewport: { width: 480, height: 800 } });
    const submit = (name) => Promise.all([page.waitForEvent("load"), page.getByRole("button", { name }).click()]);
    await page.goto(url("guestbook.cgi"));
    const buffer = await page.screenshot({ clip: { x: 0, y: 0, width: 240, height: 100 } });
    await page.fill("#name", "Zoë <b>");
    await page.fill("#password", "short");
    await page.$eval("form", (form) => form.setAttribute("novalidate", ""));
    await submit("Log in");
    expect([await page.textContent("#password + .error"), await page.inputValue("#name")]).toEqual([
      "Use at least 8 characters.",
      "Zoë <b>",
    ]);
    await page.fill("#password", "long enough");
    await submit("Log in");

    const message = "Grüße, Привет & <hello>\nsecond line";
    await page.fill("#message", message);
    await page.setInputFiles("#picture", { name: "notes.txt", mimeType: "text/plain", buffer });
    await submit("Sign the book");
    expect([await page.textContent("#picture + .error"), await page.inputValue("#message")]).toEqual([
      expect.stringContaining("PNG"),
      message,
    ]);
    await page.screenshot({ path: join(SCREENSHOTS, "guestbook-errors.png") });

    await page.setInputFiles("#picture", { name: 'été "фото".png', mimeType: "image/png", buffer });
    await submit("Sign the book");
    expect((await page.textContent("article p")).replaceAll("\r", "")).toBe(message);
    expect([await page.textContent("figcaption"), await page.$eval("img", (image) => image.naturalWidth)]).toEqual([
      'été "фото".png',
      240,
    ]);
    await page.screenshot({ path: join(SCREENSHOTS, "guestbook-signed.png") });
    await submit("Log out");
    expect(await page.locator("#password").count()).toBe(1);
  });

  test("guestbook: 50 processes post at once and nothing is lost, but another site cannot post", async () => {
    const login = await send(url("guestbook.cgi/login"), {
      body: "name=crowd&password=long+enough",
      headers: { "Content-Type": FORM },
    });
    const headers = { "Content-Type": FORM, Cookie: login.headers["set-cookie"][0].split(";")[0] };
    const post = (n, extra?) =>
      send(url("guestbook.cgi/entries"), { body: `message=entry-${n}`, headers: { ...headers, ...extra } });
    const results = await Promise.all(Array.from({ length: 50 }, (_, n) => post(n)));
    expect(results.map(({ status }) => status)).toEqual(Array(50).fill(303));
    expect((await post(50, { "Sec-Fetch-Site": "cross-site" })).status).toBe(403);
    expect(new Set((await send(url("guestbook.cgi"))).text.match(/entry-\d+/g)).size).toBe(50);
  });

  test("guestbook and notes open the files that they have stored before", async () => {
    const account = createHash("sha256").update("early").digest("hex");
    writeFiles(join(site.root, "data"), {
      [`guestbook/accounts/${account}`]: `salt:${scryptSync("long enough", "salt", 32).toString("hex")}`,
      "guestbook/entries/1-a": '{"author":"Early","message":"From before","time":"2026-01-02T03:04:05.000Z"}',
      "notes/early/1": "An old note",
    });
    chmodSync(join(site.root, "data/notes"), 0o777);
    const logIn = (password) =>
      send(url("guestbook.cgi/login"), { body: `name=Early&password=${password}`, headers: { "Content-Type": FORM } });
    expect([(await logIn("another+one")).status, (await logIn("long+enough")).status]).toEqual([400, 303]);
    expect((await send(url("guestbook.cgi"))).text).toContain("From before");
    expect((await send(url("notes.cgi/early"))).json()).toEqual({ id: "early", text: "An old note" });
  });

  test("notes: of ten writers at one version, one wins", async () => {
    const put = (extra) =>
      send(url("notes.cgi/first"), {
        method: "PUT",
        body: '{"text":"é"}',
        headers: { "Content-Type": "application/json", Authorization: "Bearer example-token", ...extra },
      });
    expect((await put({ Authorization: "Bearer wrong" })).status).toBe(401);
    const created = await put({ "If-None-Match": "*" });
    const racers = await Promise.all(Array.from({ length: 10 }, () => put({ "If-Match": created.headers.etag })));
    expect([created.status, ...racers.map(({ status }) => status).sort()]).toEqual([201, 200, ...Array(9).fill(412)]);
    expect((await send(url("notes.cgi/first"), { headers: { "If-None-Match": '"2"' } })).status).toBe(304);
  });

  test("notes: the page lists, saves and shows each kind of refusal, through the client", async () => {
    const page = await browser.newPage({ viewport: { width: 480, height: 720 } });
    const faults = [];
    page.on("pageerror", (error) => faults.push(error.message));
    const save = async (fields, outcome) => {
      for (const [name, value] of Object.entries(fields)) await page.fill(`#${name}`, value);
      await page.getByRole("button", { name: "Save" }).click();
      await page.getByText(outcome).waitFor();
    };
    const headers = { "Content-Type": "application/json", Authorization: "Bearer example-token" };
    const put = (id, text) => send(url(`notes.cgi/${id}`), { method: "PUT", body: JSON.stringify({ text }), headers });
    await put("plans", "Water the ferns");
    await page.goto(url("notes.cgi/index.html"));
    await page.getByText("Water the ferns").waitFor();

    const text = "Milk & <b>honey</b>\nZoë's 🙂";
    await save({ id: "shopping", text, token: "a-wrong-token" }, "The token is not valid.");
    await save({ id: "no spaces", token: "example-token" }, "An id has up to 64");
    expect(await page.getAttribute("#id", "aria-invalid")).toBe("true");
    await page.screenshot({ path: join(SCREENSHOTS, "notes-errors.png"), fullPage: true });
    await save({ id: "shopping" }, "Saved shopping.");
    await page.locator("article", { hasText: "honey" }).waitFor();
    expect((await send(url("notes.cgi/shopping"))).json()).toEqual({ id: "shopping", text });
    await page.screenshot({ path: join(SCREENSHOTS, "notes-saved.png"), fullPage: true });

    await page.getByRole("button", { name: "Edit shopping" }).click();
    await save({ text: "Milk" }, "Saved shopping.");
    await page.getByRole("button", { name: "Edit shopping" }).click();
    await put("shopping", "Tea");
    await save({ text: "Coffee" }, "has changed");
    expect([(await send(url("notes.cgi/shopping"))).json().text, faults]).toEqual(["Tea", []]);
    await page.close();
  });

  test("convert, live and hono", async () => {
    const page = await browser.newPage();
    await page.goto(url("convert.cgi"));
    await page.setInputFiles("[name=document]", {
      name: "prix é.csv",
      mimeType: "text/csv",
      buffer: latin1("caf\xe9;3 \x80"),
    });
    const [download] = await Promise.all([page.waitForEvent("download"), page.click("button")]);
    expect(readFileSync(await download.path(), "utf8")).toBe("café;3 €");
    await page.goto(url("live.cgi"));
    await page.waitForFunction(() => /\d/.test(document.querySelector("output").value));
    await page.close();
    expect((await send(url("hono.cgi/greet/Ada"))).json()).toEqual({ greeting: "Hello, Ada" });
  });
});
