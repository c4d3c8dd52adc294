import fc from "fast-check";

// Templates are strings with {{v}} for each value. An attribute's name says how its value is to be read back.
const V = "{{v}}";
const one = (...options: string[]) => fc.constantFrom(...options);
const join = (...parts) =>
  fc.tuple(...parts.map((part) => (typeof part === "string" ? fc.constant(part) : part))).map((all) => all.join(""));
const some = (part, maxLength = 3) => fc.array(part, { maxLength }).map((all) => all.join(""));
const rarely = (usual, rare) => fc.oneof({ arbitrary: usual, weight: 30 }, { arbitrary: rare, weight: 1 });

const words = one(V, V, V, "a", " ", "\n", "1 < 2", ">", '"', "'", "&amp;", `AT&${V} `, `&am${V} `, "--", "]]>");
const plainValue = some(
  one(V, V, "a", " ", ">", "<b>", "</script>", "</noscript>", "-->", "&quot;", `&${V} `, `</${V} `),
);
const quoted = (name, value) =>
  fc.tuple(name, one("=", " = ", "=\n"), one('"', "'"), value).map(([key, equals, quote, text]) => {
    return key + equals + quote + text.replaceAll(quote, quote === '"' ? "&quot;" : "&#39;") + quote;
  });

const attribute = rarely(
  fc.oneof(
    quoted(one("title", "TITLE", "class", "data-x", "a<b", 'a"b', "=x"), plainValue),
    quoted(
      one("href", "SRC", "xlink:href", "hx-get", "data-href"),
      one(V, `/page?q=${V}&r=${V}`, `/page/x${V}`, `x-${V}.html`),
    ),
    quoted(one("data-json", "hx-vals"), one(`{"a":"${V}"}`, `{"a\\"": ["x${V}", "${V}"]}`)),
    quoted(
      one("ng-click", "data-on-click", "onclick", "@click", ":title"),
      one(`got('${V}')`, `got("'", "${V}")`, `got(\`${V}\`)`),
    ),
    quoted(one("srcdoc"), one(`<p title="${V}">x${V}`, `<a href='${V}'>`, `<script>got(${V})</script>`)),
    one("checked", "x=y", "x=y/", "x=a'b", 'x=a"b', "x=<", "/", "color=red"),
  ),
  one(`x=${V}`, V, `onclick="${V}"`),
);
const attributes = join(some(join(one(" ", "\n", "\t", " /"), attribute), 2), one("", "", " "));
const element = (names, content) =>
  fc
    .tuple(names, attributes, content, one(">", ">", " >", "\n>", "/>", ' x=">">'), fc.boolean())
    .map(([name, list, inner, end, loud]) => `<${name}${list}>${inner}</${loud ? name.toUpperCase() : name}${end}`);

const statement = one(
  `got(${V});`,
  `got(${V}, ${V});`,
  `got('${V}', "</${V}", \`$${V}\`);`,
  `if (1) /'/.test(got("&${V}"));`,
  `/* ${V} */ // ${V}\n`,
  `got(\`a\${ ${V} }\`);`,
  "/* ' */",
  '// "\n',
  "/'/.test(1 / 2);",
  "\n<!--\n",
  "\n//-->\n",
  "'<script>';",
  `\n<!-- "\n'<script src="a.js"></script>';`,
  "'</scripty>';",
  "'<!-->';",
);
const comment = fc.oneof(
  join("<!--", some(one(V, " ", "-", "--", "!", ">", "<a href='", "<script>", "<!--")), one("-->", "--!>", " -->")),
  one("<!-->", "<!--->", "<!--!>'-->", "<!x '>", "<?x '?>", "</ '>", "</>", "<![CDATA[ ' ]]>"),
);
const lookalike = one(V, V, "<b>", "<a href='", "<!--", "</b>", "<script>", "\n", "&lt;", "</titlex>");

const { flow } = fc.letrec((tie) => {
  const children = (kind) => some(tie(kind));
  const depth = { maxDepth: 4, depthIdentifier: "tree" };
  return {
    flow: fc.oneof(
      depth,
      words,
      comment,
      join("<", one("img", "input", "br"), attributes, one(">", " />")),
      element(one("textarea"), some(lookalike)),
      join("<title>", some(lookalike), "</title>"),
      join("<title/>", some(words), "</title>"),
      element(one("script"), some(statement, 4)),
      join(
        one('<script type="text/template">', "<script type=text/x-handlebars>"),
        element(one("p", "a"), some(words)),
        "</script>",
      ),
      one(
        `<script type="application/ld+json">{"a": ${V}, "b": "x${V}"}</script>`,
        `<style>a::after { content: "<b ${V}" }</style>`,
      ),
      element(one("div", "span", "a", "pre", "listing", "template", "button"), children("flow")),
      element(one("noscript", "iframe", "noembed", "noframes"), children("flow")),
      rarely(join("<table><tr><td>", children("flow"), "</table>"), element(one("xmp"), some(lookalike))),
      join("<select><option", attributes, ">", some(words), "</select>"),
      element(one("svg"), children("svg")),
      element(one("math"), children("math")),
      join("<div><svg>", children("svg"), one("</div>", "<p></div>")),
    ),
    svg: fc.oneof(
      depth,
      words,
      comment,
      join("<", one("path", "script", "style", "svg"), attributes, " />"),
      one("<title/></title>"),
      join("<![CDATA[", some(one(V, V, "<a href='", ">", "]", "&amp;")), "]]>"),
      one(
        `<script>got(${V})</script>`,
        `<script><![CDATA[ got(1 <2, ${V}) ]]></script>`,
        `<script>got(&quot;'&quot;, ${V})</script>`,
      ),
      element(one("g", "a", "text", "textarea", "xmp", "iframe", "font"), children("svg")),
      element(one("foreignObject", "desc", "title"), children("flow")),
    ),
    math: fc.oneof(
      depth,
      words,
      element(one("mrow", "style", "title", "annotation-xml"), children("math")),
      element(one("mi", "mtext"), children("flow")),
      join('<annotation-xml encoding="text/html">', children("flow"), "</annotation-xml>"),
    ),
  };
});

export const templates = fc.array(flow, { minLength: 1, maxLength: 4 }).map((all) => all.join(""));

const MARKS = String.raw`< > " ' & \ / - -- --> --!> ]]> <!-- <script> </script> </textarea> </title> </style> </svg> <b>
  script noscript amp; lt; #60; p; javascript:got(1) data:text/html,x //a.example % %41 ? # + = ; , ) */ { } {{ $ é 🙂`;

export const awkward = fc
  .array(one(...MARKS.split(/\s+/), " ", "\n", "\r", "\t", "`", "${", "\u2028"), { minLength: 1, maxLength: 4 })
  .map((all) => all.join(""));
