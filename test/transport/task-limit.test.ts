import { task } from "typed-cgi";
import { invoke } from "typed-cgi/testing";
import { expect, test } from "vitest";

test("maxRunning holds for a handler in process too", async () => {
  let release;
  const gate = new Promise((resolve) => (release = resolve));
  const job = task("job", () => gate, { maxRunning: 1 });
  const send = () => invoke((request) => job.start(request).then(() => "started"));
  const [first, second] = [await send(), await send()];
  release();
  expect([first.status, await first.tasks()]).toEqual([200, [{ name: "job" }]]);
  expect([second.status, await second.tasks()]).toEqual([503, []]);
  expect((await send()).status).toBe(200);
});

test.each([0, -1, 1.5, Number.NaN, "2", null])("maxRunning: %o is refused", (maxRunning) => {
  expect(() => task("job", () => {}, { maxRunning })).toThrow("must be a whole number above 0");
});
