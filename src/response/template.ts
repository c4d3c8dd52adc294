import { HtmlCollector } from "../template/html-collector.js";
import type { Html } from "../template/markup.js";
import { renderMustache, type TokenCache } from "../template/mustache.js";
import { CsvWriter, JsonWriter, PlainWriter } from "../template/text-writers.js";
import { XmlWriter } from "../template/xml-writer.js";
import { type CgiResponse, respond } from "./response.js";

/** What a template produces. It decides the escaping and the Content-Type. */
export type TemplateType = "html" | "xml" | "json" | "csv" | "text";

/** The options of `template`. */
export interface TemplateOptions<Type extends TemplateType = TemplateType, Data = unknown> {
  /** `"html"` unless given. */
  type?: Type;
  /** Templates to include with `{{> name}}`. */
  partials?: Readonly<Record<string, string>>;
  /** A template to wrap this one in. It has the same data, and marks the place with `{{> content}}`. */
  layout?: string;
  /** Makes a name that the data lacks, or an unknown partial, an error. */
  strict?: boolean;
  /** Starts output other than HTML with a byte-order mark. Excel needs one to read a CSV as UTF-8. */
  bom?: boolean;
  /** Has the browser save output other than HTML as a file of this name, which a function may take from the data. */
  download?: string | ((data: Data) => string);
}

const TEXT_TYPES = {
  xml: ["application/xml; charset=utf-8", XmlWriter],
  json: ["application/json", JsonWriter],
  csv: ["text/csv; charset=utf-8", CsvWriter],
  text: ["text/plain; charset=utf-8", PlainWriter],
} as const;

/**
 * Compiles a Mustache template into a function from data to a reply. `{{name}}` is escaped for the template's type,
 * and in HTML for the place where it lands. `{{{name}}}` is written as it is.
 *
 * @example
 * const greeting = template<{ name: string }>("<h1>Hello, {{name}}</h1>");
 * run(() => greeting({ name: "Ada" }));
 */
export function template<Data = unknown>(source: string, options?: TemplateOptions<"html">): (data: Data) => Html;
export function template<Data = unknown>(
  source: string,
  options: TemplateOptions<TemplateType, Data> & { type: Exclude<TemplateType, "html"> },
): (data: Data) => CgiResponse;
export function template<Data = unknown>(source: string, options: TemplateOptions): (data: Data) => Html | CgiResponse;
export function template(source: string, options: TemplateOptions = {}): (data: unknown) => Html | CgiResponse {
  const { type = "html", layout, strict = false, download } = options;
  if (type !== "html" && !Object.hasOwn(TEXT_TYPES, type)) {
    throw new TypeError(`A template's type is html, xml, json, csv or text, not "${type}".`);
  }
  if (type === "html" && download !== undefined) {
    throw new TypeError(
      "An HTML template gives a fragment. To have it saved, write respond(page(data), { download }).",
    );
  }
  const partials = { ...options.partials };
  for (const [name, partial] of Object.entries(partials)) partials[name] = withoutMark(partial);
  if (layout !== undefined) {
    if (!/>\s*content\b/.test(layout)) throw new TypeError("A layout needs {{> content}} where the page goes.");
    partials.content = withoutMark(source);
  }
  const job = { source: withoutMark(layout ?? source), partials, strict };
  const cache: TokenCache = new Map();

  return (data) => {
    if (type === "html") {
      const writer = new HtmlCollector();
      renderMustache(job, data, writer, cache);
      return writer.finish();
    }
    const [contentType, Writer] = TEXT_TYPES[type];
    const writer = new Writer();
    renderMustache(job, data, writer, cache);
    return respond((options.bom ? "\ufeff" : "") + writer.finish(), {
      headers: { "Content-Type": contentType },
      download: typeof download === "function" ? download(data) : download,
    });
  };
}

function withoutMark(source: string): string {
  return source.startsWith("\ufeff") ? source.slice(1) : source;
}
