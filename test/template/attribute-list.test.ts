import { expect, test } from "vitest";
import { template } from "../../dist/modules/response/template.js";
import { attributeList } from "../../dist/modules/template/attribute-list.js";
import { html } from "../../dist/modules/template/html.js";

const list = attributeList(() => ({ value: '"<\r\n', min: 0, hidden: false, id: undefined, required: true }));
const WRITTEN = 'value="&quot;&lt;&#13;\n" min="0" required';

test("a list of attributes goes between those of a tag", () => {
  expect(String(html`<input ${list}${list} class="${"a"}">`)).toBe(`<input ${WRITTEN} ${WRITTEN} class="a">`);
  expect(String(template("<textarea {{field.list}}>{{text}}</textarea>")({ field: { list }, text: "\nx" }))).toBe(
    `<textarea ${WRITTEN}>\n\nx</textarea>`,
  );
});

test.each(["<p>{{list}}", '<p title="{{list}}">', "<p title={{list}}>", "<script>{{list}}", "<!--{{list}}"])(
  "and is refused in %s",
  (source) => expect(() => template(source)({ list })).toThrow("list of attributes"),
);

test("a name that is not one is refused", () => expect(() => attributeList(() => ({ "a b": "" }))).toThrow("name"));
