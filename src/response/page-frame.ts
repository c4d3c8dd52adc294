import frame from "../../templates/page.html";
import { HtmlWriter } from "../template/html-writer.js";
import type { Html } from "../template/markup.js";

/** Fills the `{{name}}` places of a built-in page. Plain substitution keeps Mustache out of every bundle. */
export function fillPage(source: string, values: Readonly<Record<string, unknown>>): Html {
  const writer = new HtmlWriter();
  for (const [index, piece] of source.split(/\{\{(\w+)\}\}/).entries()) {
    if (index % 2 === 0) writer.markup(piece);
    else writer.value(values[piece]);
  }
  return writer.finish();
}

export function framedPage(title: string, content: Html): Html {
  return fillPage(frame, { title, content });
}
