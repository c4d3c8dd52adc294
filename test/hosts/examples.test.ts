// The examples that use config, task and formState, from a copy of their build that has no node_modules above it.
import { createHmac } from "node:crypto";
import { once } from "node:events";
import { chmodSync, cpSync, existsSync, mkdirSync, statSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import Database from "libsql";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { FORM } from "../support/bodies.js";
import { launchChromium, SCREENSHOTS } from "../support/chromium.js";
import { send } from "../support/http.mjs";
import { receiveMail } from "../support/mail.js";
import { build, freePort, processesWith, ROOT, start, until, writeFiles } from "../support/processes.mjs";
import { scratch } from "../support/scratch.js";
import { Site } from "../support/servers.mjs";
import { SharedHost } from "../support/shared-host.js";

const SECRET = "s".repeat(32);
let browser;
beforeAll(async () => {
  browser = await launchChromium();
});
afterAll(() => browser?.close());

/** A promise with its resolver, for a peer that stays silent until the test has had its answer. */
function gate() {
  let open;
  const opened = new Promise((resolve) => (open = resolve));
  return { open, opened };
}

/** Each gives a running server, with the build in the cgi-bin of its `root`. */
const apache = (module, recipe) => async (sources, flags) => {
  const [root, output] = [scratch(), scratch()];
  await build(sources, output, "--node", process.execPath, ...flags);
  cpSync(output, join(root, "cgi-bin"), { recursive: true });
  mkdirSync(join(root, "data"));
  chmodSync(join(root, "data"), 0o777);
  const site = await Site.open(root);
  await site.apache([module], site.config(recipe));
  return site;
};
async function sharedHost(sources, flags) {
  const host = await SharedHost.open();
  try {
    await host.install(sources, ...flags);
    // Twenty requests with a body, all at once.
    await host.start({ threads: 300 });
  } catch (error) {
    await host.close();
    throw error;
  }
  return host;
}

describe.each([
  ["cold", [], apache("cgid", "apache-cgi")],
  ["warm", ["--warm"], apache("cgid", "apache-cgi")],
  ["FastCGI", [], apache("fcgid", "apache-fcgid")],
  ["cold on a shared host", [], sharedHost],
  ["warm on a shared host", ["--warm"], sharedHost],
])("under Apache, %s", (mode, flags, startServer) => {
  let root;
  let site;
  let smtpPort;
  let chatPort;
  const url = (path) => `${site.origin}/cgi-bin/${path}`;
  const submit = (page, name) => Promise.all([page.waitForEvent("load"), page.getByRole("button", { name }).click()]);
  const post = (path, body, headers = {}) => send(url(path), { body, headers: { "Content-Type": FORM, ...headers } });

  beforeAll(async () => {
    const sources = ["contact", "stock", "webhook"].map((name) => `examples/${name}.ts`);
    site = await startServer(sources, flags);
    root = site.root;
    [smtpPort, chatPort] = [await freePort(), await freePort()];
    writeFiles(root, {
      "private/examples.env": `DATA_DIR=${root}/data\nSESSION_SECRET=${SECRET}\nWEBHOOK_SECRET=${SECRET}
        STOCK_PASSWORD='op#en sesame'\nMAIL_TO=shop@example.com
        SMTP_URL=smtp://127.0.0.1:${smtpPort}\nCHAT_URL=http://127.0.0.1:${chatPort}/`,
    });
  });
  afterAll(() => site?.close());

  test("contact: the form comes back with its errors, thanks once, and the mail follows", async () => {
    const greeting = gate();
    const mails = await receiveMail(smtpPort, greeting.opened);

    const page = await browser.newPage({ viewport: { width: 520, height: 610 } });
    await page.goto(url("contact.cgi"));
    const invalid = () => page.$$eval(":is(input, textarea):invalid", (all) => all.map(({ name }) => name));
    expect(await invalid()).toEqual(["name", "email", "message"]);

    // The browser accepts these, and the schema does not.
    await page.getByLabel("Name").fill("Zoë <Ada>");
    await page.getByLabel("Email").fill("zoe@example");
    await page.getByLabel("order").check();
    await page.getByLabel("Message").fill("\nHello?     ");
    await submit(page, "Send");
    const shown = await page.$$eval("#name, #email, :checked, textarea", (all) =>
      all.map((each) => [each.value, document.getElementById(each.getAttribute("aria-describedby"))?.textContent]),
    );
    expect(shown).toEqual([
      ["Zoë <Ada>", undefined],
      ["zoe@example", expect.stringContaining("email address")],
      ["order", undefined],
      ["\nHello?     ", "Use at least 10 characters."],
    ]);
    await page.screenshot({ path: join(SCREENSHOTS, "contact-errors.png") });

    await page.getByLabel("Email").fill("zoe@example.com");
    await page.getByLabel("Message").fill("Where is my order?");
    await submit(page, "Send");
    expect(await page.getByRole("status").textContent()).toContain("Thank you, Zoë <Ada>.");
    expect(await page.getByLabel("Message").inputValue()).toBe("");
    await page.screenshot({ path: join(SCREENSHOTS, "contact-thanks.png") });
    await page.reload();
    expect(await page.getByRole("status").count()).toBe(0);

    greeting.open();
    await until(() => mails.length > 0);
    expect(mails).toEqual([{ to: ["shop@example.com"], text: expect.stringContaining("Where is my order?") }]);
    expect(mails[0].text).toMatch(/^Reply-To: .*<zoe@example\.com>/m);
  });

  test("webhook: a signed push is answered before the chat room is, and no other gets in", async () => {
    const [heard, reply] = [[], gate()];
    const chat = createServer(async (request, response) => {
      heard.push((await request.toArray()).join(""));
      reply.opened.then(() => response.end());
    });
    await once(chat.listen(chatPort, "127.0.0.1"), "listening");
    onTestFinished(() => void chat.close());

    const body = '{ "ref": "refs/heads/main",\n  "repository": { "full_name": "zo\\u00eb/shop" } }';
    const signature = `sha256=${createHmac("sha256", SECRET).update(body).digest("hex")}`;
    const deliver = async (text, headers) =>
      (await post("webhook.cgi", text, { "Content-Type": "application/json", "X-GitHub-Event": "push", ...headers }))
        .status;
    expect(await deliver(body, {})).toBe(403);
    expect(await deliver(`${body} `, { "X-Hub-Signature-256": signature })).toBe(403);
    expect(await deliver(body, { "X-Hub-Signature-256": signature, "X-GitHub-Event": "ping" })).toBe(204);
    expect(await deliver(body, { "X-Hub-Signature-256": signature })).toBe(202);
    await until(() => heard.length > 0);
    reply.open();
    expect(heard).toEqual(["zoë/shop: refs/heads/main has new commits"]);
  });

  describe("stock", () => {
    const logIn = (password) => post("stock.cgi/login", `password=${encodeURIComponent(password)}`);
    let session;
    const change = (item, by) => post("stock.cgi", `item=${item}&by=${by}`, session);
    const counts = async () => {
      const { text } = await send(url("stock.cgi"), { headers: session });
      return Object.fromEntries(
        [...text.matchAll(/<td>(.*?)<\/td><td>(\d+)/g)].map(([, name, n]) => [name, Number(n)]),
      );
    };

    test("in a browser", async () => {
      const page = await browser.newPage({ viewport: { width: 520, height: 520 } });
      await page.goto(url("stock.cgi"));
      await page.getByLabel("Password").fill("guess");
      await submit(page, "Log in");
      expect([await page.textContent(".error"), await page.inputValue("#password")]).toEqual([
        "That is not the password.",
        "",
      ]);
      await page.getByLabel("Password").fill("op#en sesame");
      await submit(page, "Log in");
      for (const by of ["3", "-4"]) {
        await page.fill("#item", "Nuts");
        await page.fill("#by", by);
        await submit(page, "Save");
      }
      expect(await page.locator("td, .error").allTextContents()).toEqual(["Nuts", "3", "There are not that many."]);
      await page.screenshot({ path: join(SCREENSHOTS, "stock.png") });
    });

    test("twenty writers at once lose nothing", async () => {
      expect((await change("Bolts", 1)).headers.location).toMatch(/\/login$/);
      session = { Cookie: (await logIn("op#en sesame")).headers["set-cookie"][0].split(";")[0] };
      const writer = async () => [(await change("Bolts", 5)).status, (await change("Bolts", -2)).status];
      expect((await Promise.all(Array.from({ length: 20 }, writer))).flat()).toEqual(Array(40).fill(303));
      expect((await counts()).Bolts).toBe(60);
      if (mode.startsWith("warm")) expect(processesWith(join(root, "cgi-bin/stock.cgi")).length).toBeGreaterThan(0);
    });

    test("a writer that is killed midway leaves the database as it was", async () => {
      const file = join(root, "data/stock/stock.sqlite");
      const [before, size] = [await counts(), statSync(file).size];
      const writer = start(process.execPath, [join(ROOT, "test/fixtures/stalled-writer.mjs"), file]);
      await until(() => writer.stdout() !== "");
      await writer.stop("SIGKILL");
      expect([statSync(file).size > size, existsSync(`${file}-journal`)]).toEqual([true, true]);
      expect((await change("Washers", 1)).status).toBe(303);
      expect(await counts()).toEqual({ ...before, Washers: 1 });
      expect(new Database(file).prepare("PRAGMA integrity_check").all()).toEqual([{ integrity_check: "ok" }]);
    });

    test("of twenty guesses at once, five are judged", async () => {
      const statuses = await Promise.all(
        Array.from({ length: 20 }, async (_, n) => (await logIn(`guess ${n}`)).status),
      );
      expect(statuses.sort()).toEqual([...Array(5).fill(400), ...Array(15).fill(429)]);
      const { status, headers } = await logIn("op#en sesame");
      expect([status, Number(headers["retry-after"]) > 800]).toEqual([429, true]);
    });
  });
});
