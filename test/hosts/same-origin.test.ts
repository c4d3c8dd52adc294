import { once } from "node:events";
import { createServer } from "node:http";
import { join } from "node:path";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { launchChromium } from "../support/chromium.js";
import { send } from "../support/http.mjs";
import { build, until } from "../support/processes.mjs";
import { scratch } from "../support/scratch.js";
import { siteForTest } from "./site.js";

const root = scratch();
let browser;
let stranger;
beforeAll(async () => {
  await build(["test/fixtures/guarded.ts"], join(root, "cgi-bin"), "--node", process.execPath);
  browser = await launchChromium();
  stranger = createServer((_request, response) => response.setHeader("Content-Type", "text/html").end("<p>Elsewhere"));
  await once(stranger.listen(0, "127.0.0.1"), "listening");
});
afterAll(async () => {
  await browser?.close();
  stranger?.close();
});

function defaultTomcat(site) {
  const manual = site.config.bind(site);
  site.config = (name) => manual(name).replace(/^.*envHttpHeaders.*$/m, "");
  return site.tomcat();
}

test.each([
  ["Python", (site) => site.command("python", "/usr/bin/"), true],
  ["Tomcat with its default headers", defaultTomcat, true],
  ["Tomcat by the manual", (site) => site.tomcat(), false],
])("under %s, Chromium can post from the script's own page alone", async (_name, start, withholds) => {
  const site = await siteForTest(root);
  await start(site);
  const script = `${site.origin}/cgi-bin/guarded.cgi`;
  const page = await browser.newPage();
  onTestFinished(() => page.close());
  const posts = async (from, head = "") => {
    await page.goto(from);
    await page.setContent(`${head}<form method="post" action="${script}/post"><button name="a">Go</button></form>`);
    await Promise.all([page.waitForURL(`${script}/post`), page.click("button")]);
    return (await page.textContent("body")).includes("Changed for ada");
  };
  // Another port is another origin but the same site, so the browser sends the cookie.
  const elsewhere = `http://127.0.0.1:${stranger.address().port}/`;
  expect(await posts(script)).toBe(true);
  expect(await posts(elsewhere)).toBe(false);
  expect(await posts(elsewhere, '<meta name="referrer" content="no-referrer">')).toBe(false);

  const { text } = await send(script, { body: "a=1", headers: { Cookie: "user=ada" } });
  expect(text.includes("Changed for ada")).toBe(!withholds);
  if (withholds) await until(() => site.log().includes("withholds Origin"));
  expect((await send(script, { body: "a=1" })).text).toBe("Changed for nobody");
});
