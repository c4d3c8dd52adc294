import { inspect } from "node:util";

/** A use of the library that can be made again with each version, and that is named by how it is written. */
class Use {
  constructor(name, make) {
    Object.assign(this, { name, make });
  }
  [inspect.custom]() {
    return this.name;
  }
}
const shown = (value) =>
  value instanceof URL || value instanceof URLSearchParams
    ? `new ${value.constructor.name}('${value}')`
    : inspect(value, { breakLength: Infinity, compact: true, depth: 9 });
const made = (value, library) =>
  value instanceof Use ? value.make(library) : Array.isArray(value) ? value.map((item) => made(item, library)) : value;

const html = (strings, ...values) =>
  new Use(`html\`${String.raw(strings, ...values.map((value) => `\${${shown(value)}}`))}\``, (library) =>
    library.html(strings, ...made(values, library)),
  );
const raw = (markup) => new Use(`raw(${shown(markup)})`, (library) => library.raw(markup));
const mustache = (source, data, options) =>
  new Use(`template(${[source, options].filter(Boolean).map(shown).join(", ")})(${shown(data)})`, (library) => {
    const reply = library.template(source, options)(data);
    return "body" in reply ? reply.body : reply;
  });

const DAY = new Date("2026-05-04T10:30:00Z");
const TEXTS = ["Grace", `Fish & "chips" <b>'s`, "Zoë 東京 🙂", "", 0, 19.5, null, undefined, ["x", "<y>"]];
const LINKS = ["/shop/7?tab=a&b=c#top", "https://shop.example/a%20b", "mailto:a@shop.example", "javascript:alert(1)"];

const EVERYDAY = [
  ...TEXTS.flatMap((text) => [
    html`<h1>${text}</h1>`,
    html`<abbr title="See ${text}">`,
    html`<input value='${text}'>`,
    html`<title>${text}</title><textarea>${text}</textarea>`,
    html`<!-- ${text} -->`,
    html`<a href="/search?words=${text}&amp;n=1">`,
    html`<a href="/people/${text}/edit">`,
    html`<script>const name = ${text};</script>`,
    mustache(`<p title="{{v}}">{{v}}</p>`, { v: text }),
    mustache("<name a='{{v}}'>{{v}}</name>", { v: text }, { type: "xml" }),
    mustache(`{"v": {{v}}}`, { v: text }, { type: "json" }),
    mustache("{{v}},end\n", { v: text }, { type: "csv" }),
    mustache("Dear {{v}}", { v: text }, { type: "text" }),
  ]),
  ...LINKS.flatMap((link) => [
    html`<a href="${link}">`,
    html`<form action="${link}">`,
    html`<img src="${link}">`,
    html`<a hx-get="${link}">`,
    html`<tr data-href="${link}">`,
  ]),
];

