import { cook } from "./backslashes.js";
import { writeHtml } from "./html-writer.js";
import { Html } from "./markup.js";
import { Piece } from "./piece.js";
import { rereadable } from "./values.js";

const templates: WeakMap<TemplateStringsArray, Piece[]> = new WeakMap();

/**
 * Builds HTML in which every value stays text. Each is escaped for where it lands: content, a quoted attribute, a URL,
 * JSON, a script or a style. A place that cannot be made safe is an error. Fragments nest, arrays are joined, and
 * `null`, `undefined` and the `false` of `condition && text` leave nothing.
 *
 * @example
 * html`<a href="/search?q=${query}">${query}</a>`;
 */
export function html(strings: TemplateStringsArray, ...values: unknown[]): Html {
  if (!Array.isArray(strings?.raw)) throw new TypeError("html is a tag: write html`...`, without parentheses.");
  let pieces = templates.get(strings);
  if (pieces === undefined) {
    const hasEscapes = strings.some((text, index) => text !== strings.raw[index]);
    pieces = (hasEscapes ? cook(strings.raw) : strings).map((text) => new Piece(text));
    templates.set(strings, pieces);
  }
  return writeHtml([pieces, values.map(rereadable)]);
}

/**
 * Marks markup as trusted, so that it is written as it is. Never give it a user's text.
 *
 * @example
 * html`<article>${raw(sanitizedMarkup)}</article>`;
 */
export function raw(trusted: string): Html {
  return new Html(String(trusted), false);
}
