import { escapeHtml } from "./escapes.js";
import { AttributeList, type Html } from "./markup.js";

type Attribute = readonly [name: string, value: string | number | bigint | boolean | null | undefined];

/**
 * Attributes to write inside a tag, as in `<input ${list}>`. `true` is a bare attribute; `false`, `null` and
 * `undefined` are left out. Values are plain text, so pass no URL, style or handler that a user chose.
 */
export function attributeList(attributes: Iterable<Attribute>): Html {
  const written: string[] = [];
  for (const [name, value] of attributes) {
    if (!/^[a-z][\w:.-]*$/i.test(name)) throw new TypeError(`${JSON.stringify(name)} is not an attribute's name.`);
    if (value === false || value === null || value === undefined) continue;
    written.push(value === true ? name : `${name}="${escapeHtml(String(value))}"`);
  }
  return new AttributeList(written.join(" "), false);
}
