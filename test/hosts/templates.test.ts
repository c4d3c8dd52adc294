import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { code, html, template, url } from "typed-cgi";
import { invoke } from "typed-cgi/testing";
import { afterAll, afterEach, beforeAll, describe, expect, test } from "vitest";
import { launchChromium } from "../support/chromium.js";
import { ROOT } from "../support/processes.mjs";
import { RENDERERS } from "../template/renderers.js";

const LIBRARIES = {
  "/htmx.js": "htmx.org/dist/htmx.js",
  "/alpine.js": "alpinejs/dist/cdn.js",
  "/vue.js": "vue/dist/vue.global.js",
};
const AWKWARD = [
  'a"+ran()+"',
  "'+ran()+'",
  '", "admin": "1',
  "\\",
  "\nran();//",
  '"><img src=x onerror=ran()>',
  "</script><script>ran()</script><!--<script>",
  "']||ran()||['",
  "`${ran()}` {{ran()}} &amp; %41 +?#, é🙂",
];

let browser;
let page;
let origin;
let markup = "";
const faults: string[] = [];

/** Serves the page under test at /, and answers any other request with what it asked for. */
const server = createServer((request, response) => {
  const url = new URL(request.url, origin);
  const library = LIBRARIES[url.pathname] && readFileSync(join(ROOT, "node_modules", LIBRARIES[url.pathname]));
  if (library) return response.writeHead(200, { "Cache-Control": "max-age=600" }).end(library);
  if (url.pathname === "/xml") return response.writeHead(200, { "Content-Type": "application/xml" }).end(markup);
  if (url.pathname === "/") return response.writeHead(200, { "Content-Type": "text/html; charset=utf-8" }).end(markup);
  response.writeHead(200, { "Content-Type": "text/plain" }).end("seen");
});

beforeAll(async () => {
  await once(server.listen(0, "127.0.0.1"), "listening");
  origin = `http://127.0.0.1:${server.address().port}`;
  browser = await launchChromium();
  page = await browser.newPage();
  await page.addInitScript("window.runs = 0; window.ran = () => { runs++ }");
  page.on("pageerror", (error) => faults.push(error.message));
});
afterEach(async () => {
  expect([faults.splice(0), await page.evaluate("runs")]).toEqual([[], 0]);
});
afterAll(async () => {
  await browser?.close();
  server.close();
});

async function show(...parts) {
  markup = `<!doctype html><script src="/htmx.js"></script><body>${parts.join("\n")}`;
  await page.goto(origin);
}

const each = (selector, read) =>
  page.$$eval(selector, (all, source) => all.map(new Function(`return ${source}`)()), String(read));

/** The URL of the request to /seen that an action causes. */
async function requestAfter(action) {
  const [request] = await Promise.all([page.waitForRequest(/\/seen/), action()]);
  await request.response();
  return { url: new URL(request.url()), headers: request.headers() };
}

const press = (index) => requestAfter(() => page.locator("button").nth(index).dispatchEvent("click"));

