import { AttributeValue } from "./attribute-value.js";
import { escapeHtml, scriptValue } from "./escapes.js";
import { advance, type HtmlState, type Step, TEXT } from "./html-state.js";
import { AttributeList, Html, type TagCall } from "./markup.js";
import { isInCode } from "./script-state.js";

const URL_ATTRIBUTE = /^(?:(?:xlink:)?href|src|(?:form)?action|poster|cite|data|ping|background|longdesc|manifest)$/;

/** The scan of each piece of a template literal, with the state from which it started. */
const scans: WeakMap<readonly string[], [HtmlState, Step][]> = new WeakMap();

/** Builds HTML from an author's markup and from values, escaping each value for the place where it lands. */
export class HtmlWriter {
  #state: HtmlState = TEXT;
  #output = "";
  #attribute: AttributeValue | undefined;
  #lastMarkup = "";

  markup(markup: string, { state, valueStart }: Step = advance(this.#state, markup)): void {
    let from = 0;
    if (this.#attribute) {
      from = markup.indexOf(this.#state.quote);
      this.#attribute.addMarkup(from < 0 ? markup : markup.slice(0, from));
      if (from < 0) return;
      this.#output += this.#attribute.toString();
      this.#attribute = undefined;
    }
    this.#output += valueStart < 0 ? markup.slice(from) : markup.slice(from, valueStart);
    if (valueStart >= 0) {
      this.#attribute = new AttributeValue();
      this.#attribute.addMarkup(markup.slice(valueStart));
    }
    this.#state = state;
    this.#lastMarkup = markup || this.#lastMarkup;
  }

  call([strings, values]: TagCall): void {
    let known = scans.get(strings);
    if (known === undefined) {
      known = [];
      scans.set(strings, known);
    }
    for (let index = 0; index < strings.length; index++) {
      const markup = strings[index];
      if (markup === undefined) throw new SyntaxError("An html template has a stray backslash. Write it as \\\\.");
      let scan = known[index];
      if (scan?.[0] !== this.#state) scan = known[index] = [this.#state, advance(this.#state, markup)];
      this.markup(markup, scan[1]);
      if (index < values.length) this.value(values[index]);
    }
  }

  value(value: unknown): void {
    const { mode, tag } = this.#state;
    if (value instanceof AttributeList) this.#attributeList(value);
    else if (value instanceof Html) this.#fragment(value);
    else if (value instanceof Promise) this.#refuse("as a promise", "Await it first");
    else if (mode === "rawText" && tag === "script") this.#scriptValue(value);
    else if (mode === "beforeValue" || mode === "unquotedValue") {
      this.#refuse("in an unquoted attribute", "Put quotes around it");
    } else if (typeof value === "object" && value !== null && Symbol.iterator in value && !isQuery(value)) {
      for (const item of value as Iterable<unknown>) this.value(item);
    } else if (value === null || value === undefined || typeof value === "boolean") return;
    else if (this.#attribute) this.#addToAttribute(this.#attribute, value);
    else if (value !== "") this.#output += this.#inContent(String(value));
  }

  finish(call?: TagCall): Html {
    return new Html(this.#output + (this.#attribute ?? ""), this.#state === TEXT, call);
  }

  #attributeList(list: AttributeList): void {
    const { mode } = this.#state;
    if (mode !== "betweenAttributes" && mode !== "attributeName" && mode !== "afterAttributeName") {
      this.#refuse("as a list of attributes outside a tag", "Put it after the tag's name and a space");
    }
    this.markup((mode === "attributeName" ? " " : "") + String(list));
  }

  #fragment(fragment: Html): void {
    const { mode, attribute } = this.#state;
    if (this.#state === TEXT && fragment.isWhole) this.#output += fragment.toString();
    else if (mode === "text" && fragment.isWhole) this.markup(fragment.toString(), { state: TEXT, valueStart: -1 });
    else if (this.#attribute && attribute === "srcdoc") this.#attribute.addText(String(fragment));
    else if (fragment.call) this.call(fragment.call);
    else if (fragment.isWhole) this.#refuse("as a rendered template outside text", "Pass its data instead");
    else this.markup(String(fragment));
  }

  #scriptValue(value: unknown): void {
    if (!isInCode(this.#state.script)) {
      this.#refuse("inside a script's string or comment", "Drop the quotes: the value is written as JSON");
    }
    this.#output += scriptValue(value);
    // Any number stands for the value: a "/" after it is a division.
    this.#state = advance(this.#state, "0").state;
  }

  #inContent(text: string): string {
    const { mode, tag, dropsNewline } = this.#state;
    if (mode === "comment") return escapeHtml(text).replaceAll("-", "&#45;").replaceAll("!", "&#33;");
    if (mode === "tagName")
      this.#refuse("in a tag name", "Choose between whole tags, or write &lt; for a less-than sign");
    if (mode === "declaration") this.#refuse("in a declaration", "Write it out");
    if (mode !== "text" && mode !== "rawText") {
      this.#refuse("as an attribute's name", "Use a fragment, as in ${checked && html`checked`}");
    }
    if (mode === "rawText" && /<\/?[a-z]*$/i.test(this.#state.tail)) this.#refuse('after "<"', "Write &lt; there");
    if (tag === "style") return this.#inCss(text);
    if (!dropsNewline) return escapeHtml(text);
    this.#state = { ...this.#state, dropsNewline: false };
    return (text.startsWith("\n") ? "\n" : "") + escapeHtml(text);
  }

  #addToAttribute(target: AttributeValue, value: unknown): void {
    const { tag, attribute } = this.#state;
    const text = String(value);
    if (/^(?:on|[@:]|x-|v-|(?:data-)?hx-on)/.test(attribute)) {
      this.#refuse("in an event handler", "Put it in a data- attribute, and read it from there");
    }
    if (URL_ATTRIBUTE.test(attribute)) {
      if (target.isCodeUrl) this.#refuse("in a URL that runs as code", "Put it in a data- attribute");
      const mayChooseCode = /^(?:script|base|embed|object)$/.test(tag) && !target.hasFixedHost;
      target.addToUrl(text, isQuery(value));
      if (mayChooseCode && target.namesHost)
        this.#refuse(`as the host of a <${tag}>`, "Write the host in the template");
    } else if (attribute === "srcdoc") target.addText(escapeHtml(text));
    else {
      // An SVG animation can set any attribute, href included.
      const isAnimated = (tag === "animate" || tag === "set") && /^(?:to|from|by|values)$/.test(attribute);
      target.addText(attribute === "style" || isAnimated ? this.#inCss(text) : text);
    }
  }

  #inCss(text: string): string {
    if (/^[\w #%.,+-]*$/.test(text) || /^(?:rgb|hsl)a?\([\d %.,/]+\)$/.test(text)) return text;
    return this.#refuse("in a style unless it is a number, word or colour", "Validate it first, or choose a class");
  }

  #refuse(place: string, advice: string): never {
    const after = JSON.stringify(this.#lastMarkup.slice(-40));
    throw new TypeError(`A value cannot be written ${place} (after ${after}). ${advice}. raw() skips this check.`);
  }
}

function isQuery(value: unknown): boolean {
  return typeof value === "object" && value instanceof URLSearchParams;
}
