import { code, html, raw, template, url } from "typed-cgi";
import { describe, expect, test } from "vitest";
import { RENDERERS } from "./renderers.js";

const LINK = "/app.cgi/my%20post?page=2";
const BLOCKED = "about:invalid#blocked";
const DAY = new Date("2024-03-09T12:00:00Z");

/** Each row is a template, its values, and what takes the place of each value. */
const WRITTEN: Record<string, [string, unknown[], string[]][]> = {
  "a link after an origin": [
    ['<a href="https://example.com{{v}}">', [LINK], [LINK]],
    ['<a href="//example.com:8080{{v}}#top">', [LINK], [LINK]],
    ['<a href="https://{{v}}{{v}}">', ["example.com:8080", LINK], ["example.com:8080", LINK]],
    ['<a href="{{v}}{{v}}">', ["https://example.com/shop", LINK], ["https://example.com/shop", LINK]],
    ['<a href="{{v}}{{v}}">', ["/shop/", "?page=2"], ["/shop/", "?page=2"]],
    ['<a href="https://example.com{{v}}">', ["/C# notes"], ["/C%23%20notes"]],
    ['<script src="https://cdn.example{{v}}"></script>', [LINK], [LINK]],
    ['<a href="http://localhost{{v}}/a">', [":3000"], [":3000"]],
  ],
  "a host that stays": [
    ['<a href="https://example.com{{v}}">', [".evil.example"], ["/.evil.example"]],
    ['<a href="https://example.com{{v}}">', [":1@evil.example"], ["/:1%40evil.example"]],
    ['<a href="{{v}}{{v}}">', ["https://example.com", "@evil.example"], ["https://example.com", "/%40evil.example"]],
    ['<a href="https://{{v}}.example.com">', ["evil.example/"], ["evil.example%2F"]],
    ['<a href="http://node{{v}}/">', [2], ["2"]],
    ['<a href="https://cdn{{v}}.example.com">', [2], ["2"]],
    ['<a href="{{v}}{{v}}">', ["/", "//evil.example"], ["/", "evil.example"]],
    ['<a href="{{v}}/{{v}}">', ["/", "evil.example"], ["/./", "evil.example"]],
  ],
  "text in a URL": [
    ['<a href="report-{{v}}.html">', ["Q#1: a"], ["Q%231%3A%20a"]],
    ['<a href="{{v}}.html"><a href="{{v}}top"><a href="{{v}}a=1">', ["a%20b", "a#", "a?"], ["a%20b", "a#", "a?"]],
    ['<a href="{{v}}.html">', ["Q#1"], ["Q%231"]],
    ['<a href="{{v}}{{v}}">', ["/files/", "C# notes?.txt"], ["/files/", "C%23%20notes%3F.txt"]],
    ['<a href="{{v}}{{v}}">', ["/files/", "#1.txt"], ["/files/", "%231.txt"]],
    ['<a href="/files{{v}}">', ["/a%20b?"], ["/a%2520b%3F"]],
    ['<a href="tel:{{v}}">', ["+44 20#"], ["+44%2020%23"]],
    ['<a href="sms:{{v}}?body={{v}}">', ["+1,2"], ["+1%2C2", "%2B1%2C2"]],
    ['<a href="mailto:{{v}}">', ["a+b@c?bcc=d"], ["a+b@c%3Fbcc%3Dd"]],
    ['<a href="geo:{{v}}">', ["1.5,-2;u=3"], ["1.5,-2;u=3"]],
    ['<a href="/a&#63;b={{v}}">', ["/&"], ["%2F%26"]],
  ],
  "other places for a URL": [
    ['<a hx-get="/s?q={{v}}" data-hx-post="/s/{{v}}">', ["a&b?"], ["a%26b%3F", "a%26b%3F"]],
    ['<a data-href="{{v}}" data-next-url="{{v}}">', ["javascript:x"], [BLOCKED, BLOCKED]],
    ['<a data-uri="{{v}}" data-src="{{v}}">', ["spotify:track:1", "Note: a"], ["spotify:track:1", "Note: a"]],
    ['<a data-uri="{{v}}" data-src="{{v}}">', [" VB\tscript:x", "data:text/html,x"], [BLOCKED, BLOCKED]],
    ['<a data-href="{{v}}" hx-get="{{v}}" hx-push-url="{{v}}">', ["app:x"], ["app:x", BLOCKED, BLOCKED]],
    ['<img srcset="{{v}} 1x, /b/{{v}} {{v}}w">', ["a b,", "c, d#", 640], ["a%20b%2C", "c%2C%20d%23", "640"]],
    ['<img srcset="/a?w={{v}} 1x,{{v}} 2x">', ["1 2", "javascript:x"], ["1%202", BLOCKED]],
    ['<img srcset="{{v}}">', ["a.png 1x, b.png 2x"], ["a.png 1x, b.png 2x"]],
    ['<img srcset="{{v}}">', ["a.png 1x, javascript:x 2x"], [BLOCKED]],
    ['<meta http-equiv="refresh" content="{{v}}; url=/s?q={{v}}">', [5, "a&b"], ["5", "a%26b"]],
    ['<meta content="0; url={{v}}" http-equiv="refresh">', ["javascript:x"], [BLOCKED]],
    ['<meta http-equiv=Refresh content="{{v}}">', ["0;url='javascript:x'"], [`0; url=${BLOCKED}`]],
    [`<meta http-equiv="refresh" content="0;URL='{{v}}'">`, ["/it's"], ["/it%27s"]],
    ['<meta name="description" content="5 {{v}}">', ["tips: a b"], ["tips: a b"]],
    ['<p style="background: url({{v}})">', ["/a (1).png"], ["/a%20\\28 1\\29 .png"]],
    ['<style>a { background: url("/i/{{v}}") }</style>', ['"#'], ["%22%23"]],
  ],
  "text that its author has encoded": [
    ['<a hx-get="/s?q={{v}}" hx-put="/f/{{v}}">', ["a%20b%2F%C3%BC"], ["a%20b%2F%C3%BC", "a%20b%2F%C3%BC"]],
    ['<a hx-get="{{v}}{{v}}">', ["/f/", "my%20docs/a,%20b"], ["/f/", "my%20docs/a%2C%20b"]],
    ['<a data-href="mailto:{{v}}" data-url="data:text/csv,{{v}}">', ["a%40b"], ["a%40b", "a%40b"]],
    ['<img srcset="/i/{{v}} 2x" style="background: url(/i/{{v}})">', ["a%20b"], ["a%20b", "a%20b"]],
    ['<meta http-equiv="refresh" content="0; url=/s?q={{v}}">', ["a%20b"], ["a%20b"]],
    ['<a hx-get="/s?{{v}}" hx-put="/s?c&amp;{{v}}#d">', ["a=1&b=x+y"], ["a=1&amp;b=x+y", "a=1&amp;b=x+y"]],
  ],
  "text that only resembles it": [
    ['<a href="/s/{{v}}?q={{v}}&amp;{{v}}">', ["a%20b", "a%20b", "a=1"], ["a%2520b", "a%2520b", "a%3D1"]],
    ['<a hx-get="/s?a={{v}}&b={{v}}&c={{v}}">', ["5%", "%41", "%FF"], ["5%25", "%2541", "%25FF"]],
    ['<a hx-get="/s?next={{v}}&q={{v}}">', ["/a%20b", "a%20b c"], ["%2Fa%2520b", "a%2520b%20c"]],
    ['<a hx-get="/f/{{v}}/{{v}}">', ["a%20b?c", "%2E%2E"], ["a%2520b%3Fc", "%252E%252E"]],
    ['<a hx-get="/s?{{v}}=1&q={{v}}#&amp;{{v}}">', ["a=1"], ["a%3D1", "a%3D1", "a%3D1"]],
    ['<img data-src="data:image/svg+xml,<svg>{{v}}</svg>">', ["%3Cg%3E"], ["%253Cg%253E"]],
  ],
  "data URLs": [
    ['<a href="data:{{v}};base64,{{v}}">', ["text/csv", "a+/="], ["text/csv", "a+/="]],
    ['<a href="data:{{v}},{{v}}">', ["text/csv;charset=utf-8", "a#,"], ["text/csv;charset=utf-8", "a%23%2C"]],
    ['<img src="{{v}}">', ["data:image/svg+xml;base64,AA=="], ["data:image/svg+xml;base64,AA=="]],
    ['<a href="{{v}}">', ["data:image/svg+xml;base64,AA=="], [BLOCKED]],
    ['<img src="data:image/svg+xml,{{v}}">', ["<svg>#"], ["%3Csvg%3E%23"]],
    ['<img src="data:image/svg+xml,{{v}}">', ["%3Csvg%3E"], ["%3Csvg%3E"]],
    ['<img src="data:image/svg+xml,<svg><text>{{v}}</text></svg>">', ["<#"], ["%26lt%3B%23"]],
  ],
  "JSON in an attribute": [
    [`<p data-a='{"a": "{{v}}"}'>`, ['"\\\n'], ["\\&quot;\\\\\\n"]],
    ['<p data-a="{&quot;a&quot;: &quot;{{v}}&quot;}">', ['"'], ["\\&quot;"]],
    [`<p data-a='{"a": {{v}}, "b": {{v}}, "c": {{v}}}'>`, [false, null, [1]], ["false", "null", "[1]"]],
    [`<p data-a='{"a": {{v}}, "b": {{v}}}'>`, ["1, 2", "[1]"], ["&quot;1, 2&quot;", "[1]"]],
    [`<p data-a='{"a": [{{v}}]{{v}}}'>`, ["1,2", false], ["1,2", ""]],
    [`<p title='["{{v}}"] by {{v}}' data-a='{"a": {{v}} }'>`, ["a", "b", 10n], ["a", "b", "10"]],
    [`<p data-a='{"a": -{{v}} }'>`, [7], ["7"]],
    [`<p data-a='[1, "{{v}}"]'>`, ['"'], ["\\&quot;"]],
    ['<p data-a="{{v}}" hx-vals="{{v}}" x-data="{{v}}">', [{ a: 1 }], Array(3).fill("{&quot;a&quot;:1}")],
    ['<p hx-vals="{{v}}">', ['{"a":1}'], ["{&quot;a&quot;:1}"]],
    [`<p title="[{{v}}] {a: {{v}}}" alt='{"a": 1} {{v}}'>`, ["\\"], ["\\", "\\", "\\"]],
  ],
  "code in an attribute": [
    [`<p hx-vals='js:{who: "{{v}}"}'>`, ['"+f()'], ["\\u0022\\u002bf\\u0028\\u0029"]],
    ['<p ng-click="f({{v}}, {{v}})">', [7, "{{a}}"], ["7", "&quot;\\u007b\\u007ba\\u007d\\u007d&quot;"]],
    [`<p data-on-click="$a = '{{v}}'" data-on-text="'{{v}}'">`, ["$b"], ["\\u0024b", "$b"]],
    [`<p data-on-click="f('{{v}}', {{v}})">`, ["a.value"], ["a\\u002evalue", "&quot;a\\u002evalue&quot;"]],
    [`<p data-on-pick="f('{{v}}')" data-on-call="{{v}}">`, ["O'B"], ["O\\u0027B", "O&#39;B"]],
    [`<p hx-trigger="every {{v}}[{{v}}]">`, ["from:", "f()"], ["from:", "&quot;f\\u0028\\u0029&quot;"]],
    [`<p data-bind="text: '{{v}}'">`, ["'"], ["\\u0027"]],
    [`<p hx-trigger="every {{v}}s, keyup[key=='{{v}}'] from:#{{v}}">`, [2, "]", "a"], ["2", "\\u005d", "a"]],
    [`<p hx-trigger="click from:[data-a='{{v}}']">`, ["a:b"], ["a:b"]],
    ['<p _="on click remove #row-{{v}}">', ["a1"], ["a1"]],
    ['<p data-script="{{v}}">', ["js/main.js"], ["js/main.js"]],
    ['<p data-script="{{v}}">', ["https://cdn.example/a.js?v=1"], ["https://cdn.example/a.js?v=1"]],
  ],
  "the end of a link": [
    ['<a href="list.cgi{{v}}" hx-get="/contacts{{v}}">', ["?all=1"], ["?all=1", "?all=1"]],
    ['<a href="help.html{{v}}" style="mask: url(/a.svg{{v}})">', ["#a"], ["#a", "#a"]],
    ['<a hx-get="/s?a=1{{v}}" hx-put="/s?a={{v}}">', ["&b=2"], ["&amp;b=2", "%26b%3D2"]],
    ['<a href="issue{{v}}" hx-delete="/files/{{v}}">', ["#1", "?all=1"], ["%231", "%3Fall%3D1"]],
    ['<a href="x{{v}}.html">', ["?a=1"], ["%3Fa%3D1"]],
    ['<a href="http://localhost{{v}}">', [":80/a b"], [":80/a%20b"]],
    ['<img srcset="/i/{{v}}, /i/{{v}}">', ["a b 1x", "c 2x"], ["a%20b 1x", "c 2x"]],
    ['<a data-url="/map/{{v}}">', ["{z}/{{a}}"], ["{z}/%7B{a}%7D"]],
  ],
  "a URL that runs no code": [
    ['<a data-url="{{v}}">', ["data:application/pdf;base64,AA=="], ["data:application/pdf;base64,AA=="]],
    ['<meta http-equiv="refresh" content="0; url={{v}}">', ["myapp://done"], ["myapp://done"]],
    ['<input data-url="{{v}}"><a data-url="{{v}}">', ["data:text/html,a", "data:*/*,<p>"], [BLOCKED, BLOCKED]],
    ['<script data-src="{{v}}"></script>', ["data:,f()"], [BLOCKED]],
  ],
  "url()": [
    ['<a href="/app{{v}}" hx-get="/s?{{v}}">', [url("/a%20b?c=1"), url("a&b")], ["/a%20b?c=1", "a&amp;b"]],
    ['<a href="{{v}}" data-next="{{v}}">', [url(" java\nscript:f()")], [BLOCKED, BLOCKED]],
    ["<script>location = {{v}}</script>", [url("javascript:f()")], [`"${BLOCKED}"`]],
    ['<a href="http://localhost{{v}}"><a href="//a.example{{v}}">', [":80", url(":80/a?b")], [":80", ":80/a?b"]],
    ['<a href="/wiki/{{v}}">', [url("JavaScript:_a_book")], ["JavaScript:_a_book"]],
    ['<a href="/a/{{v}}">', [url('"><b>')], ["&quot;&gt;&lt;b&gt;"]],
    ['<a href="https://a.example{{v}}">', [url("@evil.example")], ["/@evil.example"]],
    ['<a href="/{{v}}">', [url("\t\\/evil.example")], ["evil.example"]],
    ['<a href="https://{{v}}.a.example">', [url("evil.example/")], ["evil.example%2F"]],
    ['<img srcset="/i/{{v}} 2x">', [url("a b.png?w=1")], ["a%20b.png?w=1"]],
  ],
  "code()": [
    ['<li ng-repeat="x in {{v}}" x-model="a.{{v}}">', [code("items")], ["items", "items"]],
    ['<a onclick="{{v}}; f({{v}})">', [code('g("a") && b'), "c"], ["g(&quot;a&quot;) &amp;&amp; b", "&quot;c&quot;"]],
    ["<script>{{v}}</script>", [code('a < b && f("</script><!--")')], ['a < b && f("\\u003c/script>\\u003c!--")']],
    ["<script>{{v}}</script>", [[code("a();"), code("b();")]], ["a();b();"]],
    ["<script>f('{{v}}')</script>", [code("'")], ["\\u0027"]],
    ["<svg><script>{{v}}</script></svg>", [code("a<b")], ["a&lt;b"]],
    ["<style>{{v}}</style>", [code('a > b { content: "</style>" }')], ['a > b { content: "<\\/style>" }']],
    ['<p hx-trigger="{{v}}" _="{{v}}">', [code("click[a]"), code("on a f()")], ["click[a]", "on a f()"]],
    ['<script src="{{v}}/a.js"></script>', [code("https://cdn.example")], ["https://cdn.example"]],
    ["<h{{v}} {{v}}>", [code("2"), code("hidden")], ["2", "hidden"]],
    ['<a href="{{v}}">{{v}}', [code("javascript:f()"), code("<b>")], [BLOCKED, "&lt;b&gt;"]],
  ],
  "text that cannot be harmful code": [
    ['<p data-computed-total="{{v}}" data-signals="{{v}}">', ["12,50 €", "O'Neil"], ["12,50 €", "O&#39;Neil"]],
    ['<p data-computed-total="Total: {{v}} {{v}}">', ["-12,50", "$"], ["-12,50", "$"]],
    ['<p data-computed-total="$a + {{v}}">', ["b"], ["&quot;b&quot;"]],
    ['<p data-script="{{v}}"><p data-script="{{v}}">', ["app.js?v=3", "Linear B"], ["app.js?v=3", "Linear B"]],
    [`<p _="on click put 'It\\'s {{v}}' into my's a">`, ["a 'b'"], ["a \\&#39;b\\&#39;"]],
    ['<p x-ref="row-{{v}}" x-transition:enter="{{v}}">', ["a", "w-1/2"], ["a", "w-1/2"]],
  ],
  data: [
    ['<p data-a="{{v}}" data-b="{{v}}">', [["a", 1], []], ["[&quot;a&quot;,1]", "[]"]],
    [
      '<p data-a="x {{v}}" class="{{v}}" data-b="{{v}}">',
      [
        ["a ", "b"],
        ["a ", "b"],
        [html`a `, "b"],
      ],
      Array(3).fill("a b"),
    ],
    ['<script type="application/ld+json">{"a": "{{v}}"}</script>', [DAY], [DAY.toISOString()]],
    ['<time datetime="{{v}}"><meta content="{{v}}">', [DAY], [DAY.toISOString(), DAY.toISOString()]],
    ['<script type="text/template">{{v}}</script>', [{ a: "{<" }], ['{"a":"\\u007b\\u003c"}']],
    [
      '<p style="color: {{v}}; width: {{v}}">',
      ["var(--a, #fff)", "calc((9px + 1em)/2)"],
      ["var(--a, #fff)", "calc((9px + 1em)/2)"],
    ],
  ],
  "a name that nothing calls": [
    ['<input ng-model="{{v}}" data-ng-show="!errors.{{v}}.any">', ["user.name", "age"], ["user.name", "age"]],
    ['<input ng-model="rows[{{v}}].f_{{v}}">', [2, "qty"], ["2", "qty"]],
    ['<a data-on-click="{{v}}" data-on:load="{{v}}">', ["save"], ["save", "save"]],
    ['<p data-on-click="{{v}} = 1">', ["location"], ["&quot;location&quot;"]],
    ['<input ng-model="form[{{v}}]" ng-if="a == {{v}}">', ["b"], ["&quot;b&quot;", "&quot;b&quot;"]],
  ],
  "a fragment": [
    ['<p data-tip="{{v}}">', [html`<b id="a">${"<"}</b>`], ["&lt;b id=&quot;a&quot;&gt;&amp;lt;&lt;/b&gt;"]],
    ['<p data-tip="{{v}}">', [template("<b>{{.}}</b>")("<")], ["&lt;b&gt;&amp;lt;&lt;/b&gt;"]],
    ['<p title="{{v}}">', [[html`<hr>`, "<"]], ["&lt;hr&gt;&amp;lt;"]],
    ['<p title="{{v}}">', [html`"${"<"}" &amp; co`], ["&quot;&lt;&quot; &amp; co"]],
    ['<a href="{{v}}">', [template("/s?q={{.}}")("&")], ["/s?q=%26"]],
    ['<a onclick="{{v}}">', [html`if (a<b) f("c")`], ["if (a<b) f(&quot;c&quot;)"]],
    ["<textarea>{{v}}</textarea>", [html`<b>${"<"}</b>`], ["&lt;b&gt;&amp;lt;&lt;/b&gt;"]],
    ["<pre>{{v}}</pre>", [html`${"\na"}`], ["\n\na"]],
    [
      "<svg>{{v}}</svg>",
      [html`<title><a href="${"javascript:x"}"></a></title>`],
      [`<title><a href="${BLOCKED}"></a></title>`],
    ],
    ["<svg>{{v}}</svg>", [html`<title>${["a", "b"].values()}</title>`], ["<title>ab</title>"]],
    ["{{v}}{{v}}{{v}}", [html`<a href="`, "/a", html`"><b>`], ['<a href="', "/a", '"><b>']],
  ],
  "a script": [
    ["<script>{{v}}</script>", [[html`f(${"a"});`, false, html`f(${2});`]], ['f("a");f(2);']],
    ["<script>f()\n{{v}}\n{{v}}g({{v}})</script>", [[], false, []], ["", "", "[]"]],
    ["<script>a = b / {{v}}; // c\n{{v}}f()</script>", [null], ["null", ""]],
    ["<script>a = {{v}}</script>", [html`<b>${"'"}`], ['"\\u003cb\\u003e\\u0026#39;"']],
    ["<script>a = {{v}}</script>", [html`Hi <b>a</b>`], ['"Hi \\u003cb\\u003ea\\u003c\\u002fb\\u003e"']],
    ["<script>{{v}}</script>", [html`a = "<b>a</b>" + ${1};`], ['a = "<b>a</b>" + 1;']],
    ["<script>a = '{{v}}'</script>", [html`<b id='a'>`], ["\\u003cb id\\u003d\\u0027a\\u0027\\u003e"]],
    ["<script><!-- '<script></script>';\na = {{v}}</script>{{v}}", ["<"], ['"\\u003c"', "&lt;"]],
    ['<script type="application/ld+json">{"a": "x{{v}}"}</script>', ['"<'], ["\\u0022\\u003c"]],
    ['<script type="text/plain">a = {{v}}</script>', ["a"], ['"a"']],
    [
      '<script type="text/template"><a href="{{v}}">{{v}}</a></script>',
      ["javascript:{<"],
      [BLOCKED, "javascript:&#123;&lt;"],
    ],
    ["<script type=text/html>{{v}}</script>", [[html`<li>${"{"}`, html`<li>`]], ["<li>&#123;<li>"]],
  ],
  "a boolean": [
    ['<p aria-pressed="{{v}}" aria-expanded="{{v}}">', [true, false], ["true", "false"]],
    ['<p draggable="{{v}}" data-open="{{v}}" hx-push-url="{{v}}">', [false], ["false", "false", "false"]],
    ['<option value="{{v}}"><input type="radio" value="{{v}}">', [false], ["false", "false"]],
    ['<input value="{{v}}" type="hidden">', [false], ["false"]],
    ['<p onclick="f({{v}}, {{v}})" x-data="{open: {{v}} }">', [true, false], ["true", "false", "false"]],
    ['<a href="/s?done={{v}}">', [false], ["false"]],
  ],
  "text after a mark": [
    ["<p>R&{{v}} &#{{v}};", ["copy", 9733], ["&#99;opy", "9733"]],
    ['<a href="?a=1&{{v}}=2">', ["copy"], ["copy"]],
    ["<textarea></{{v}}</textarea>", ["textarea "], ["&#116;extarea "]],
    ["<xmp>{{v}}</xmp>", ["a < b & c"], ["a < b & c"]],
  ],
};

