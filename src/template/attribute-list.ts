import { escapeHtml } from "./escapes.js";
import { AttributeList, type Html } from "./markup.js";

/** `true` is a bare attribute; `false`, `null` and `undefined` are left out. */
export type Attributes = Readonly<Record<string, string | number | bigint | boolean | null | undefined>>;

/**
 * Attributes to write inside a tag, as in `<input ${list}>`. They may depend on the tag, and on the `type` that its
 * markup gives it. Values are plain text, so pass no URL, style or handler that a user chose.
 */
export function attributeList(attributesFor: (tag: string, type: string | undefined) => Attributes): Html {
  return new AttributeList((tag, type) => {
    const written: string[] = [];
    for (const [name, value] of Object.entries(attributesFor(tag, type))) {
      if (!/^[a-z][\w:.-]*$/i.test(name)) throw new TypeError(`${JSON.stringify(name)} is not an attribute's name.`);
      if (value === false || value === null || value === undefined) continue;
      written.push(value === true ? name : `${name}="${escapeHtml(String(value))}"`);
    }
    return written.join(" ");
  });
}
