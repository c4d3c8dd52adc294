import { invoke } from "typed-cgi/testing";
import { expect, test } from "vitest";

const decoded = (request) => request.cookies.get("a");
const encoded = (value) => `a=${encodeURIComponent(value)}`;

test.each([
  ["decoded", { cookie: encoded("SECRET value/é") }, decoded],
  ["unquoted", { cookie: 'b=1; a="SECRET-value"' }, decoded],
  ["with a comma", { cookie: "a=SECRET,b,value" }, decoded],
  ["beside its own beginning", { cookie: "b=12345678; a=12345678SECRET" }, decoded],
  ["as JSON", { cookie: encoded('a "SECRET"\\value') }, (request) => JSON.stringify(decoded(request))],
  ["cut short", { cookie: encoded("SECRET ".repeat(30)) }, (request) => decoded(request).slice(0, 80)],
  [
    "from inside JSON",
    { cookie: encoded('{"token":"SECRET-value"}') },
    (request) => JSON.parse(decoded(request)).token,
  ],
  ["in Latin-1", { authorization: `Basic ${btoa("ada:SECRET-é")}` }, () => "SECRET-é"],
  ["after two spaces", { authorization: "Bearer  SECRET-value" }, () => "SECRET-value"],
])("a secret %s reaches neither the log nor the debug page", async (_name, headers, quote) => {
  const fail = (request) => Promise.reject(new Error(`Bad <${quote(request)}>`));
  const { stderr, raw } = await invoke(fail, { headers, options: { debug: true } });
  for (const text of [stderr, raw]) {
    expect(text).toMatch(/Bad <"?\[hidden\]"?>/);
    expect(text).not.toContain("SECRET");
  }
});

test("a buffer that finds no memory is logged with the remedy", async () => {
  const { stderr } = await invoke(() => String(new ArrayBuffer(2 ** 52)));
  expect(stderr).toContain("build --wasm");
});