describe.each(RENDERERS)("%s", (_name, render) => {
  describe.each(Object.entries(WRITTEN))("writes %s", (_kind, rows) => {
    test.each(rows)("%s", (source, values, written) => {
      const places = written.values();
      expect(String(render(source, ...values))).toBe(source.replaceAll("{{v}}", () => places.next().value));
    });
  });

  test.each(["text/html", `a/${"b".repeat(600)}+xml`])("blocks data URL %# whose type a value made a program", (type) =>
    expect(String(render('<iframe src="data:{{v}},{{v}}">', type, "a"))).toBe(`<iframe src="${BLOCKED}">`),
  );

  test("blocks a data URL whose type is in url()", () =>
    expect(String(render('<a href="data:{{v}}">', url("text/html,a")))).toBe(`<a href="${BLOCKED}">`));

  test("leaves out an attribute that would be on whatever its value", () =>
    expect(String(render('<input checked="{{v}}" disabled="{{v}}" hidden="{{v}}" id="a">', false, true, null))).toBe(
      '<input  disabled="true"  id="a">',
    ));

  test("keeps an empty value from turning a path into a host", () =>
    expect(String(render('<a href="/{{v}}/a"><meta content="0;url=/{{v}}/a">', ""))).toBe(
      '<a href="/.//a"><meta content="0;url=/.//a">',
    ));

  test("writes srcdoc as a document", () =>
    expect(String(render(`<iframe srcdoc="<a href='{{v}}'>">`, "javascript:x"))).toBe(
      `<iframe srcdoc="&lt;a href=&#39;${BLOCKED}&#39;&gt;">`,
    ));

  test.each([
    ['<p hx-vals="{{v}}">', "js:{a: f()}", "as code"],
    ['<p ng-click="{{v}}">', "f()", "as code"],
    ['<p ng-click="a.{{v}}()">', "f", "as code"],
    ['<p ng-if="a.{{v}}()">', "f", "as code"],
    ['<p ng-if="{{v}}">', "f()", "as code"],
    ['<p data-on-click="a.{{v}}.b = 1">', "c", "as code"],
    ['<p ng-include="{{v}}">', "comment", "as code"],
    ['<input ng-model="a.{{v}}">', "__proto__.admin", "as code"],
    ['<input ng-model="a.con{{v}}.name">', "structor", "as code"],
    [`<p hx-vals='{"a": 1, {{v}} }'>`, '"admin": true', "as code"],
    ['<p hx-trigger="{{v}}">', "click[f()]", "hx-trigger"],
    ['<p data-script="{{v}}">', "js/./;f()", "event handler"],
    ['<p data-script="{{v}}">', "//a\ninit f()", "event handler"],
    ['<p data-script="{{v}}">', "/**/js/./;f()", "event handler"],
    ['<p data-script="{{v}} f()">', "init", "event handler"],
    ['<p data-script="on click call {{v}}">', "/a/.test(f())", "event handler"],
    ['<p data-script="{{v}}">', "on load call f()", "event handler"],
    [`<p _="on click log me's {{v}}">`, "a then f()", "event handler"],
    [`<p _="on click add [@a='{{v}}']">`, "] then f()", "event handler"],
    [`<p _="js a = /'/; {{v}} end">`, "f()", "event handler"],
    ['<p data-computed-a="{{v}}">', "f()", "as code"],
    ['<p data-computed-a="{{v}}">', "location=name", "as code"],
    ['<p data-computed-a="{{v}}">', "name+document.cookie", "as code"],
    ['<p data-on-click="{{v}} {{v}} = 1">', "location", "as code"],
    ['<p data-attr:src="{{v}}">', "name", "as code"],
    ['<p x-model="form.{{v}}">', "a", "code()"],
    ['<p @click="{{v}}">', "save", "code()"],
    [`<p x-html="'<b>{{v}}</b>'">`, "a", "x-text"],
    ['<p v-html="{{v}}">', ["a"], "v-text"],
    ['<p data-signals:name="{{v}}">', "Ada", "as code"],
    ['<p style="color: {{v}}">', "url(//a.example)", "code()"],
    ['<p style="color: {{v}}">', "var(--a, image-set(a))", "in a style"],
    ['<p style="color: {{v}}">', "var(--a", "in a style"],
    ['<p style="color: {{v}}">', "a) calc(1", "in a style"],
    ['<p style="color: {{v}}">', "calc(1 /* a)", "in a style"],
    ['<script src="{{v}}"></script>', url("//evil.example/a.js"), "host"],
    ["<h{{v}}>", code("1 onclick=f()"), "tag name"],
    ['<meta http-equiv="refresh" content="{{v}}; url=/a">', "0; url=//evil.example", "delay"],
    ['<img srcset="a.png {{v}}w">', "1w, //evil.example 2", "size"],
    ['<a href="data:image/svg+xml,{{v}}">', "<svg>", "runs as code"],
    ['<a href="java&#115;cript:{{v}}">', "f()", "runs as code"],
    ['<script src="https://{{v}}/a.js"></script>', "evil.example", "host"],
    ['<script src="data:,a?{{v}}"></script>', "f()", "host"],
    ['<style>@import url("{{v}}");</style>', "//evil.example", "in a style"],
    ["<script>a = [{{v}}]</script>", [html`1,`], "list of fragments"],
    ["<script>{{v}}</script>", [html`f();`, "g()"], "mixes"],
    ['<script type="text/template">{{v}}</script>', html`<script></script>`, "inside a script"],
    ['<script type="text/template"><%= {{v}} %></script>', "f()", "browser's template"],
    ["<xmp>{{v}}</xmp>", "</xmp>", "no escapes"],
  ])("refuses %s", (source, value, advice) => {
    expect(() => render(source, value)).toThrow(advice);
    expect(() => render(source, value)).not.toThrow("raw");
  });
});

