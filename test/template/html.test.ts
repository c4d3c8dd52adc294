import { html, raw, template } from "typed-cgi";
import { describe, expect, test } from "vitest";

/** The tag, called as if its source had `${value}` at each {{v}}. */
function tagged(source, value) {
  const strings = source.split("{{v}}");
  return html(Object.assign(strings, { raw: strings }), ...strings.slice(1).map(() => value));
}

describe.each([
  ["the html tag", tagged],
  ["an HTML template", (source, v) => template(source)({ v })],
])("%s", (_name, render) => {
  test.each([
    ["<p>{{v}}</p>", "<&'\">", "<p>&lt;&amp;&#39;&quot;&gt;</p>"],
    [
      "<p>{{v}}</p>",
      [0, null, undefined, true, false, ["a", html`<b>${"<"}</b>`], raw("<i>")],
      "<p>0a<b>&lt;</b><i></p>",
    ],
    ["<p title='>{{v}}'>", "' x", "<p title='>&#39; x'>"],
    ["<textarea>{{v}}</textarea>", "\n</textarea>", "<textarea>\n\n&lt;/textarea&gt;</textarea>"],
    ["<!-- <a href={{v}}> --><p>{{v}}", "-->", "<!-- <a href=&#45;&#45;&gt;> --><p>--&gt;"],
    ['<a href="{{v}}">', "https://a.example/?a=1&b=2", '<a href="https://a.example/?a=1&amp;b=2">'],
    ['<a href="{{v}}">', " \x01JaVa\tScript:alert(1)", '<a href="about:invalid#blocked">'],
    ['<A HREF = "{{v}}">', "java\rscript:alert(1)", '<A HREF = "about:invalid#blocked">'],
    ['<a href="{{v}}">', ["java", "script:alert(1)"], '<a href="about:invalid#blocked">'],
    ['<a href="{{v}}://x" id="{{v}}">', "javascript", '<a href="about:invalid#blocked" id="javascript">'],
    ['<iframe src="{{v}}">', "data:text/html,x", '<iframe src="about:invalid#blocked">'],
    ['<a href="/s?q={{v}}#{{v}}">', "a&b=c #", '<a href="/s?q=a%26b%3Dc%20%23#a%26b%3Dc%20%23">'],
    ['<a href="/s?{{v}}">', new URLSearchParams({ a: "1", b: "&" }), '<a href="/s?a=1&amp;b=%26">'],
    ['<a href="/files/{{v}}">', "a b/c?.txt", '<a href="/files/a%20b/c%3F.txt">'],
    ['<a href="/{{v}}">', "/evil.example", '<a href="/%2Fevil.example">'],
    ['<a href="{{v}}">', ["https://a.example", "/a%20b?c"], '<a href="https://a.example/a%20b?c">'],
    ["<script>f({{v}})</script>{{v}}", "</script>", '<script>f("\\u003c\\u002fscript\\u003e")</script>&lt;/script&gt;'],
    [
      "<script>/* ' */ a = /'/; // \"\nb = `${ {{v}} }`</script>",
      [1, null],
      "<script>/* ' */ a = /'/; // \"\nb = `${ [1,null] }`</script>",
    ],
    ['<svg><title/></svg><a href="{{v}}">', "javascript:x", '<svg><title/></svg><a href="about:invalid#blocked">'],
    ['<p style="width: {{v}}">', "50%", '<p style="width: 50%">'],
    ['<iframe srcdoc="{{v}}">', "<b>", '<iframe srcdoc="&amp;lt;b&amp;gt;">'],
    ["<input {{v}}>", html`checked`, "<input checked>"],
    ["<input {{v}}>", false, "<input >"],
    ["<a {{v}}>", html`href="${"javascript:x"}"`, '<a href="about:invalid#blocked">'],
    ['<a href="{{v}}">', html`${"javascript:x"}`, '<a href="about:invalid#blocked">'],
    ['<a onclick="{{v}}">', raw("go()"), '<a onclick="go()">'],
  ])("writes case %#: %s", (source, value, expected) => expect(String(render(source, value))).toBe(expected));

  test.each([
    ["<p title={{v}}>", "unquoted attribute"],
    ["<p title=a{{v}}>", "unquoted attribute"],
    ["<{{v}}>", "tag name"],
    ["</h{{v}}>", "tag name"],
    ["<p {{v}}>", "attribute's name"],
    ['<p onClick="{{v}}">', "as code"],
    ['<a href="javascript:f({{v}})">', "runs as code"],
    ["<style>p { color: {{v}} }</style>", "in a style"],
    ['<script src="{{v}}"></script>', "host of a <script>"],
  ])("refuses %s", (source, advice) => expect(() => render(source, "https://a.example/;")).toThrow(advice));
});

test("the tag refuses a plain string, and a promise", () => {
  expect(() => html("<p>")).toThrow("tag");
  expect(() => html`${Promise.resolve()}`).toThrow("Await");
});

test("an open fragment carries its context into what follows", () => {
  expect(() => html`${html`<a href=`}${"x"}>`).toThrow("unquoted");
  expect(String(html`${raw("<script>")}${"a"}</script>`)).toBe('<script>"a"</script>');
});