const URLS = [
  html`<a href="list.cgi${"?all=1"}">`,
  html`<a href="guide.html${"#install"}">`,
  html`<a href="/shop${"?sort=price"}">`,
  html`<a href="/shop${""}">`,
  html`<a href="report-${"Q#1"}.html">`,
  html`<a href="invoice-${encodeURIComponent("May 26")}.pdf">`,
  html`<a href="${"/media/"}${encodeURIComponent("two words.png")}">`,
  html`<a href="${"/media/"}${"two words.png"}">`,
  html`<a href="${"/shop/"}${"cart?step=2"}">`,
  html`<a href="${"https://shop.example/"}${"help/faq.html#fees"}">`,
  html`<a href="${"../"}${"main.cgi?view=all"}">`,
  html`<a href="${"/cart"}${"?step=2"}${"&gift=1"}">`,
  html`<a href="${"https://shop.example"}${"/old stock/7?x=1"}">`,
  html`<a href="${"https://"}${"shop.example/cart?step=2"}">`,
  html`<a href="${["cart", "?step=2"]}">`,
  html`<a href="${"cart.cgi?"}step=2">`,
  html`<a href="${"cart.cgi?step"}2">`,
  html`<a href="${"faq.html#part"}-3">`,
  html`<a href="/find?${new URLSearchParams({ q: "a b", n: "2" })}">`,
  html`<a href="${new URL("https://shop.example/a?b=1&c=2")}">`,
  html`<a href="#${"part two"}">`,
  html`<img src="${"/logo"}${"@2x.png"}">`,
  html`<img src="${"logos/a@2x"}.png">`,
  html`<img src="data:${"image/png"};base64,${"iVBOR+/w=="}">`,
  html`<a href="https://${"shop.example"}${"/cart?step=2"}">`,
  html`<a href="https://shop.example${"/old stock"}">`,
  html`<a href="https://shop.example${"@evil.example"}">`,
  html`<a href="https://mirror${"3"}">`,
  html`<a href="https://shop${".co.example"}/cart">`,
  html`<a href="https://${"de"}${".shop.example"}/cart">`,
  html`<a href="http://localhost${":3000/cart"}">`,
  html`<a href="//${"shop.example"}${":3000"}/cart">`,
  html`<a href="${"https://shop.example"}${":3000"}${"/cart"}">`,
  html`<a href="${"https"}://${"shop.example/cart"}">`,
  html`<a href="${"java"}${"script:alert(1)"}">`,
  html`<a href="mailto:${"a+b@shop.example"}?subject=${"Order 7"}">`,
  html`<a href="${"mailto:"}${"a@shop.example?subject=Order"}">`,
  html`<a href="tel:${"+44 20 7946 0000"}">`,
  html`<a href="geo:${"51.5,0.1?z=9"}">`,
  html`<a href="sip:${"desk?subject=hi"}">`,
  html`<a href="${"myapp://open"}">`,
  html`<a hx-get="/contacts${"?page=2"}">`,
  html`<a hx-get="/shop${"/cart?step=2"}">`,
  html`<a hx-get="/cgi-bin/${"cart.cgi?step=2"}">`,
  html`<a hx-get="/cart?step=2${"&gift=1"}">`,
  html`<a hx-get="/cart?${"gift&step=2"}">`,
  html`<a hx-get="${"/cart"}?${"step=2&note=a b"}">`,
  html`<a hx-get="/find?q=${"c++ & more"}">`,
  html`<a hx-get="/find?q=${encodeURIComponent("c++ & more")}">`,
  html`<a hx-delete="/items/${7}">`,
  html`<tr data-href="${"myapp://open"}">`,
  html`<tr data-href="${"urn:isbn:0451450523"}">`,
  html`<b data-url="/orders${"?page=3"}">`,
  html`<b data-url="/map/${"{z}/{x}.png"}">`,
  html`<b data-map-url="${"https://map.example/"}${"{z}/{x}.png"}">`,
  html`<b data-url="${"data:application/pdf;base64,JVBERg=="}">`,
  html`<b data-url="${"data:text/html,<script>alert(1)</script>"}">`,
  html`<b data-export-url="${"data:text/csv,x%2Cy"}">`,
  html`<b data-src="${"data:image/svg+xml;base64,PHN2Zz4="}">`,
  html`<b data-src="${"the archive"}: ${"box 4"}">`,
  html`<b data-repo-url="git@code.example:${"team/site"}.git">`,
  html`<b data-repo-url="${"git@code.example"}:${"team/site.git"}">`,
  html`<meta http-equiv="refresh" content="3; url=${"myapp://paid?id=7"}">`,
  html`<meta http-equiv="refresh" content="3; url=${"javascript:alert(1)"}">`,
  html`<meta http-equiv="refresh" content="3; url=/shop${"/cart?step=2"}">`,
  html`<meta http-equiv="refresh" content="${3}; url=/in?to=${encodeURIComponent("/cart?step=2")}">`,
  html`<img srcset="${"s.jpg 1x, l.jpg 2x"}">`,
  html`<img srcset="${"s.jpg, l.jpg 2x"}">`,
  html`<img srcset="${["s.jpg 400w, ", "l.jpg 800w"]}">`,
  html`<img srcset="/p/${"s.jpg?w=400"} 400w">`,
  html`<img srcset="/p/${"s.jpg 1x"}, /p/${"l.jpg 2x"}">`,
  html`<img srcset="${"s.jpg"} ${"1x"}, ${"https://cdn.example/w_8,h_6/l.jpg"} 2x">`,
];

