// The status page on a small device: BusyBox's httpd, and BusyBox's own df, grep, tail and uname.
import { appendFileSync, mkdirSync, readlinkSync, statfsSync, symlinkSync } from "node:fs";
import { release } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { launchChromium, SCREENSHOTS } from "../support/chromium.js";
import { send } from "../support/http.mjs";
import { isRunning } from "../support/liveness.js";
import { build, processesWith, until, writeFiles } from "../support/processes.mjs";
import { scratch } from "../support/scratch.js";
import { Site } from "../support/servers.mjs";

const root = scratch();
const log = join(root, "device.log");
const followers = () => processesWith(`-F\0--\0${log}`).filter(isRunning);
let site;
let browser;
let url;

beforeAll(async () => {
  await build(["examples/status.ts"], join(root, "cgi-bin"), "--node", process.execPath);
  writeFiles(root, {
    "private/examples.env": `LOG_FILE=${log}\n`,
    "device.log":
      "08:00 eth0: link up\n08:01 fan: 1200 rpm\n08:02 sshd: bad user <b>-v $(id)</b>\n08:03 eth0: link down\n",
  });
  mkdirSync(join(root, "bin"));
  for (const name of ["df", "grep", "tail", "uname"]) symlinkSync("/bin/busybox", join(root, "bin", name));
  site = await Site.open(root);
  const httpd = ["httpd", "-f", "-p", `127.0.0.1:${site.port}`, "-h", root];
  await site.run("/bin/busybox", httpd, { env: { PATH: join(root, "bin") } });
  url = `${site.origin}/cgi-bin/status.cgi`;
  browser = await launchChromium();
});
afterAll(() => Promise.all([browser?.close(), site?.close()]));

async function visit(locale) {
  const page = await browser.newPage({ locale, viewport: { width: 640, height: 900 } });
  onTestFinished(() => page.close());
  await page.goto(url);
  const search = async (values) => {
    for (const [name, value] of Object.entries(values)) await page.fill(`[name=${name}]`, value);
    await Promise.all([page.waitForEvent("load"), page.click("button")]);
  };
  return { page, search };
}

test("it shows the system and the disks, and follows the log until the visitor leaves", async () => {
  const { page } = await visit("en-GB");
  expect(await page.textContent("body")).toContain(release());
  const { blocks, bsize } = statfsSync("/");
  expect(await page.getAttribute("tr:has(td:text-is('/')) meter", "max")).toBe(String(blocks * bsize));
  await page.getByText("link down").waitFor();
  expect(followers().map((pid) => readlinkSync(`/proc/${pid}/exe`))).toEqual([expect.stringMatching(/busybox$/)]);
  appendFileSync(log, "08:04 Lüfter: 900 rpm\n");
  await page.getByText("Lüfter").waitFor();

  await page.close();
  // BusyBox tells a script that its client has left only when it writes.
  await until(() => appendFileSync(log, "08:05 tick\n") ?? followers().length === 0);
});

test("a search takes its text as text, and has its errors in each visitor's language", async () => {
  const { page, search } = await visit("de-DE");
  expect([await page.title(), await page.getAttribute("html", "lang")]).toEqual(["Gerätestatus", "de"]);
  await search({ text: "-v $(id)" });
  expect(await page.textContent("#matches")).toBe("08:02 sshd: bad user <b>-v $(id)</b>\n");
  await search({ text: "eth0", limit: "1" });
  expect(await page.textContent("#matches")).toBe("08:03 eth0: link down\n");
  await search({ text: "wlan0" });
  expect(await page.textContent("#matches")).toBe("Keine Zeile passt.");

  const errors = () => page.locator(".error").allTextContents();
  await search({ text: "e", limit: "500" });
  expect(await errors()).toEqual(["Geben Sie mindestens 2 Zeichen ein.", "Geben Sie höchstens 100 ein."]);
  await page.locator("[role=log]:not(:empty)").waitFor();
  await page.screenshot({ path: join(SCREENSHOTS, "status.png"), fullPage: true });
  await Promise.all([page.waitForEvent("load"), page.getByRole("link", { name: "English" }).click()]);
  await search({ text: "e", limit: "500" });
  expect(await errors()).toEqual(["Use at least 2 characters.", "Enter 100 or less."]);
});

test("a log that cannot be searched is a 500, and not an empty result", async () => {
  writeFiles(root, { "private/examples.env": `LOG_FILE=${root}/missing.log\n` });
  expect((await send(`${url}?text=eth0`)).status).toBe(500);
  await until(() => site.log().includes("grep exited with code 2"));
});
