import { runInNewContext } from "node:vm";
import fc from "fast-check";
import { parse } from "parse5";
import { html } from "typed-cgi";
import { describe, expect, test } from "vitest";
import { anyText, SEEDED } from "../support/bodies.js";
import { awkward } from "./html-grammar.js";
import { tagged } from "./renderers.js";

const DAY = new Date("2024-03-09T12:00:00Z");
const inAttribute = (name) => (source) => `<p ${name}="${source.replaceAll("&", "&amp;").replaceAll('"', "&quot;")}">`;
const PLACES = {
  script: (source) => `<script>${source}</script>`,
  onclick: inAttribute("onclick"),
  "x-init": inAttribute("x-init"),
  ":title": inAttribute(":title"),
  "hx-on:click": inAttribute("hx-on:click"),
};

describe.each(Object.entries(PLACES))("in %s", (_name, place) => {
  /** What the code passes to got(), once parse5 has read the page and V8 has run it. */
  function run(source, ...values) {
    const [, body] = parse(`<body>${tagged(place(source), ...values)}`).childNodes[0].childNodes;
    expect(body.childNodes).toHaveLength(1);
    const [{ attrs, childNodes }] = body.childNodes;
    const seen = [];
    runInNewContext(attrs[0]?.value ?? childNodes[0].value, { got: (...all) => seen.push(...all) });
    return JSON.parse(JSON.stringify(seen));
  }

  test("any text is itself in code, in each kind of string, and in a regex", () => {
    const source =
      "got({{v}}, '{{v}}', \"<{{v}}\", `${{v}}`, /^{{v}}$/.test({{v}}), /{{v}}/.test({{v}})) /* {{v}} */ // {{v}}";
    const property = fc.property(fc.oneof(awkward, anyText, fc.constantFrom("", "7", "true", "[1]", "{a}")), (text) => {
      fc.pre(text.isWellFormed());
      expect(run(source, text)).toEqual([text, text, `<${text}`, `$${text}`, true, true]);
    });
    fc.assert(property, { ...SEEDED, numRuns: 60 });
  });

  test.each([
    ["got({{v}}, {{v}}, {{v}}, {{v}}, {{v}})", [7, false, null, [], { a: [1] }], [7, false, null, [], { a: [1] }]],
    ["got(1-{{v}}, {{v}})", [-1, new Set(["a"])], [2, ["a"]]],
    ["got({{v}}, '{{v}}')", [DAY], [DAY.toISOString(), DAY.toISOString()]],
    ["got(JSON.parse('{{v}}'))", [{ a: "'\"\\" }], [{ a: "'\"\\" }]],
    ["got(JSON.parse('{{v}}'), JSON.parse('{{v}}'), '>{{v}}')", [[], [1, "a"]], [[], [1, "a"], ">1a"]],
    ["got('</script{{v}}>')", [" a"], ["</script a>"]],
    ["got(/^{{v}}$/.test('axb'))", ["a.b"], [false]],
    ["if (1) {{v}}.forEach(got); got(1)", [[]], [1]],
    ["if (0) {{v}}\ngot(1)", [false], [1]],
    ["for (const a of {{v}}) got(a); got(typeof {{v}})", [[], ""], ["string"]],
    ["{{v}} || got(1)", [false], [1]],
    ["got([1]{{v}}.length, [{{v}} 2], { a: 1, {{v}} })", [false], [1, [2], { a: 1 }]],
    ["got(1 + /'/.source, {{v}})", ["a"], ["1'", "a"]],
    ["let a = 4; got(a++ / 2, {{v}}, a / 5)", ["a"], [2, "a", 1]],
  ])("%s", (source, values, expected) => expect(run(source, ...values)).toEqual(expected));

  test("a value cannot finish the author's escape", () =>
    expect(() => run("got('\\{{v}}', '{{v}}')", "")).toThrow("backslash"));
});

test("a list of fragments is an array of their HTML as a script's value", () =>
  expect(String(html`<script>a = ${[html`<i>${"&"}`, html`b`]}</script>`)).toBe(
    '<script>a = ["\\u003ci\\u003e\\u0026amp;","b"]</script>',
  ));

test("a binding that is only a value has it, and a handler that a condition left out is empty", () =>
  expect(String(html`<p x-show="${false}" x-text="${""}" :id="${"7"}" @click="${false}">`)).toBe(
    '<p x-show="false" x-text="&quot;&quot;" :id="&quot;7&quot;" @click="">',
  ));