describe.each(RENDERERS)("%s", (_name, render) => {
  const forEachText = (source) => AWKWARD.map((text) => render(source, text));

  test("an attribute holds exactly the HTML of a fragment", async () => {
    const tips = forEachText("<b class=\"a\" title='{{v}}'>{{v}}</b>");
    await show(...tips.map((tip) => render(`<p data-tip="{{v}}" title='{{v}}'></p>`, tip)));
    expect(await each("p", (p) => [p.dataset.tip, p.title])).toEqual(tips.map((tip) => [`${tip}`, `${tip}`]));
    const shown = await each("p", (p) => {
      p.innerHTML = p.dataset.tip;
      return p.textContent;
    });
    expect(shown).toEqual(AWKWARD);
  });

  test.each([
    `hx-get="/seen" hx-vals='js:{who:"{{v}}"}'`,
    `hx-get="/seen" hx-vals="javascript: who: '{{v}}'"`,
    'hx-get="/seen" data-hx-vals="js:{who: {{v}} }"',
    `hx-get="/seen" hx-vals='{"who": "{{v}}"}'`,
    `hx-get="/seen" hx-vars="who:'{{v}}'"`,
    'hx-get="/seen?who={{v}}"',
  ])("htmx sends the text of %s", async (attributes) => {
    await show(...forEachText(`<button ${attributes}>go</button>`));
    for (const [index, text] of AWKWARD.entries()) {
      expect([...(await press(index)).url.searchParams]).toEqual([["who", text]]);
    }
  });

  test("htmx sends a text that its author has encoded, and a finished query", async () => {
    const texts = [...AWKWARD, "a%20b"];
    await show(
      ...texts.map((who) =>
        render(
          '<button hx-get="/seen/{{v}}?who={{v}}&{{v}}">go</button>',
          encodeURIComponent(who),
          encodeURIComponent(who),
          String(new URLSearchParams({ again: who })),
        ),
      ),
    );
    for (const [index, who] of texts.entries()) {
      const { url } = await press(index);
      expect(decodeURIComponent(url.pathname)).toBe(`/seen/${who}`);
      expect(Object.fromEntries(url.searchParams)).toEqual({ who, again: who });
    }
  });

  test("htmx sends a header, and an object", async () => {
    const text = '", "X-Admin": "1';
    await show(render(`<button hx-get="/seen" hx-headers='{"X-Who": "{{v}}"}' hx-vals="{{v}}">`, text, { text }));
    const { url, headers } = await press(0);
    expect([headers["x-who"], headers["x-admin"], url.searchParams.get("text")]).toEqual([text, undefined, text]);
  });

  test.each(["'{{v}}'", "{{v}}"])("an hx-trigger filter compares with %s", async (operand) => {
    await show(...forEachText(`<button hx-get="/seen" hx-trigger="pick[detail.who === ${operand}]">go</button>`));
    const fired = await page.evaluate((texts) => {
      const buttons = [...document.querySelectorAll("button")];
      let indexes = [];
      document.addEventListener("htmx:confirm", (event) => {
        event.preventDefault();
        indexes.push(buttons.indexOf(event.target));
      });
      return texts.map((who) => {
        indexes = [];
        for (const button of buttons) htmx.trigger(button, "pick", { who });
        return indexes;
      });
    }, AWKWARD);
    expect(fired).toEqual(AWKWARD.map((_, index) => [index]));
  });

  const TEXTS = [...AWKWARD, "7", "false", "", "a in b of c"];
  const forEveryText = (source) => TEXTS.map((text) => render(source, text));
  const clickAll = () => each("button", (button) => button.click());

  test.each(["onclick", "hx-on:click"])("%s gets the text, and so does a script's string", async (name) => {
    await show(
      "<script>seen = []</script>",
      ...forEveryText(`<button ${name}="seen.push([{{v}}, '{{v}}', \`{{v}}\`, ...this.more])"></button>
        <script>document.currentScript.previousElementSibling.more = ["{{v}}", '{{v}}']</script>`),
    );
    await clickAll();
    expect(await page.evaluate("seen")).toEqual(TEXTS.map((text) => Array(5).fill(text)));
  });

  test("Alpine gets the text", async () => {
    await show(
      '<script defer src="/alpine.js"></script>',
      ...forEveryText(`<p x-data="{ a: {{v}}, b: '{{v}}', c: null }" x-init="d = \`{{v}}\`; $el.dataset.d = d">
        <button @click="c = '{{v}}'" :title="{{v}}" x-bind:id="'{{v}}'"></button>
        <b x-text="a"></b><b x-text="b"></b><b x-text="c"></b><b x-text="{{v}}"></b>
        <template x-for="item in [{{v}}]"><b x-text="item"></b></template></p>`),
    );
    await clickAll();
    const seen = await each("p", (p) => [
      p.dataset.d,
      p.firstElementChild.title,
      p.firstElementChild.id,
      ...[...p.querySelectorAll("b")].map((b) => b.textContent),
    ]);
    expect(seen).toEqual(TEXTS.map((text) => Array(8).fill(text)));
  });

  const MOUNT = `<script src="/vue.js"></script>
    <script>Vue.createApp({ data: () => ({ seen: window.seen = [], items: [1, 2] }) }).mount("main")</script>`;

  test("Vue gets the text", async () => {
    const buttons = forEveryText(`<button v-for="item in [{{v}}]" v-if="'{{v}}' === {{v}}" :title="{{v}}"
      @click="seen.push([item, '{{v}}', $event.target.title, $event.target.textContent])" v-text="\`{{v}}\`"></button>`);
    await show("<main>", ...buttons, "</main>", MOUNT);
    await clickAll();
    expect(await page.evaluate("seen")).toEqual(TEXTS.map((text) => Array(4).fill(text)));
  });

  test.each([
    ["x", '<script defer src="/alpine.js"></script>'],
    ["v", MOUNT],
  ])("%s- attributes take data and code(), and no link that runs", async (x, start) => {
    await show(
      render(
        `<main x-data="{ items: [1, 2] }"><a ${x}-show="{{v}}" :title="typeof {{v}} + {{v}}.length + {{v}}.a"
          :href="{{v}}" ${x}-text="{{v}}"></a><a :href="'{{v}}'" ${x}-html="{{v}}"></a></main>`,
        ...[false, 7, [], { a: "!" }, "javascript:ran()", code('items.join("<")'), " javascript:ran()"],
        html`<b>${"<i>"}</b>`,
      ),
      start,
    );
    expect(await each("a", (a) => [a.style.display, a.title, a.href, a.textContent])).toEqual([
      ["none", "number0!", "about:invalid#blocked", "1<2"],
      ["", "", "about:invalid#blocked", "<i>"],
    ]);
  });

  test("htmx asks for a finished link", async () => {
    await show(render('<button hx-get="/seen{{v}}"></button><button hx-get="/seen{{v}}">', "?a=1", url("/b%20c?d=2")));
    expect([(await press(0)).url.href, (await press(1)).url.href]).toEqual([
      `${origin}/seen?a=1`,
      `${origin}/seen/b%20c?d=2`,
    ]);
  });

  test("expressions and JSON in attributes give the text back", async () => {
    await show(...forEachText(`<p ng-click="['{{v}}', {{v}}]" data-on-click='["{{v}}"]' data-a='{"a": "{{v}}"}'></p>`));
    const seen = await each("p", (p) => [
      ...new Function(`return ${p.getAttribute("ng-click")}`)(),
      ...new Function(`return ${p.dataset.onClick}`)(),
      JSON.parse(p.dataset.a).a,
    ]);
    expect(seen).toEqual(AWKWARD.map((text) => Array(4).fill(text)));
  });

  test.each([
    `<script><!--\ndocument.write('<script src="/htmx.js"></script>'); seen.push({{v}});\n--></script>`,
    "<svg><script>seen.push({{v}})</script></svg>",
    "<svg><script><![CDATA[ if (1 <2) seen.push({{v}}) ]]></script></svg>",
    '<iframe srcdoc="<script>parent.seen.push({{v}})</script>"></iframe>',
  ])("a script gets the text in %s", async (source) => {
    await show("<script>seen = []</script>", ...forEachText(source));
    expect((await page.evaluate("seen")).sort()).toEqual(AWKWARD.toSorted());
  });

  test("nothing runs from the line of a script's <!--", () =>
    show(
      ...forEachText(`<script><!-- document.write('<script src="/a.js"></script>'); var who = {{v}};\n--></script>`),
    ));

  test("a list of fragments in a script is code, and a script's template is HTML", async () => {
    await show(
      render("<script>seen = []; {{v}}</script>", forEachText("seen.push({{v}});")),
      render(
        '<script type="text/template" id="rows">{{v}}</script><ul></ul>',
        forEachText('<li title="{{v}}">{{v}}</li>'),
      ),
      '<script>document.querySelector("ul").innerHTML = rows.text</script>',
    );
    expect(await page.evaluate("seen")).toEqual(AWKWARD);
    expect(await each("li", (li) => [li.title, li.textContent])).toEqual(AWKWARD.map((text) => [text, text]));
  });

  test("links lead where they should", async () => {
    let link;
    await invoke((request) => (link = request.link("/my post", { page: 2 })));
    await show(
      render('<a href="https://example.com{{v}}"></a><a href="{{v}}{{v}}"></a>', link, "https://example.com", link),
      render('<a href="https://example.com{{v}}"></a>', "@evil.example"),
      render('<a href="report-{{v}}.html"></a><a href="{{v}}{{v}}"></a>', "Q#1", "/files/", "C# notes?.txt"),
      render('<a href="tel:{{v}}"></a>', "+4420"),
    );
    expect(link).toMatch(/\/my%20post\?page=2$/);
    expect(await each("a", (a) => a.href)).toEqual([
      `https://example.com${link}`,
      `https://example.com${link}`,
      "https://example.com/%40evil.example",
      `${origin}/report-Q%231.html`,
      `${origin}/files/C%23%20notes%3F.txt`,
      "tel:+4420",
    ]);
  });

  test.each([
    '<img srcset="/seen/{{v}}?q={{v}} 1x, /other 9x">',
    `<meta http-equiv="refresh" content="0; url='/seen/{{v}}?q={{v}}'">`,
    '<p style="background: url(/seen/{{v}}?q={{v}})">a</p>',
    '<a data-href="/seen/{{v}}?q={{v}}" id="a"></a><script>fetch(a.dataset.href)</script>',
    '<p hx-post="/seen/{{v}}?q={{v}}" hx-trigger="load"></p>',
  ])("the URL of %s is requested whole", async (source) => {
    const text = `C# (a), 'b' 2x?"&=%41`;
    const { url } = await requestAfter(() => show(render(source, text)));
    expect([decodeURIComponent(url.pathname), [...url.searchParams]]).toEqual([`/seen/${text}`, [["q", text]]]);
    if (source.startsWith("<meta")) await page.waitForURL(/seen/);
  });

  test("data URLs load", async () => {
    const svg = (content) => `<svg xmlns='http://www.w3.org/2000/svg' width='7' height='7'>${content}</svg>`;
    const drawn = svg("<rect fill='#f00'/>");
    await show(
      render('<a href="data:{{v}};base64,{{v}}"></a>', "text/csv", btoa("a,>>>???")),
      render(
        '<img src="data:image/svg+xml,{{v}}"><img src="data:image/svg+xml,{{v}}">',
        drawn,
        encodeURIComponent(drawn),
      ),
      render('<img src="data:image/svg+xml;base64,{{v}}">', btoa(drawn)),
      render('<img src="{{v}}">', `data:image/svg+xml;base64,${btoa(drawn)}`),
      ...forEachText(`<img src="data:image/svg+xml,${svg("<text id='{{v}}'>{{v}}</text>")}">`),
    );
    expect(await each("img", (image) => image.naturalWidth)).toEqual(Array(4 + AWKWARD.length).fill(7));
    const download = await page.$eval("a", async ({ href }) => {
      const response = await fetch(href);
      return [response.headers.get("content-type"), await response.text()];
    });
    expect(download).toEqual(["text/csv", "a,>>>???"]);
  });

  test("a style's string holds the text", async () => {
    const text = '"</style>\\;}a{';
    await show(render(`<style>p::after { content: "{{v}}" }</style><p style="font-family: '{{v}}'">`, text));
    const seen = await each("p", (p) => [getComputedStyle(p, "::after").content, p.style.fontFamily]);
    expect(seen).toEqual([[JSON.stringify(text), JSON.stringify(text)]]);
  });

  test("a toggle button says whether it is pressed", async () => {
    await show(
      render('<button aria-pressed="{{v}}">on</button><button aria-pressed="{{v}}">off</button>', true, false),
    );
    expect(await each("button", (button) => button.ariaPressed)).toEqual(["true", "false"]);
  });
});

