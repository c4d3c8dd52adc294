import { BadRequest } from "typed-cgi";
import { invoke } from "typed-cgi/testing";
import { expect, test } from "vitest";
import * as z from "zod";
import { FORM, latin1, typed } from "../support/bodies.js";

const form = (request) => request.form();
const limited = (limits, fixture) => ({ ...fixture, options: { limits } });
const upload = (content) => ({ form: { a: new File([content], "a.csv") } });
const ADVICE = /option|enctype|json\(\)/;

test.each([
  [413, "limits.upload", form, limited({ upload: 10 }, upload("x"))],
  [413, "limits.files", form, limited({ files: 0 }, upload("x"))],
  [413, "limits.body", form, limited({ body: 1 }, typed(FORM, "a=1"))],
  [413, "limits.fields", form, limited({ fields: 1 }, typed(FORM, "a=1&b=2"))],
  [400, "limits.depth", (request) => request.json(), limited({ depth: 1 }, { json: [[1]] })],
  [415, "sendBeacon", (request) => request.json(), typed("text/plain", "{}")],
  [400, "charset option", (request) => request.text(), typed("text/plain", latin1("é"))],
  [400, "charset option", (request) => request.query.get("a"), { url: "?a=%E9" }],
  [400, "charset option", (request) => request.keywords, { url: "?%E9" }],
  [400, "charset option", (request) => request.params(z.object({ a: z.string() })), { url: "?a=%E9" }],
  [400, "give text()", async (request) => (await request.form()).file("a").text(), upload(latin1("é"))],
  [400, "enctype", (request) => request.params(z.object({ a: z.file() })), typed(FORM, "a=x.png")],
])("a %i logs its advice on %s, and shows only the fault", async (status, advice, handler, fixture) => {
  const statusPages = { "4xx": (data) => JSON.stringify(data) };
  for (const [accept, pages] of [["text/html"], ["application/json"], ["text/plain"], ["text/html", statusPages]]) {
    const headers = { ...fixture.headers, accept };
    const result = await invoke(handler, { ...fixture, headers, options: { ...fixture.options, statusPages: pages } });
    expect(result.status).toBe(status);
    expect(result.text()).toMatch(/more than|must be|valid|Expected/);
    expect(result.text()).not.toMatch(ADVICE);
    expect(result.stderr.trim().split("\n")).toEqual([expect.stringContaining(advice)]);
  }
});

test("a script's own 4xx is shown whole, and is not logged", async () => {
  const result = await invoke(() => Promise.reject(new BadRequest("Choose an option.")));
  expect([result.text(), result.stderr]).toEqual(["400 Bad Request\nChoose an option.\n", ""]);
});
