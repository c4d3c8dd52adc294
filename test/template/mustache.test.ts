import { join } from "node:path";
import { pathToFileURL } from "node:url";
import fc from "fast-check";
import { code, readTemplate, template } from "typed-cgi";
import { expect, test } from "vitest";
import { anyText, latin1, SEEDED } from "../support/bodies.js";
import { writeFiles } from "../support/processes.mjs";
import { scratch } from "../support/scratch.js";

test("has partials and a layout, and follows the context through them", () => {
  const page = template('{{#items}}<a href="{{>url}}">{{/items}}{{{trusted}}}', {
    partials: { url: "{{.}}" },
    layout: "<title>{{title}}</title>{{> content}}",
  });
  expect(String(page({ title: "<", items: ["/a", "javascript:b"], trusted: "<hr>" }))).toBe(
    '<title>&lt;</title><a href="/a"><a href="about:invalid#blocked"><hr>',
  );
});

test("strict makes a missing name an error, but not an optional one", () => {
  const render = (source) => String(template(source, { strict: true })({ a: undefined, b: { c: null } }));
  expect(render("{{a}}{{a.x}}{{#b}}{{c}}{{a}}{{/b}}")).toBe("");
  for (const source of ["{{typo}}", "{{b.typo}}", "{{#typo}}{{/typo}}", "{{>typo}}"])
    expect(() => render(source)).toThrow("typo");
});

test.each([
  [
    "xml",
    '<a b="{{v}}"><![CDATA[{{v}}]]></a>',
    '<"\n\x01',
    '<a b="&lt;&quot;&#10;\ufffd"><![CDATA[]]>&lt;&quot;&#10;\ufffd<![CDATA[]]></a>',
    "application/xml",
  ],
  ["json", '{"a": {{v}}, "b\\"": "<{{v}}>"}', '"', '{"a": "\\"", "b\\"": "<\\">"}', "application/json"],
  ["csv", 'Dr {{v}};"{{v}}"\r\n', 'a,"b"', '"Dr a,""b""";"a,""b"""\r\n', "text/csv"],
  ["csv", '{{v}},"{{v}}", {{v}}', "=1+1", `"'=1+1","'=1+1","' =1+1"`, "text/csv"],
  ["csv", '+{{v}},@{{v}},"={{v}}",a+{{v}}', "f(1)", `"'+f(1)","'@f(1)","'=f(1)","a+f(1)"`, "text/csv"],
  ["csv", "{{#v}}{{.}}{{/v}}", [-1, "+f(1)"], `"'-1+f(1)"`, "text/csv"],
  ["csv", "=A{{v}}*2,-{{v}}", 7, "=A7*2,-7", "text/csv"],
  ["csv", "=SUM({{v}})", code("A1,A2"), '"=SUM(A1,A2)"', "text/csv"],
  ["csv", "{{v}},{{none}}", -5, "-5,", "text/csv"],
  ["text", "{{v}}", "<&>", "<&>", "text/plain"],
])("escapes case %# as %s", (type, source, v, expected, mediaType) => {
  const response = template(source, { type })({ v });
  expect([response.body, response.header("content-type")?.split(";")[0]]).toEqual([expected, mediaType]);
});

test("any text comes back from a JSON template", () =>
  fc.assert(
    fc.property(anyText, (v) => {
      expect(JSON.parse(template('["{{v}}", {{v}}]', { type: "json" })({ v }).body)).toEqual([v, v]);
    }),
    SEEDED,
  ));

test("a CSV cell that is partly quoted is an error, and a mark can be asked for", () => {
  expect(() => template('"a"{{v}}', { type: "csv" })({ v: "," })).toThrow("partly quoted");
  expect(template("a", { type: "csv", bom: true })({}).body).toBe("\ufeffa");
});

test("a reply takes a download name, fixed or from its data", () => {
  const nameOf = (download) => template("a", { type: "csv", download })({ year: 2024 }).header("content-disposition");
  expect(nameOf("orders.csv")).toBe('attachment; filename="orders.csv"');
  expect(nameOf(({ year }) => `März ${year}.csv`)).toContain("filename*=UTF-8''M%C3%A4rz%202024.csv");
  expect(nameOf(undefined)).toBeUndefined();
  expect(() => template("a", { download: "a.html" })).toThrow("respond(page(data), { download })");
});

test("a template file reads the same with any byte-order mark, and a legacy encoding is named", () => {
  const folder = scratch();
  writeFiles(folder, { plain: "é", marked: "\ufeffé", wide: Buffer.from("\ufeffé", "utf16le"), legacy: latin1("é") });
  const read = (name) => readTemplate(name, pathToFileURL(join(folder, "script.js")).href);
  expect(["plain", "marked", "wide"].map(read)).toEqual(["é", "é", "é"]);
  expect(() => read("legacy")).toThrow(/legacy is not valid utf-8/);
});