const CODE = [
  html`<script>go()<\/script><p>${"1<2"}</p>`,
  html`<script>if (a) ${[]}.forEach(f)</script>`,
  html`<script>const f = () => ${false}; new Map(${[]}); g(${null}, ${""}); typeof ${null}</script>`,
  html`<script>const order = ${{ note: "</script>\u2028", at: DAY }};</script>`,
  html`<script>greet("${"O'Brien"}")</script>`,
  html`<script>// ${"note"}</script>`,
  html`<script type="application/json">${{ a: [1, "<"] }}</script>`,
  html`<script type="application/ld+json">{"name": "${'A "B"'}"}</script>`,
  html`<script type="application/ld+json">{"datePublished": ${DAY}}</script>`,
  html`<script type="text/template">${{ n: 1 }}</script>`,
  html`<script type="text/html"><b>${"A & B"}</b></script>`,
  html`<svg><script>n = ${"a&b"}</script></svg>`,
  html`<button onclick="remove(${7})">`,
  html`<button onclick="remove('${"it's"}')">`,
  html`<button onclick="${raw("history.back()")}">`,
  html`<button onclick="${html`remove(${7})`}">`,
  html`<div x-data="{ n: ${7} }">`,
  html`<div x-data="${{ open: false }}">`,
  html`<div :title="'${"it's"}'" @click="n = ${7}">`,
  html`<a ng-click="${"submit"}()">`,
  html`<li ng-repeat="x in ${"items"}">`,
  html`<li ng-init="page=${"3"}">`,
  html`<li ng-init="page=${3}; who='${"it's"}'">`,
  html`<li ng-bind="${"order.total"}">`,
  html`<li ng-class="{late: ${"isLate"}}">`,
  html`<li ng-if="${"total"} > 0">`,
  html`<input ng-model="form.${"email"}">`,
  html`<input ng-pattern="${"/^[a-z]+$/"}">`,
  html`<b data-bind="text: ${"total"}">`,
  html`<b data-bind="${"price"}">`,
  html`<b data-signals="${"red amber"}">`,
  html`<b data-computed="${"no"}">`,
  html`<b data-computed-total="${"12,50 €"}">`,
  html`<b data-on-click="$n = ${7}">`,
  html`<b data-on-shelf="${"Top row"}" data-online="${"since May"}">`,
  html`<b data-onload="${"start"}" data-onchange="${"app.changed"}">`,
  html`<b data-script="${"app.js?v=3"}">`,
  html`<b data-script="${"Linear B"}">`,
  html`<b _="on click put '${"All done"}' into me">`,
  html`<b _="on click wait ${2}s">`,
  html`<b hx-trigger="every ${5}s">`,
  html`<b hx-trigger="${"click[ctrlKey]"}">`,
  html`<b hx-vals="${"js:{y: scrollY}"}">`,
  html`<b hx-vals="${JSON.stringify({ id: 7, q: 'a"b' })}">`,
  html`<b hx-vals='{"q": "${'say "hi"'}"}'>`,
  html`<b hx-vals='{"q": "${'say \\"hi\\"'}"}'>`,
  html`<b hx-vals='{"id": 7, ${'"n":1'}}'>`,
  html`<b hx-vals='{"id": ${7}}'>`,
  html`<b data-sizes='["${'S","M'}"]'>`,
  html`<b data-sizes="${["S", "M"]}">`,
  html`<b data-config="${{ speed: 2 }}">`,
  html`<b data-config="{effect: ${"fade"}, done: ${"app.next"}}">`,
  html`<b title='["${'6" nail'}"] label'>`,
  html`<script>if (a) ${false}
    go()</script>`,
  html`<script type="application/ld+json">{"datePublished": "${DAY}"}</script>`,
  html`<time datetime="${DAY}">`,
  html`<b data-sizes="${[]}">`,
  html`<b data-computed-total="${"12,50"} €">`,
  html`<b x-show="${false}">`,
  html`<b onclick="${false}">`,
  html`<b ng-click="show(${[]})">`,
  html`<b onclick="${"go()"}">`,
  html`<b onclick="show(${""})">`,
  html`<b data-offset='{"x": -${7}}'>`,
  html`<b .title="'${"it's"}'">`,
  html`<input placeholder='{"dir": "${"D:\\data"}"}'>`,
];

