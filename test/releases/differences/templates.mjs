export default [
  {
    reason: "unsafe",
    ifYouHave: "A value in SVG's or XHTML's code or links",
    advice: "[HTML's rules](templates.md) apply.",
    programs: {
      "template('<svg xmlns=\"http://www.w3.org/2000/svg\"><a href=\"{{link}}\"/></svg>', { type: 'xml' })({ link: 'javascript:alert(1)' })":
        '<svg xmlns="http://www.w3.org/2000/svg"><a href="about:invalid#blocked"/></svg>',
      "template('<svg xmlns=\"http://www.w3.org/2000/svg\"><script>show(\"{{v}}\")</script></svg>', { type: 'xml' })({ v: '\");alert(\"' })":
        '<svg xmlns="http://www.w3.org/2000/svg"><script>show("\\u0022\\u0029;alert\\u0028\\u0022")</script></svg>',
      "template(`<svg xmlns=\"http://www.w3.org/2000/svg\"><g onclick=\"show('{{v}}')\"/></svg>`, { type: 'xml' })({ v: \"');alert('\" })":
        '<svg xmlns="http://www.w3.org/2000/svg"><g onclick="show(\'\\u0027\\u0029\\u003balert\\u0028\\u0027\')"/></svg>',
      "template('<svg xmlns=\"http://www.w3.org/2000/svg\"><image href=\"/p/{{v}}\"/></svg>', { type: 'xml' })({ v: 'a.png?w=1' })":
        '<svg xmlns="http://www.w3.org/2000/svg"><image href="/p/a.png%3Fw%3D1"/></svg>',
      "template('<svg xmlns=\"http://www.w3.org/2000/svg\"><g style=\"{{v}}\"/></svg>', { type: 'xml' })({ v: 'fill: url(//evil.example)' })":
        "throws TypeError",
    },
  },
  {
    reason: "unsafe",
    ifYouHave: "A CSV cell such as `+{{v}}`",
    advice: "It gets a leading `'`, unless the value is a number or `code()`.",
    programs: {
      "template('+{{v}}\\n', { type: 'csv' })({ v: 'SUM(A1)' })": '"\'+SUM(A1)"\n',
      "template('@{{v}}\\n', { type: 'csv' })({ v: 'SUM(A1)' })": '"\'@SUM(A1)"\n',
    },
  },
  {
    reason: "wrong",
    ifYouHave: "An array, `Date` or `false` in a `data-` attribute or JavaScript",
    advice: "It is written as data.",
    programs: {
      "html`<b data-sizes=\"${[ 'S', 'M' ]}\">`": '<b data-sizes="[&quot;S&quot;,&quot;M&quot;]">',
      'html`<script type="application/ld+json">{"datePublished": "${2026-05-04T10:30:00.000Z}"}</script>`':
        '<script type="application/ld+json">{"datePublished": "2026-05-04T10:30:00.000Z"}</script>',
      'html`<time datetime="${2026-05-04T10:30:00.000Z}">`': '<time datetime="2026-05-04T10:30:00.000Z">',
      'html`<b data-sizes="${[]}">`': '<b data-sizes="[]">',
      'html`<b x-show="${false}">`': '<b x-show="false">',
      'html`<b ng-click="show(${[]})">`': '<b ng-click="show([])">',
      "html`<b onclick=\"show(${''})\">`": '<b onclick="show(&quot;&quot;)">',
    },
  },
  {
    reason: "wrong",
    ifYouHave: "`raw()` for a value in a handler, Alpine, Vue, a script's string or `var()`",
    advice: "Drop it.",
    programs: {
      'html`<script>greet("${"O\'Brien"}")</script>`': '<script>greet("O\\u0027Brien")</script>',
      "html`<script>// ${'note'}</script>`": "<script>// note</script>",
      'html`<button onclick="remove(${7})">`': '<button onclick="remove(7)">',
      'html`<button onclick="remove(\'${"it\'s"}\')">`': "<button onclick=\"remove('it\\u0027s')\">",
      'html`<button onclick="${html`remove(${7})`}">`': '<button onclick="remove(7)">',
      'html`<div x-data="{ n: ${7} }">`': '<div x-data="{ n: 7 }">',
      'html`<div :title="\'${"it\'s"}\'" @click="n = ${7}">`': '<div :title="\'it\\u0027s\'" @click="n = 7">',
      'html`<b .title="\'${"it\'s"}\'">`': "<b .title=\"'it\\u0027s'\">",
      "html`<b style=\"color: ${'var(--color)'}\">`": '<b style="color: var(--color)">',
      'html`<script>e = "\\u00e9"; t = \\`\\$\\{e\\}\\`</script>`': '<script>e = "\\u00e9"; t = `${e}`</script>',
    },
  },
  {
    reason: "disagree",
    ifYouHave: '`list.cgi${"?all=1"}`, an app\'s link in `data-href`, text in `data-script`, `<\\/script>`',
    advice: "They work again.",
    programs: {
      "html`<a href=\"list.cgi${'?all=1'}\">`": '<a href="list.cgi?all=1">',
      "html`<a href=\"guide.html${'#install'}\">`": '<a href="guide.html#install">',
      "html`<a href=\"${'cart.cgi?step'}2\">`": '<a href="cart.cgi?step2">',
      "html`<a href=\"${'faq.html#part'}-3\">`": '<a href="faq.html#part-3">',
      "html`<a href=\"http://localhost${':3000/cart'}\">`": '<a href="http://localhost:3000/cart">',
      "html`<a hx-get=\"/contacts${'?page=2'}\">`": '<a hx-get="/contacts?page=2">',
      "html`<a hx-get=\"/cart?step=2${'&gift=1'}\">`": '<a hx-get="/cart?step=2&amp;gift=1">',
      "html`<tr data-href=\"${'myapp://open'}\">`": '<tr data-href="myapp://open">',
      "html`<tr data-href=\"${'urn:isbn:0451450523'}\">`": '<tr data-href="urn:isbn:0451450523">',
      "html`<b data-url=\"/orders${'?page=3'}\">`": '<b data-url="/orders?page=3">',
      "html`<b data-url=\"/map/${'{z}/{x}.png'}\">`": '<b data-url="/map/{z}/{x}.png">',
      "html`<b data-map-url=\"${'https://map.example/'}${'{z}/{x}.png'}\">`":
        '<b data-map-url="https://map.example/{z}/{x}.png">',
      "html`<b data-url=\"${'data:application/pdf;base64,JVBERg=='}\">`":
        '<b data-url="data:application/pdf;base64,JVBERg==">',
      "html`<b data-export-url=\"${'data:text/csv,x%2Cy'}\">`": '<b data-export-url="data:text/csv,x%2Cy">',
      'html`<meta http-equiv="refresh" content="3; url=${\'myapp://paid?id=7\'}">`':
        '<meta http-equiv="refresh" content="3; url=myapp://paid?id=7">',
      "html`<img srcset=\"/p/${'s.jpg 1x'}, /p/${'l.jpg 2x'}\">`": '<img srcset="/p/s.jpg 1x, /p/l.jpg 2x">',
      "html`<script>go()<\\/script><p>${'1<2'}</p>`": "<script>go()</script><p>1&lt;2</p>",
      "html`<script>if (a) ${[]}.forEach(f)</script>`": "<script>if (a) [].forEach(f)</script>",
      'html`<script type="text/template">${{ n: 1 }}</script>`': '<script type="text/template">{"n":1}</script>',
      "html`<li ng-bind=\"${'order.total'}\">`": '<li ng-bind="order.total">',
      "html`<b data-signals=\"${'red amber'}\">`": '<b data-signals="red amber">',
      "html`<b data-computed=\"${'no'}\">`": '<b data-computed="no">',
      "html`<b data-computed-total=\"${'12,50 €'}\">`": '<b data-computed-total="12,50 €">',
      "html`<b data-script=\"${'app.js?v=3'}\">`": '<b data-script="app.js?v=3">',
      "html`<b data-script=\"${'Linear B'}\">`": '<b data-script="Linear B">',
      "html`<b _=\"on click put '${'All done'}' into me\">`": "<b _=\"on click put 'All done' into me\">",
      "html`<script>if (a) ${false}\n    go()</script>`": "<script>if (a) false\n    go()</script>",
      "html`<b data-computed-total=\"${'12,50'} €\">`": '<b data-computed-total="12,50 €">',
      "html`<b style=\"fill: url(${'#sky'}); clip-path: url(shapes.svg${'#star'})\">`":
        '<b style="fill: url(#sky); clip-path: url(shapes.svg#star)">',
      "html`<i>x<\\/i>`": "<i>x</i>",
      "html`<script>const cells = ${[ html`<i>1</i>`, html`two` ]};</script>`":
        '<script>const cells = ["\\u003ci\\u003e1\\u003c\\u002fi\\u003e","two"];</script>',
    },
  },
  {
    reason: "disagree",
    ifYouHave: "A finished or encoded link after other text",
    advice: "Wrap it in `url()`.",
    programs: {
      "html`<a href=\"report-${'Q#1'}.html\">`": '<a href="report-Q%231.html">',
      "html`<a href=\"invoice-${'May%2026'}.pdf\">`": '<a href="invoice-May%252026.pdf">',
      "html`<a href=\"${'/media/'}${'two%20words.png'}\">`": '<a href="/media/two%2520words.png">',
      "html`<a href=\"${'/media/'}${'two words.png'}\">`": '<a href="/media/two%20words.png">',
      "html`<a href=\"${'/shop/'}${'cart?step=2'}\">`": '<a href="/shop/cart%3Fstep%3D2">',
      "html`<a href=\"${'https://shop.example/'}${'help/faq.html#fees'}\">`":
        '<a href="https://shop.example/help/faq.html%23fees">',
      "html`<a href=\"${'../'}${'main.cgi?view=all'}\">`": '<a href="../main.cgi%3Fview%3Dall">',
      "html`<a href=\"${'https://shop.example'}${'/old stock/7?x=1'}\">`":
        '<a href="https://shop.example/old%20stock/7%3Fx%3D1">',
      "html`<a href=\"${'https://'}${'shop.example/cart?step=2'}\">`":
        '<a href="https://shop.example/cart%3Fstep%3D2">',
      "html`<img src=\"${'/logo'}${'@2x.png'}\">`": '<img src="/logo%402x.png">',
      "html`<img src=\"${'logos/a@2x'}.png\">`": '<img src="logos/a%402x.png">',
      "html`<img src=\"data:${'image/png'};base64,${'iVBOR+/w=='}\">`": '<img src="data:image/png;base64,iVBOR+/w==">',
      "html`<a href=\"https://${'shop.example'}${'/cart?step=2'}\">`": '<a href="https://shop.example/cart?step=2">',
      "html`<a href=\"https://shop.example${'@evil.example'}\">`": '<a href="https://shop.example/%40evil.example">',
      "html`<a href=\"https://mirror${'3'}\">`": '<a href="https://mirror/3">',
      "html`<a href=\"mailto:${'a+b@shop.example'}?subject=${'Order 7'}\">`":
        '<a href="mailto:a+b@shop.example?subject=Order%207">',
      "html`<a href=\"${'mailto:'}${'a@shop.example?subject=Order'}\">`":
        '<a href="mailto:a@shop.example%3Fsubject%3DOrder">',
      "html`<a href=\"tel:${'+44 20 7946 0000'}\">`": '<a href="tel:+44%2020%207946%200000">',
      "html`<a href=\"geo:${'51.5,0.1?z=9'}\">`": '<a href="geo:51.5,0.1%3Fz=9">',
      "html`<a href=\"sip:${'desk?subject=hi'}\">`": '<a href="sip:desk%3Fsubject=hi">',
      "html`<a hx-get=\"/shop${'/cart?step=2'}\">`": '<a hx-get="/shop/cart%3Fstep%3D2">',
      "html`<a hx-get=\"/cgi-bin/${'cart.cgi?step=2'}\">`": '<a hx-get="/cgi-bin/cart.cgi%3Fstep%3D2">',
      "html`<a hx-get=\"/cart?${'gift&step=2'}\">`": '<a hx-get="/cart?gift%26step%3D2">',
      "html`<a hx-get=\"${'/cart'}?${'step=2&note=a b'}\">`": '<a hx-get="/cart?step%3D2%26note%3Da%20b">',
      "html`<a hx-get=\"/find?q=${'c++ & more'}\">`": '<a hx-get="/find?q=c%2B%2B%20%26%20more">',
      "html`<b data-src=\"${'the archive'}: ${'box 4'}\">`": '<b data-src="the archive: box%204">',
      'html`<meta http-equiv="refresh" content="3; url=/shop${\'/cart?step=2\'}">`':
        '<meta http-equiv="refresh" content="3; url=/shop/cart%3Fstep%3D2">',
      "html`<img srcset=\"/p/${'s.jpg?w=400'} 400w\">`": '<img srcset="/p/s.jpg%3Fw%3D400 400w">',
      "html`<b style=\"background: url(/p/${'x+y,z.jpg'})\">`": '<b style="background: url(/p/x%2By%2Cz.jpg)">',
    },
  },
  {
    reason: "unsafe",
    ifYouHave: "A URL that can run code",
    advice: "It is blocked.",
    programs: {
      "html`<a hx-get=\"${'javascript:alert(1)'}\">`": '<a hx-get="about:invalid#blocked">',
      "html`<tr data-href=\"${'javascript:alert(1)'}\">`": '<tr data-href="about:invalid#blocked">',
      "html`<b data-url=\"${'data:text/html,<script>alert(1)</script>'}\">`": '<b data-url="about:invalid#blocked">',
      "html`<b data-src=\"${'data:image/svg+xml;base64,PHN2Zz4='}\">`": '<b data-src="about:invalid#blocked">',
      'html`<meta http-equiv="refresh" content="3; url=${\'javascript:alert(1)\'}">`':
        '<meta http-equiv="refresh" content="3; url=about:invalid#blocked">',
    },
  },
  {
    reason: "disagree",
    ifYouHave: "Code or escaped JSON as a value",
    advice: "Use `code()`, or pass the data.",
    programs: {
      'html`<script type="application/ld+json">{"name": "${\'A "B"\'}"}</script>`':
        '<script type="application/ld+json">{"name": "A \\u0022B\\u0022"}</script>',
      'html`<div x-data="${{ open: false }}">`': '<div x-data="{&quot;open&quot;:false}">',
      "html`<a ng-click=\"${'submit'}()\">`": "throws TypeError",
      "html`<li ng-repeat=\"x in ${'items'}\">`": '<li ng-repeat="x in &quot;items&quot;">',
      'html`<li ng-init="page=${3}; who=\'${"it\'s"}\'">`': "<li ng-init=\"page=3; who='it\\u0027s'\">",
      "html`<li ng-class=\"{late: ${'isLate'}}\">`": '<li ng-class="{late: &quot;isLate&quot;}">',
      "html`<li ng-if=\"${'total'} > 0\">`": '<li ng-if="&quot;total&quot; > 0">',
      "html`<input ng-pattern=\"${'/^[a-z]+$/'}\">`": "throws TypeError",
      "html`<b data-bind=\"text: ${'total'}\">`": '<b data-bind="text: &quot;total&quot;">',
      "html`<b hx-trigger=\"${'click[ctrlKey]'}\">`": "throws TypeError",
      "html`<b hx-vals=\"${'js:{y: scrollY}'}\">`": "throws TypeError",
      'html`<b hx-vals=\'{"q": "${\'say "hi"\'}"}\'>`': '<b hx-vals=\'{"q": "say \\&quot;hi\\&quot;"}\'>',
      'html`<b hx-vals=\'{"q": "${\'say \\\\"hi\\\\"\'}"}\'>`':
        '<b hx-vals=\'{"q": "say \\\\\\&quot;hi\\\\\\&quot;"}\'>',
      "html`<b hx-vals='{\"id\": 7, ${'\"n\":1'}}'>`": "throws TypeError",
      "html`<b data-sizes='[\"${'S\",\"M'}\"]'>`": "<b data-sizes='[\"S\\&quot;,\\&quot;M\"]'>",
      'html`<b data-config="${{ speed: 2 }}">`': '<b data-config="{&quot;speed&quot;:2}">',
      "html`<b data-config=\"{effect: ${'fade'}, done: ${'app.next'}}\">`":
        '<b data-config="{effect: &quot;fade&quot;, done: &quot;app.next&quot;}">',
      "html`<b title='[\"${'6\" nail'}\"] label'>`": "<b title='[\"6\\&quot; nail\"] label'>",
      "html`<input placeholder='{\"dir\": \"${'D:\\\\data'}\"}'>`": '<input placeholder=\'{"dir": "D:\\\\data"}\'>',
    },
  },
  {
    reason: "disagree",
    ifYouHave: '`${on && "x"}` as a whole `data-`, ARIA or query value; a boolean in Mustache',
    advice: 'It can be `false`. Write `on ? "x" : ""`.',
    programs: {
      'html`<b class="row ${true}" title="${true}">`': '<b class="row " title="true">',
      'html`<b data-open="${true}">`': '<b data-open="true">',
      'html`<b aria-pressed="${true}" aria-current="${true}">`': '<b aria-pressed="true" aria-current="true">',
      'html`<a href="/cart?gift=${true}&amp;n=1">`': '<a href="/cart?gift=true&amp;n=1">',
      'html`<input type="hidden" value="${true}"><option value="${true}">`':
        '<input type="hidden" value="true"><option value="true">',
      'html`<input disabled="${true}">`': '<input disabled="true">',
      'template(\'<p class="row {{v}}">{{v}}</p><input value="{{v}}"><a href="{{v}}">\')({ v: true })':
        '<p class="row true">true</p><input value="true"><a href="true">',
      'html`<b data-open="${false}">`': '<b data-open="false">',
      'html`<b aria-pressed="${false}" aria-current="${false}">`': '<b aria-pressed="false" aria-current="false">',
      'html`<a href="/cart?gift=${false}&amp;n=1">`': '<a href="/cart?gift=false&amp;n=1">',
      'html`<input type="hidden" value="${false}"><option value="${false}">`':
        '<input type="hidden" value="false"><option value="false">',
      'html`<input disabled="${false}">`': "<input >",
      'template(\'<p class="row {{v}}">{{v}}</p><input value="{{v}}"><a href="{{v}}">\')({ v: false })':
        '<p class="row false">false</p><input value="false"><a href="false">',
    },
  },
  {
    reason: "disagree",
    ifYouHave: "A needless backslash, as in `\\{`",
    advice: "It stays.",
    programs: {
      'html`<input pattern="\\d{5}">`': '<input pattern="\\d{5}">',
      'html`<input pattern="www\\.[a-z]+">`': '<input pattern="www\\.[a-z]+">',
      "html`<p>D:\\\\data, 5\\% \\- \\@ \\<i\\> \\{\\{ n \\}\\}</p>`":
        "<p>D:\\data, 5\\% \\- \\@ \\<i\\> \\{\\{ n \\}\\}</p>",
      "html`<p>one\\ntwo\\tthree\\vfour \\u00e9 \\x41</p>`": "<p>one\ntwo\tthree\\vfour é A</p>",
      'html`<script>box.innerHTML = "<i>x<\\/i>"; end = "<\\/script>"</script>`':
        '<script>box.innerHTML = "<i>x<\\/i>"; end = "<\\/script>"</script>',
      'html`<script>text.split("\\n"); /\\d+\\.\\d/.test(text)</script>`':
        '<script>text.split("\\n"); /\\d+\\.\\d/.test(text)</script>',
    },
  },
  {
    reason: "disagree",
    ifYouHave: "A fragment in an attribute, `<textarea>` or script; an indented partial in `<pre>`",
    advice: "Its text arrives exactly. Write a closing quote in the template.",
    programs: {
      "html`<script type=\"text/html\"><b>${'A & B'}</b></script>`":
        '<script type="text/html"><b>A &amp; B</b></script>',
      "html`<p>Q&${'A'} &${'lt'};</p>`": "<p>Q&&#65; &lt;</p>",
      "html`<b data-tip=\"${html`<i>${'R&D'}</i>`}\">`": '<b data-tip="&lt;i&gt;R&amp;amp;D&lt;/i&gt;">',
      'html`<b title="${html`<empty> &hellip; ${"it\'s"}`}">`': '<b title="&lt;empty&gt; &amp;hellip; it&amp;#39;s">',
      'html`<b class="row${html`" hidden="`}">`': '<b class="row&quot; hidden=&quot;">',
      "html`<textarea>${html`<i>R &amp; ${'D&'}</i>`}</textarea>`":
        "<textarea>&lt;i&gt;R &amp;amp; D&amp;amp;&lt;/i&gt;</textarea>",
      "html`<script>box.innerHTML = '${html`<i>new</i>`}'</script>`":
        "<script>box.innerHTML = '\\u003ci\\u003enew\\u003c\\u002fi\\u003e'</script>",
      'html`<script>box.innerHTML = \\`${html`<i id="n">new</i>`}\\`</script>`':
        "<script>box.innerHTML = `\\u003ci id\\u003d\\u0022n\\u0022\\u003enew\\u003c\\u002fi\\u003e`</script>",
      "html`<script>box.innerHTML = ${html`<i>${'R&D'}</i>`}</script>`":
        '<script>box.innerHTML = "\\u003ci\\u003eR\\u0026amp;D\\u003c\\u002fi\\u003e"</script>',
      "html`<script>${[ html`add(${1});`, html`add(${'b'});` ]}</script>`": '<script>add(1);add("b");</script>',
      "html`<xmp>${'<i>'}</xmp>`": "throws TypeError",
      "html`<b title=\"${template('<i>{{v}}</i>')({ v: 'R&D' })}\">`": '<b title="&lt;i&gt;R&amp;amp;D&lt;/i&gt;">',
      "template('<pre>\\n  {{>item}}\\n</pre>', { partials: { item: '1\\n2\\n' } })({})": "<pre>\n1\n2\n</pre>",
    },
  },
];
