import { decodeReferences, escapeXml } from "./escapes.js";
import { HtmlWriter } from "./html-writer.js";
import { BLOCKED_URL, isMarked, Marked, runsAsCode } from "./marked.js";
import { Html } from "./markup.js";
import { located, Refusal } from "./refusal.js";
import { type TextWriter, textOf } from "./text-writers.js";
import { Word } from "./values.js";

/** Marks the place of a value. XML cannot hold this character. */
const HOLE = "\0";
/** A tag, or else all that stands between two tags. */
const TOKEN =
  /<(\/?)([^\s!?/<>]+)((?:"[^"]*"|'[^']*'|[^"'>])*)>|(?:[^<]+|<!--.*?-->|<!\[CDATA\[.*?\]\]>|<\?.*?\?>|<!(?:"[^"]*"|'[^']*'|[^"'>[])*)+|</gs;
const ATTRIBUTE = /[^\s=]+\s*=\s*("[^"]*"|'[^']*')|\0/g;
const RUN_BY_BROWSERS = /www\.w3\.org\/(?:2000\/svg|1999\/xhtml|1998\/Math\/MathML)/;

interface Element {
  readonly name: string;
  /** The prefixes that stand for a namespace whose scripts and links a browser runs. The default one is "". */
  readonly livePrefixes: readonly string[];
  /** Whether it is a script or style sheet in such a namespace. */
  readonly isCode: boolean;
}

/** XML. A value is escaped text, except in the scripts, styles and attributes of SVG and XHTML, which go by HTML's rules. */
export class XmlWriter implements TextWriter {
  #markup = "";
  readonly #values: unknown[] = [];
  #used = 0;
  #inCdata = false;

  markup(text: string): void {
    this.#markup += text.includes(HOLE) ? text.replaceAll(HOLE, "\ufffd") : text;
  }

  value(value: unknown): void {
    this.#markup += HOLE;
    this.#values.push(value);
  }

  finish(): string {
    if (!RUN_BY_BROWSERS.test(this.#markup) && !/<(?:svg|html)\b/.test(this.#markup)) return this.#plain(this.#markup);
    const open: Element[] = [];
    let followsStart = false;
    return this.#markup.replace(TOKEN, (token, slash?: string, fullName?: string, attributes: string = "") => {
      const parent = open.at(-1);
      const isFirst = followsStart;
      followsStart = slash === "" && !token.endsWith("/>");
      if (fullName === undefined) {
        if (!parent?.isCode || !token.includes(HOLE)) return this.#plain(token);
        if (isFirst) return this.#asHtml(`<svg><${parent.name}>`, token, parent.name === "script");
        throw located(new Refusal(`after a tag in a <${parent.name}>`, "Put the code in CDATA"), token);
      }
      const [name = "", prefix = ""] = fullName.toLowerCase().split(":").reverse();
      const livePrefixes = livePrefixesOf(name, prefix, attributes, parent);
      const isLive = livePrefixes.includes(prefix);
      const isFeed = /^(?:feed|rss|rdf|urlset|sitemapindex)$/.test(open[0]?.name ?? name);
      if (slash) open.pop();
      if (followsStart) open.push({ name, livePrefixes, isCode: isLive && (name === "script" || name === "style") });
      return isLive && token.includes(HOLE) ? this.#liveTag(token, name, isFeed) : this.#plain(token);
    });
  }

  #liveTag(tag: string, element: string, isFeed: boolean): string {
    const variant = /\shttp-equiv\s*=\s*["']\w*["']/.exec(tag)?.[0] ?? "";
    return tag.replace(ATTRIBUTE, (whole, quoted: string = "") => {
      const names = whole.slice(0, whole.length - quoted.length).replace(/\0/g, () => this.#name(tag));
      if (!quoted.includes(HOLE)) return names + quoted;
      // Any prefix may stand for XLink.
      const name = names.replace(/\s*=\s*$/, "").replace(/.*:href$/, "href");
      const isScript = /^(?:on|@|[xv]-|hx-on)/.test(name);
      const isText = isFeed && !isScript && name !== "srcdoc";
      return (
        names + (isText ? this.#inFeed(name, quoted) : this.#asHtml(`<${element}${variant} ${name}=`, quoted, isScript))
      );
    });
  }

  /** A feed's links are finished, so they are only checked. */
  #inFeed(attribute: string, quoted: string): string {
    const text = this.#plain(quoted);
    const isLink = /^(?:href|src|(?:form)?action|data)$/.test(attribute);
    return isLink && runsAsCode(decodeReferences(text.slice(1))) ? `"${BLOCKED_URL}"` : text;
  }

  #name(tag: string): string {
    const value = this.#values[this.#used++];
    if (isMarked(value, "code") || textOf(value) === "") return escapeXml(textOf(value));
    throw located(new Refusal("as a name in SVG or XHTML", "Wrap a name of your own in code()"), tag);
  }

  /** Writes a stretch of markup as HTML would after `opening`. Outside a script, a value is its text as in any XML. */
  #asHtml(opening: string, markup: string, isScript: boolean): string {
    const writer = new HtmlWriter(escapeXml);
    const pieces = (opening + markup).split(HOLE);
    for (const [index, piece] of pieces.entries()) {
      if (index > 0) {
        const value = this.#values[this.#used++];
        const isData = value instanceof Marked || (isScript && !(value instanceof Html));
        writer.value(!isData ? textOf(value) : typeof value === "boolean" ? new Word(value) : value, piece);
      }
      writer.markup(piece);
    }
    return String(writer.finish())
      .slice(opening.length)
      .replace(/[\ufffe\uffff]/g, "\ufffd");
  }

  #plain(markup: string): string {
    let output = "";
    for (const [index, piece] of markup.split(HOLE).entries()) {
      if (index > 0) {
        const escaped = escapeXml(textOf(this.#values[this.#used++]));
        // CDATA has no escapes, so the value steps out of it.
        output += this.#inCdata ? `]]>${escaped}<![CDATA[` : escaped;
      }
      const [opened, closed] = [piece.lastIndexOf("<![CDATA["), piece.lastIndexOf("]]>")];
      if (opened !== closed) this.#inCdata = opened > closed;
      output += piece;
    }
    return output;
  }
}

function livePrefixesOf(name: string, prefix: string, attributes: string, parent: Element | undefined): string[] {
  const live = new Set(parent?.livePrefixes);
  // Put into a page, these two need no namespace.
  if (name === "svg" || (name === "html" && !parent)) live.add(prefix);
  for (const [, declared = "", uri = ""] of attributes.matchAll(/\sxmlns(?::(\S+?))?\s*=\s*("[^"]*"|'[^']*')/g)) {
    // An entity or a value may stand for any namespace.
    if (RUN_BY_BROWSERS.test(uri) || /[&\0]/.test(uri)) live.add(declared.toLowerCase());
    else live.delete(declared.toLowerCase());
  }
  return [...live];
}