const STYLES = [
  html`<b style="color: ${"#08f"}; width: ${40}%">`,
  html`<b style="color: ${"rgb(0, 128, 255)"}">`,
  html`<b style="color: ${"var(--color)"}">`,
  html`<b style="color: ${"red; position: fixed"}">`,
  html`<b style="font-family: '${"Noto Serif"}'">`,
  html`<b style="background: url(/p/${"x%20y.jpg"})">`,
  html`<b style="background: url(/p/${"x+y,z.jpg"})">`,
  html`<b style="fill: url(${"#sky"}); clip-path: url(shapes.svg${"#star"})">`,
  html`<style>.bar { height: ${12}px }</style>`,
  html`<svg><style>.dot { fill: ${"#0a0"} }</style><title>${"R&D"}</title></svg>`,
];

const BOOLEANS = [true, false].flatMap((value) => [
  html`<p>${value}</p>`,
  html`<b class="row ${value}" title="${value}">`,
  html`<b data-open="${value}">`,
  html`<b aria-pressed="${value}" aria-current="${value}">`,
  html`<a href="/cart?gift=${value}&amp;n=1">`,
  html`<input type="hidden" value="${value}"><option value="${value}">`,
  html`<input disabled="${value}">`,
  html`<input ${value && html`checked`}>`,
  mustache(`<p class="row {{v}}">{{v}}</p><input value="{{v}}"><a href="{{v}}">`, { v: value }),
  mustache("{{v}}\n", { v: value }, { type: "csv" }),
]);

const BACKSLASHES = [
  html`<input pattern="\d{5}">`,
  html`<input pattern="www\.[a-z]+">`,
  html`<p>D:\\data, 5\% \- \@ \<i\> \{\{ n \}\}</p>`,
  html`<p>one\ntwo\tthree\vfour \u00e9 \x41</p>`,
  html`<i>x<\/i>`,
  html`<a onclick="say(\'hi\')">`,
  html`<a title=\"${"x"}\">`,
  html`<script>box.innerHTML = "<i>x<\/i>"; end = "<\/script>"</script>`,
  html`<script>text.split("\n"); /\d+\.\d/.test(text)</script>`,
  html`<script>e = "\u00e9"; t = \`\$\{e\}\`</script>`,
  html`<style>q::before { content: "\u00ab" }</style>`,
];

const FRAGMENTS = [
  html`<ul>${["a", "<b>"].map((item) => html`<li>${item}</li>`)}</ul>`,
  html`<p>${raw("<br>")}</p>`,
  html`<p>Q&${"A"} &${"lt"};</p>`,
  html`<b data-tip="${html`<i>${"R&D"}</i>`}">`,
  html`<b title="${html`1 &lt; ${"it's"}`}">`,
  html`<b title="${html`<empty> &hellip; ${"it's"}`}">`,
  html`<b class="row${html`" hidden="`}">`,
  html`<textarea>${html`<i>R &amp; ${"D&"}</i>`}</textarea>`,
  html`<script>${html`if (n <max) add(${2})`}</script>`,
  html`<script>box.innerHTML = '${html`<i>new</i>`}'</script>`,
  html`<script>box.innerHTML = \`${html`<i id="n">new</i>`}\`</script>`,
  html`<script>box.innerHTML = ${html`<i>${"R&D"}</i>`}</script>`,
  html`<script>const cells = ${[html`<i>1</i>`, html`two`]};</script>`,
  html`<script>${[html`add(${1});`, html`add(${"b"});`]}</script>`,
  html`<noscript><img src="/seen?page=${"our shop"}"></noscript>`,
  html`<iframe src="/map"><a href="${"/map"}">${"Map"}</a></iframe>`,
  html`<iframe srcdoc="${"<i>text</i>"}">`,
  html`<iframe srcdoc="${raw('<i id="n">R&amp;D</i>')}">`,
  html`<iframe srcdoc="${html`<a href="${"/map"}">${"R&D"}</a>`}">`,
  html`<xmp>${"<i>"}</xmp>`,
  html`<b title=${"x"}>`,
  html`<${"b"}>`,
  html`<b title="${mustache("<i>{{v}}</i>", { v: "R&D" })}">`,
];

