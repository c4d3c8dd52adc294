import { HtmlWriter } from "./html-writer.js";
import { Html, type TagCall } from "./markup.js";

/**
 * Builds HTML in which every value stays text. Each is escaped for where it lands: content, a quoted attribute, a URL
 * or a script. A place that cannot be made safe is an error. Fragments nest, arrays are joined, and `null`,
 * `undefined` and booleans leave nothing.
 *
 * @example
 * html`<a href="/search?q=${query}">${query}</a>`;
 */
export function html(strings: TemplateStringsArray, ...values: unknown[]): Html {
  if (!Array.isArray(strings?.raw)) throw new TypeError("html is a tag: write html`...`, without parentheses.");
  const call: TagCall = [strings, values];
  const writer = new HtmlWriter();
  writer.call(call);
  return writer.finish(call);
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
