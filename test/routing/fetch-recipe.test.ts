import { readFileSync } from "node:fs";
import { join } from "node:path";
import { invoke } from "typed-cgi/testing";
import { expect, test } from "vitest";
import { ROOT, writeFiles } from "../support/processes.mjs";

test("in the manual's Hono app, each library's exceptions keep their status", async () => {
  const [, recipe] = /## Fetch apps\s+```ts\n([^`]+)/.exec(readFileSync(join(ROOT, "docs/routing.md"), "utf8"));
  // Inside the repository, where Hono resolves.
  const folder = join(ROOT, ".cache/fetch-recipe");
  writeFiles(folder, {
    "app.mjs": `${recipe.replace(/^run\(/m, "export const handler = (")}
      import { NotFound } from "typed-cgi";
      app.get("/ours", () => { throw new NotFound(); });
      app.get("/theirs", () => { throw new HTTPException(409); });`,
  });
  const { handler } = await import(join(folder, "app.mjs"));
  const results = await Promise.all(
    ["hello", "ours", "theirs"].map((name) => invoke(handler, { url: `/api/${name}` })),
  );
  expect(results.map(({ status }) => status)).toEqual([200, 404, 409]);
});
