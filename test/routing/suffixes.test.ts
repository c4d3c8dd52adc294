import { json, router } from "typed-cgi";
import { invoke } from "typed-cgi/testing";
import { expect, test } from "vitest";

const named = (name) => (_request, params) => json([name, params.id ?? params.rest ?? null]);
const app = router(
  {
    "GET /openapi.json": named("spec"),
    "GET /items": named("items"),
    "/items.json": named("export"),
    "GET /about": named("about"),
    "GET /items/:id": named("item"),
    "GET /items/schema.json": named("schema"),
    "GET /files/*rest": named("file"),
    "/v1/*": router({ "GET /": named("top"), "GET /a.json": named("a"), "GET /b/:id": named("b") }),
  },
  { suffixes: ["json", "fr"] },
);

test.each([
  ["/openapi.json", "spec", null],
  ["/openapi.json.fr", "spec", null],
  ["/items.json", "export", null],
  ["/items.fr", "items", null],
  ["/about.fr.json", "about", null],
  ["/items/7.fr.json", "item", "7"],
  ["/items/schema.json", "schema", null],
  ["/files/a/data.json", "file", "a/data.json"],
  ["/v1.json", "top", null],
  ["/v1/a.json", "a", null],
  ["/v1/b/7.json", "b", "7"],
])("%s", async (url, ...expected) => expect((await invoke(app, { url })).json()).toEqual(expected));

test("trimWildcards takes them off a wildcard too", async () => {
  const trimming = router({ "GET /files/*rest": named("file") }, { suffixes: ["json", "fr"], trimWildcards: true });
  const rests = [];
  for (const url of ["/files/a/b.fr.json", "/files/a.json/b.txt"]) rests.push((await invoke(trimming, { url })).json());
  expect(rests).toEqual([
    ["file", "a/b"],
    ["file", "a.json/b.txt"],
  ]);
});