test("text in an indented layout is the same after each save", async () => {
  const form = template("<textarea>\n{{text}}</textarea>\n<pre>\n{{text}}\n</pre>\n<textarea>{{text}}</textarea>\n", {
    layout: "<main>\n    {{> content}}\n</main>",
  });
  const text = "\n one\ntwo\n";
  await show(form({ text }));
  expect(await each("textarea, pre", (box) => box.value ?? box.textContent)).toEqual([text, `${text}\n`, text]);
});

test.each([
  ['<svg xmlns="http://www.w3.org/2000/svg" xmlns:l="http://www.w3.org/1999/xlink">', "", "l:href", "</svg>"],
  ['<html xmlns="http://www.w3.org/1999/xhtml"><body>', "", "href", "</body></html>"],
  ['<report xmlns:s="http://www.w3.org/2000/svg"><s:svg>', "s:", "href", "</s:svg></report>"],
])("text stays text in XML that starts %s", async (start, prefix, href, end) => {
  const source = `${start}<${prefix}script>seen = []</${prefix}script>{{#texts}}
    <${prefix}script>seen.push({{.}}, "{{.}}"); <![CDATA[ if (1 <2) seen.push('{{.}}', {{.}}) ]]></${prefix}script>
    <${prefix}a onclick="seen.push({{.}}, '{{.}}'); return false" ${href}="{{link}}">{{.}}</${prefix}a>{{/texts}}${end}`;
  markup = template(source, { type: "xml" })({ texts: AWKWARD, link: "javascript:ran()" }).body;
  await page.goto(`${origin}/xml`);
  const links = await page.evaluate(() =>
    [...document.getElementsByTagNameNS("*", "a")].map((a) => {
      a.dispatchEvent(new MouseEvent("click", { cancelable: true }));
      return [a.textContent, a.href.baseVal ?? a.href];
    }),
  );
  expect(links).toEqual(AWKWARD.map((text) => [text, "about:invalid#blocked"]));
  expect(await page.evaluate("seen")).toEqual([4, 2].flatMap((n) => AWKWARD.flatMap((text) => Array(n).fill(text))));
});

test("a pattern keeps its backslash", async () => {
  await show(...["12345", "ddddd"].map((code) => html`<input pattern="\d{5}" value="${code}">`));
  expect(await each("input", (input) => input.checkValidity())).toEqual([true, false]);
});
