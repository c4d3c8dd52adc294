export default [
  {
    reason: "disagree",
    ifYouHave: "A template written for the first release",
    advice: "Values are [escaped for their place](templates.md).",
    programs: {
      "html`<a hx-get=\"${'javascript:alert(1)'}\">`": '<a hx-get="about:invalid#blocked">',
      "html`<tr data-href=\"${'javascript:alert(1)'}\">`": '<tr data-href="about:invalid#blocked">',
      "html`<a href=\"list.cgi${'?all=1'}\">`": '<a href="list.cgi%3Fall%3D1">',
      "html`<a href=\"guide.html${'#install'}\">`": '<a href="guide.html%23install">',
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
      "html`<a href=\"${'cart.cgi?step'}2\">`": '<a href="cart.cgi%3Fstep2">',
      "html`<a href=\"${'faq.html#part'}-3\">`": '<a href="faq.html%23part-3">',
      "html`<img src=\"${'/logo'}${'@2x.png'}\">`": '<img src="/logo%402x.png">',
      "html`<img src=\"${'logos/a@2x'}.png\">`": '<img src="logos/a%402x.png">',
      "html`<img src=\"data:${'image/png'};base64,${'iVBOR+/w=='}\">`": '<img src="data:image/png;base64,iVBOR+/w==">',
      "html`<a href=\"https://${'shop.example'}${'/cart?step=2'}\">`": '<a href="https://shop.example/cart?step=2">',
      "html`<a href=\"https://shop.example${'@evil.example'}\">`": '<a href="https://shop.example/%40evil.example">',
      "html`<a href=\"https://mirror${'3'}\">`": '<a href="https://mirror/3">',
      "html`<a href=\"http://localhost${':3000/cart'}\">`": '<a href="http://localhost/:3000/cart">',
      "html`<a href=\"mailto:${'a+b@shop.example'}?subject=${'Order 7'}\">`":
        '<a href="mailto:a+b@shop.example?subject=Order%207">',
      "html`<a href=\"${'mailto:'}${'a@shop.example?subject=Order'}\">`":
        '<a href="mailto:a@shop.example%3Fsubject%3DOrder">',
      "html`<a href=\"tel:${'+44 20 7946 0000'}\">`": '<a href="tel:+44%2020%207946%200000">',
      "html`<a href=\"geo:${'51.5,0.1?z=9'}\">`": '<a href="geo:51.5,0.1%3Fz=9">',
      "html`<a href=\"sip:${'desk?subject=hi'}\">`": '<a href="sip:desk%3Fsubject=hi">',
      "html`<a hx-get=\"/contacts${'?page=2'}\">`": '<a hx-get="/contacts%3Fpage%3D2">',
      "html`<a hx-get=\"/shop${'/cart?step=2'}\">`": '<a hx-get="/shop/cart%3Fstep%3D2">',
      "html`<a hx-get=\"/cgi-bin/${'cart.cgi?step=2'}\">`": '<a hx-get="/cgi-bin/cart.cgi%3Fstep%3D2">',
      "html`<a hx-get=\"/cart?step=2${'&gift=1'}\">`": '<a hx-get="/cart?step=2%26gift%3D1">',
      "html`<a hx-get=\"/cart?${'gift&step=2'}\">`": '<a hx-get="/cart?gift%26step%3D2">',
      "html`<a hx-get=\"${'/cart'}?${'step=2&note=a b'}\">`": '<a hx-get="/cart?step%3D2%26note%3Da%20b">',
      "html`<a hx-get=\"/find?q=${'c++ & more'}\">`": '<a hx-get="/find?q=c%2B%2B%20%26%20more">',
      "html`<tr data-href=\"${'myapp://open'}\">`": '<tr data-href="about:invalid#blocked">',
      "html`<tr data-href=\"${'urn:isbn:0451450523'}\">`": '<tr data-href="about:invalid#blocked">',
      "html`<b data-url=\"/orders${'?page=3'}\">`": '<b data-url="/orders%3Fpage%3D3">',
      "html`<b data-url=\"/map/${'{z}/{x}.png'}\">`": '<b data-url="/map/%7Bz%7D/%7Bx%7D.png">',
      "html`<b data-map-url=\"${'https://map.example/'}${'{z}/{x}.png'}\">`":
        '<b data-map-url="https://map.example/%7Bz%7D/%7Bx%7D.png">',
      "html`<b data-url=\"${'data:application/pdf;base64,JVBERg=='}\">`": '<b data-url="about:invalid#blocked">',
      "html`<b data-url=\"${'data:text/html,<script>alert(1)</script>'}\">`": '<b data-url="about:invalid#blocked">',
      "html`<b data-export-url=\"${'data:text/csv,x%2Cy'}\">`": '<b data-export-url="about:invalid#blocked">',
      "html`<b data-src=\"${'data:image/svg+xml;base64,PHN2Zz4='}\">`": '<b data-src="about:invalid#blocked">',
      "html`<b data-src=\"${'the archive'}: ${'box 4'}\">`": '<b data-src="the archive: box%204">',
      'html`<meta http-equiv="refresh" content="3; url=${\'myapp://paid?id=7\'}">`':
        '<meta http-equiv="refresh" content="3; url=about:invalid#blocked">',
      'html`<meta http-equiv="refresh" content="3; url=${\'javascript:alert(1)\'}">`':
        '<meta http-equiv="refresh" content="3; url=about:invalid#blocked">',
      'html`<meta http-equiv="refresh" content="3; url=/shop${\'/cart?step=2\'}">`':
        '<meta http-equiv="refresh" content="3; url=/shop/cart%3Fstep%3D2">',
      "html`<img srcset=\"/p/${'s.jpg?w=400'} 400w\">`": '<img srcset="/p/s.jpg%3Fw%3D400 400w">',
      "html`<img srcset=\"/p/${'s.jpg 1x'}, /p/${'l.jpg 2x'}\">`": '<img srcset="/p/s.jpg%201x, /p/l.jpg%202x">',
      "html`<script>go()<\\/script><p>${'1<2'}</p>`": '<script>go()<\\/script><p>"1\\u003c2"</p>',
      "html`<script>if (a) ${[]}.forEach(f)</script>`": "<script>if (a) .forEach(f)</script>",
      'html`<script type="application/ld+json">{"name": "${\'A "B"\'}"}</script>`':
        '<script type="application/ld+json">{"name": "A \\u0022B\\u0022"}</script>',
      'html`<script type="text/template">${{ n: 1 }}</script>`':
        '<script type="text/template">[object Object]</script>',
      "html`<script type=\"text/html\"><b>${'A & B'}</b></script>`":
        '<script type="text/html"><b>A &amp; B</b></script>',
      'html`<div x-data="${{ open: false }}">`': '<div x-data="{&quot;open&quot;:false}">',
      "html`<a ng-click=\"${'submit'}()\">`": "throws TypeError",
      "html`<li ng-repeat=\"x in ${'items'}\">`": '<li ng-repeat="x in &quot;items&quot;">',
      'html`<li ng-init="page=${3}; who=\'${"it\'s"}\'">`': "<li ng-init=\"page=3; who='it\\u0027s'\">",
      "html`<li ng-bind=\"${'order.total'}\">`": "throws TypeError",
      "html`<li ng-class=\"{late: ${'isLate'}}\">`": '<li ng-class="{late: &quot;isLate&quot;}">',
      "html`<li ng-if=\"${'total'} > 0\">`": '<li ng-if="&quot;total&quot; > 0">',
      "html`<input ng-pattern=\"${'/^[a-z]+$/'}\">`": "throws TypeError",
      "html`<b data-bind=\"text: ${'total'}\">`": '<b data-bind="text: &quot;total&quot;">',
      "html`<b data-signals=\"${'red amber'}\">`": "throws TypeError",
      "html`<b data-computed=\"${'no'}\">`": "throws TypeError",
      "html`<b data-computed-total=\"${'12,50 €'}\">`": "throws TypeError",
      "html`<b data-script=\"${'app.js?v=3'}\">`": "throws TypeError",
      "html`<b data-script=\"${'Linear B'}\">`": "throws TypeError",
      "html`<b _=\"on click put '${'All done'}' into me\">`": "throws TypeError",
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
      "html`<b style=\"background: url(/p/${'x+y,z.jpg'})\">`": '<b style="background: url(/p/x%2By%2Cz.jpg)">',
      "html`<b style=\"fill: url(${'#sky'}); clip-path: url(shapes.svg${'#star'})\">`":
        '<b style="fill: url(#sky); clip-path: url(shapes.svg%23star)">',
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
      'html`<input pattern="\\d{5}">`': '<input pattern="\\d{5}">',
      'html`<input pattern="www\\.[a-z]+">`': '<input pattern="www\\.[a-z]+">',
      "html`<p>D:\\\\data, 5\\% \\- \\@ \\<i\\> \\{\\{ n \\}\\}</p>`":
        "<p>D:\\data, 5\\% \\- \\@ \\<i\\> \\{\\{ n \\}\\}</p>",
      "html`<p>one\\ntwo\\tthree\\vfour \\u00e9 \\x41</p>`": "<p>one\ntwo\tthree\\vfour é A</p>",
      "html`<i>x<\\/i>`": "<i>x<\\/i>",
      'html`<script>box.innerHTML = "<i>x<\\/i>"; end = "<\\/script>"</script>`':
        '<script>box.innerHTML = "<i>x<\\/i>"; end = "<\\/script>"</script>',
      'html`<script>text.split("\\n"); /\\d+\\.\\d/.test(text)</script>`':
        '<script>text.split("\\n"); /\\d+\\.\\d/.test(text)</script>',
      'html`<script>e = "\\u00e9"; t = \\`\\$\\{e\\}\\`</script>`': '<script>e = "\\u00e9"; t = `$\\{e\\}`</script>',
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
      "html`<script>const cells = ${[ html`<i>1</i>`, html`two` ]};</script>`": "throws TypeError",
      "html`<script>${[ html`add(${1});`, html`add(${'b'});` ]}</script>`": '<script>add(1);add("b");</script>',
      "html`<xmp>${'<i>'}</xmp>`": "throws TypeError",
      "html`<b title=\"${template('<i>{{v}}</i>')({ v: 'R&D' })}\">`": '<b title="&lt;i&gt;R&amp;amp;D&lt;/i&gt;">',
      "template('<pre>\\n  {{>item}}\\n</pre>', { partials: { item: '1\\n2\\n' } })({})": "<pre>\n1\n2\n</pre>",
    },
  },
];
