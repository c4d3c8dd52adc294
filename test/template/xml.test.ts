import { code, template, url } from "typed-cgi";
import { expect, test } from "vitest";

const BLOCKED = "about:invalid#blocked";
const SVG = 'xmlns="http://www.w3.org/2000/svg"';
const XHTML = 'xmlns="http://www.w3.org/1999/xhtml"';
const render = (source, v) => template(source, { type: "xml" })({ v }).body;

/** Each row is a template, its value, and what takes the place of that value. */
test.each([
  [`<svg ${SVG}><a href="{{v}}"/><a xl:href='{{v}}'/></svg>`, "javascript:f()", BLOCKED],
  [`<svg ${SVG}><image href="/i/{{v}}"/></svg>`, "a b#", "a%20b%23"],
  [`<svg ${SVG}><image href="/i/{{v}}"/></svg>`, url("a?b&c"), "a?b&amp;c"],
  [`<svg onload="f('{{v}}')" ${SVG}><script>f("{{v}}")</script></svg>`, `'"`, "\\u0027\\u0022"],
  [`<svg ${SVG}><script><![CDATA[ if (a <b) f("</script>", {{v}}) ]]></script></svg>`, [1, false], "[1,false]"],
  [`<svg ${SVG}><script>{{v}}</script></svg>`, code("a<b"), "a&lt;b"],
  [`<svg ${SVG}><style>a { fill: {{v}} }</style><g style="fill: {{v}}"/></svg>`, "var(--a)", "var(--a)"],
  [`<svg ${SVG}><polygon points="{{v}}"/><text>{{v}}</text></svg>`, [1, 2, false], "1,2,false"],
  [`<svg ${SVG}><script/><text id="{{v}}">{{v}}</text></svg>`, "<\n\x01", "&lt;&#10;\ufffd"],
  [`<svg ${SVG}><animate values="{{v}}"/></svg>`, "0; #fff;1", "0; #fff;1"],
  [`<svg ${SVG}><{{v}}/></svg>`, code("rect"), "rect"],
  ['<s:svg xmlns:s="http://www.w3.org/2000/svg"><s:script>f({{v}})</s:script></s:svg>', "a", '"a"'],
  ['<!DOCTYPE svg [<!ENTITY ns "a">]><svg xmlns="&ns;"><script>f({{v}})</script></svg>', "a", '"a"'],
  [`<report><p ${XHTML}><a href="{{v}}"/></p></report>`, "javascript:f()", BLOCKED],
  [`<report><svg ${SVG}/><script onhold="{{v}}">{{v}}</script></report>`, "a (b)", "a (b)"],
  [`<svg ${SVG}><metadata><job xmlns="urn:a" onhold="{{v}}"/></metadata></svg>`, "a (b)", "a (b)"],
  [`<feed><link href="{{v}}"/><div ${XHTML}><a href="/{{v}}" style="{{v}}"/></div></feed>`, "tag:a%20b;", "tag:a%20b;"],
  [`<feed><div ${XHTML}><a href="{{v}}"/></div></feed>`, "javascript:f()", BLOCKED],
  [
    '<urlset xmlns:x="http://www.w3.org/1999/xhtml"><x:link href="https://a.example/{{v}}"/></urlset>',
    "a%20b?c",
    "a%20b?c",
  ],
  ["<rss><description><![CDATA[<svg onload='{{v}}'/>]]></description></rss>", "a", "]]>a<![CDATA["],
])("%s", (source, value, written) => expect(render(source, value)).toBe(source.replaceAll("{{v}}", () => written)));

test.each([
  [`<svg ${SVG}><g onclick="{{v}}"/></svg>`, "as code"],
  [`<svg ${SVG}><set attributeName="href" to="{{v}}"/></svg>`, "in a style"],
  [`<svg ${SVG}><script href="{{v}}"/></svg>`, "host"],
  [`<svg ${SVG}><{{v}}/></svg>`, "as a name"],
  [`<svg ${SVG}><g {{v}}="a"/></svg>`, "as a name"],
  [`<svg ${SVG}><script>a = "<b/>" + {{v}}</script></svg>`, "CDATA"],
])("refuses %s", (source, advice) => expect(() => render(source, "javascript:f()")).toThrow(advice));
