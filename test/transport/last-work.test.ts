import { readFileSync } from "node:fs";
import { join } from "node:path";
import { invoke } from "typed-cgi/testing";
import { beforeAll, expect, test } from "vitest";
import { build, execute } from "../support/processes.mjs";
import { scratch } from "../support/scratch.js";

let script;
beforeAll(async () => {
  const folder = scratch();
  await build(["test/fixtures/last-work.mjs"], folder, "--node", process.execPath);
  script = join(folder, "last-work.cgi");
});
const lines = (path) => readFileSync(path, "utf8").trim().split("\n");

test.each(["/winston", "/winston-streamed", "/promises", "/task"])("%s loses no line", async (url) => {
  const LOG_FILE = join(scratch(), "app.log");
  await (await invoke(script, { url, env: { LOG_FILE } })).tasks();
  expect(lines(LOG_FILE)).toHaveLength(50);
});

test("nor does winston in a shell", async () => {
  const LOG_FILE = join(scratch(), "app.log");
  expect((await execute(script, ["/winston"], { env: { LOG_FILE } })).code).toBe(0);
  expect(lines(LOG_FILE)).toHaveLength(50);
});

test("writes that never end do not keep the process", async () => {
  expect((await invoke(script, { url: "/endless", env: { LOG_FILE: "/dev/null" } })).text()).toBe("logged");
});
