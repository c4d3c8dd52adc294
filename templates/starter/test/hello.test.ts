import { invoke } from "typed-cgi/testing";
import { expect, test } from "vitest";
import { greet } from "../src/greet.js";

test("greets the name in a fixture env map", async () => {
  const result = await invoke(greet, { env: { QUERY_STRING: "name=Ada" } });
  expect(result.status).toBe(200);
  expect(result.text()).toContain("Hello, Ada");
});

test("refuses a name that is too long, as a real process", async () => {
  const result = await invoke("src/hello.ts", { form: { name: "a".repeat(101) } });
  expect(result.status).toBe(400);
  expect(result.text()).toContain("name:");
}, 30_000);