test("a condition that fails leaves nothing in the tag, and is a word in Mustache", () => {
  const off = false;
  expect(String(html`<input class="${off && "a"}" value="${off}" aria-label="${off}" data-a="b${off}">${true}`)).toBe(
    '<input class="" value="" aria-label="" data-a="b">',
  );
  expect(String(template('<p title="{{a}}" class="{{b}}" {{a}}>{{a}} {{b}}')({ a: false, b: true }))).toBe(
    '<p title="false" class="true" >false true',
  );
});

test("raw markup in an attribute is written as it is", () =>
  expect(String(html`<p title="${raw('a" id="b')}">`)).toBe('<p title="a" id="b">'));

test.each([
  [html`<input pattern="\d{5}\.\w\b\$\-\\d">`, String.raw`<input pattern="\d{5}\.\w\b\$\-\d">`],
  [
    html`<style>a::after { content: "\f101\201C\00a0" }</style>`,
    String.raw`<style>a::after { content: "\f101\201C\00a0" }</style>`,
  ],
  [
    html`<script>a.split(/\s\/\n/, "\n", 'it\'s', "<\/script>");\n</script>`,
    `${String.raw`<script>a.split(/\s\/\n/, "\n", 'it\'s', "<\/script>");`}\n</script>`,
  ],
  [
    html`<a onclick="f('a\nb', /[\x00]/)" title="it's\n">`,
    `${String.raw`<a onclick="f('a\nb', /[\x00]/)"`} title="it's\n">`,
  ],
  [html`<script>go()<\/script><p>${"<"}<\/p><br \/>`, "<script>go()</script><p>&lt;</p><br />"],
  [html`<script><!--\n//--><\/script><style>a{}<\/style>${"<"}`, "<script><!--\n//--></script><style>a{}</style>&lt;"],
  [html`<script type="text/html">it's<\/script>${"<"}`, `<script type="text/html">it's</script>&lt;`],
  [html`<script>/\$\{2\}/</script>`, String.raw`<script>/\$\{2\}/</script>`],
  [html`<script>/* <\/script> */</script>`, String.raw`<script>/* <\/script> */</script>`],
  [html`<style>.w-1\/2 {}</style>/a\/b/ \{\}`, String.raw`<style>.w-1\/2 {}</style>/a\/b/ \{\}`],
  [html`<script>a = \`\$\{b\}\`</script>`, "<script>a = `${b}`</script>"],
  [html`<script>\$(\'a\'); \`\${b}\`</script>`, "<script>$('a'); `${b}`</script>"],
  [html`C:\users\xavier\n\t\u00e9\u{1F642}\x41\$${5} it\'s \\`, "C:\\users\\xavier\n\té🙂A$5 it's \\"],
])("the tag keeps a backslash that is not JavaScript's: %s", (written, expected) =>
  expect(String(written)).toBe(expected),
);

test("an indented partial adds no spaces where they would be text", () => {
  const page = template(
    '<p title="a\nb">\n<textarea>\n{{text}}\n</textarea>\n<pre><b>\n{{#on}}\nx\n{{/on}}\n{{>end}}\n<p>\n',
    {
      layout: "<main>\n  {{> content}}\n</main>",
      partials: { end: "y\n</b></pre>\n" },
    },
  );
  expect(String(page({ text: "a\nb", on: true }))).toBe(
    '<main>\n  <p title="a\nb">\n  <textarea>\na\nb\n</textarea>\n  <pre><b>\nx\ny\n</b></pre>\n  <p>\n</main>',
  );
});
