import { createContext, runInContext } from "node:vm";
import fc from "fast-check";
import { parse } from "parse5";
import { expect, test } from "vitest";
import { SEEDED } from "../support/bodies.js";
import { awkward, templates } from "./html-grammar.js";
import { mustached, tagged } from "./renderers.js";

/** TEMPLATE_RUNS=30000 makes a longer search. */
const RUNS = Number(process.env.TEMPLATE_RUNS ?? 1000);
const HTML = "http://www.w3.org/1999/xhtml";
const sandbox = createContext({});

/** What a script passes to got(). */
function run(code: string) {
  const calls: unknown[] = [];
  sandbox.got = (...values) => calls.push(values);
  try {
    runInContext(code, sandbox);
  } catch (error) {
    return error.name;
  }
  return calls;
}

function readAttribute({ name, value }, scriptingEnabled) {
  if (name === "srcdoc") return read(value, scriptingEnabled);
  if (name === "data-json" || name === "hx-vals") return JSON.parse(value);
  if (/click$|^:/.test(name)) return run(value);
  if (!/href$|^src$|^hx-get$/.test(name)) return value;
  if (!/^(?:\/page|x-)/.test(value)) return { isCode: /^(?:javascript|data):/.test(URL.parse(value)?.protocol ?? "") };
  const url = new URL(value, "https://site.example/");
  return [url.host, url.hash, [...url.searchParams], decodeURIComponent(value.split("?")[0])];
}

/** A node as its reader sees it. parse5 alone decides where each value has landed. */
function describeNode(node, scriptingEnabled) {
  if (node.nodeName === "#text") return node.value;
  const children = (node.content ?? node).childNodes ?? [];
  const text = children.map((child) => child.value ?? "").join("");
  const type = node.attrs?.find(({ name }) => name === "type")?.value ?? "";
  const isMath = node.namespaceURI?.endsWith("MathML");
  let content;
  if (node.tagName === "script" && !isMath) {
    content = type.endsWith("json") ? JSON.parse(text) : type ? read(text, scriptingEnabled) : run(text);
  } else if (node.tagName === "style" && !isMath) {
    content = text.replace(/\\([\da-f]+) /g, (_, code) => String.fromCharCode(Number.parseInt(code, 16)));
  } else if (node.namespaceURI !== HTML || !isUnseen(node.tagName, scriptingEnabled)) {
    content = children.map((child) => describeNode(child, scriptingEnabled));
  }
  const attributes = node.attrs?.map((attribute) => [attribute.name, readAttribute(attribute, scriptingEnabled)]);
  return { name: node.nodeName, namespace: node.namespaceURI, attributes, content };
}

const isUnseen = (tag, scriptingEnabled) =>
  /^(?:iframe|noembed|noframes)$/.test(tag) || (tag === "noscript" && scriptingEnabled);
const read = (markup, scriptingEnabled) =>
  describeNode(parse(`<!doctype html><body>${markup}`, { scriptingEnabled }), scriptingEnabled);

function attempt(render) {
  try {
    return String(render());
  } catch (error) {
    if (error instanceof TypeError && error.message.startsWith("A value cannot be written")) return undefined;
    throw error;
  }
}

test("parse5 finds the same tree with awkward values as with harmless ones, and each value whole", () => {
  let written = 0;
  const property = fc.property(templates, fc.array(awkward, { minLength: 4, maxLength: 4 }), (source, texts) => {
    const holes = source.split("{{v}}").slice(1);
    const values = holes.map((_, index) => texts[index % texts.length]);
    const page = attempt(() => tagged(source, ...values));
    expect(attempt(() => mustached(source, ...values))).toBe(page);
    if (page === undefined || holes.length === 0) return;
    written++;
    const harmless = String(tagged(source, ...holes.map((_, index) => `zq${index}z`)));
    const expected = JSON.stringify(read(harmless, true)).replace(/zq(\d+)z/g, (_, index) =>
      JSON.stringify(values[index]).slice(1, -1),
    );
    expect(read(page, true)).toEqual(JSON.parse(expected));
  });
  fc.assert(property, { ...SEEDED, numRuns: RUNS });
  expect(written).toBeGreaterThan(RUNS / 2);
}, 600_000);

test("a fragment gives what its markup would give in its place, and in an attribute its own HTML", () => {
  const places = fc.constantFrom("<p>", "<pre>", "<svg>", "<svg><desc>", "<math>", "<noscript>", "<!--", "R&");
  const property = fc.property(
    places,
    templates,
    awkward,
    fc.constantFrom(tagged, mustached),
    (place, source, text, render) => {
      if (attempt(() => render(source, text)) === undefined) return;
      const fragment = render(source, text);
      const after = '<a href="{{v}}">{{v}}';
      expect(attempt(() => render(`${place}{{v}}${after}`, fragment, text))).toBe(
        attempt(() => render(place + source + after, text)),
      );
      if (!/<[a-z]/.test(String(fragment))) return;
      const [, { childNodes }] = parse(`<!doctype html>${render('<p data-tip="{{v}}">', fragment)}`).childNodes;
      expect(childNodes[1].childNodes.map(({ attrs }) => attrs)).toEqual([
        [{ name: "data-tip", value: String(fragment) }],
      ]);
    },
  );
  fc.assert(property, { ...SEEDED, numRuns: RUNS / 2 });
}, 600_000);