const [XML, CSV] = [{ type: "xml" }, { type: "csv" }];
const SVG = '<svg xmlns="http://www.w3.org/2000/svg">';
const MUSTACHE = [
  mustache("{{#rows}}<li>{{n}}{{/rows}}{{^none}}-{{/none}}{{! no }}", { rows: [{ n: 1 }, { n: "<" }], none: [] }),
  mustache("{{#rows}}{{shop.name}}{{/rows}}", { shop: { name: "Corner" }, rows: [{ shop: 3 }, {}] }),
  mustache("{{x.y}}", { "x.y": "whole" }),
  mustache("{{missing}}", {}, { strict: true }),
  mustache("<p>{{v}}</p>", { v: "&" }, { layout: "<main>{{> content}}</main>" }),
  mustache("<ol>\n  {{>item}}\n</ol>", {}, { partials: { item: "<li>1\n<li>2\n" } }),
  mustache("<pre>\n  {{>item}}\n</pre>", {}, { partials: { item: "1\n2\n" } }),
  mustache(`<a title="{{{v}}}" href="{{{link}}}">{{{v}}}</a>`, { v: "R&amp;D", link: "cart?n=1" }),
  mustache("{{=<% %>=}}<% v %> {{v}}", { v: "<" }),
  mustache(
    "<rss><link>{{link}}</link><description><![CDATA[{{v}}]]></description></rss>",
    { link: LINKS[0], v: "a]]>" },
    XML,
  ),
  mustache(
    '<feed><link href="{{link}}"/><title>{{v}}</title></feed>',
    { link: "tag:shop.example,2026:7", v: "R&D" },
    XML,
  ),
  mustache("<urlset><url><loc>https://shop.example/{{v}}</loc></url></urlset>", { v: "a b?c&d" }, XML),
  mustache(`${SVG}<text x="{{n}}" fill="{{color}}">{{v}}</text></svg>`, { n: 4, color: "#0a0", v: "R&D" }, XML),
  mustache(`${SVG}<a href="{{link}}"/></svg>`, { link: LINKS[3] }, XML),
  mustache(`${SVG}<script>show("{{v}}")</script></svg>`, { v: '");alert("' }, XML),
  mustache(`${SVG}<g onclick="show('{{v}}')"/></svg>`, { v: "');alert('" }, XML),
  mustache(`${SVG}<image href="/p/{{v}}"/></svg>`, { v: "a.png?w=1" }, XML),
  mustache(`${SVG}<g style="{{v}}"/></svg>`, { v: "fill: url(//evil.example)" }, XML),
  mustache(`${SVG}<polygon points="{{v}}" data-at="{{at}}"/></svg>`, { v: [0, 1, 2], at: DAY }, XML),
  mustache(
    '<feed><content><a xmlns="http://www.w3.org/1999/xhtml" href="/p/{{v}}">{{v}}</a></content></feed>',
    { v: "a%20b?c" },
    XML,
  ),
  mustache("=A{{n}}*2,{{n}} {{v}}\n", { n: 3, v: "kg" }, CSV),
  mustache(`{"note": "For {{v}}", "at": {{at}}}`, { v: '"\n', at: DAY }, { type: "json" }),
  mustache("{{a}},{{b}},{{c}},{{d}}\n", { a: "=1+1", b: -3, c: "-3", d: "two\nlines" }, CSV),
  mustache('"{{a}} {{b}}";{{b}}\n', { a: 'say "x"', b: "a;b" }, CSV),
  mustache("+{{v}}\n", { v: "SUM(A1)" }, CSV),
  mustache("@{{v}}\n", { v: "SUM(A1)" }, CSV),
  mustache("{{v}}\n", { v: "é" }, { ...CSV, bom: true }),
];

const ALL = [EVERYDAY, URLS, CODE, STYLES, BOOLEANS, BACKSLASHES, FRAGMENTS, MUSTACHE];
export default ALL.flat().map(({ name, make }) => [name, make]);
