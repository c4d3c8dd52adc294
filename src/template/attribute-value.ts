import { encodeUrlPart, escapeHtml, isHarmlessUrl, schemeOf } from "./escapes.js";

const BLOCKED_URL = "about:invalid#blocked";
const START_LENGTH = 512;

/** A quoted attribute's value while it is being written. It is held back, as a URL can be judged only when whole. */
export class AttributeValue {
  #text = "";
  /** Its start, unescaped, which is all that is needed to find a scheme and a host. */
  #start = "";
  #hasMarkup = false;
  #inQuery = false;
  #valueSetsScheme = false;

  addMarkup(markup: string): void {
    this.#hasMarkup ||= markup !== "";
    this.#add(markup, markup);
  }

  addText(text: string): void {
    this.#add(text, escapeHtml(text));
  }

  addToUrl(text: string, isEncoded: boolean): void {
    this.#valueSetsScheme ||= !/[:/?#]/.test(this.#start);
    // Values with no markup between them, such as an origin and a link, are pieces of one finished URL.
    const isFinished = isEncoded || (!this.#hasMarkup && !this.#inQuery);
    this.addText(isFinished ? text : encodeUrlPart(this.#inQuery ? "?" : this.#start, text));
  }

  /** Whether the author has begun a URL whose content is a program. */
  get isCodeUrl(): boolean {
    if (this.#valueSetsScheme || !this.#start.includes(":")) return false;
    return (
      /^(?:java|vb)script$/.test(schemeOf(this.#start) ?? "") || /^\s*data:[^,]*(?:html|xml|script)/i.test(this.#start)
    );
  }

  /** Whether what follows can no longer choose the host. */
  get hasFixedHost(): boolean {
    return /^\s*(?:(?:https?:)?\/\/[^/]+\/|\/[^/]|[\w.-]+\/)/i.test(this.#start);
  }

  get namesHost(): boolean {
    return schemeOf(this.#text) !== undefined || /^(?:[\0- ]|&#13;)*[/\\](?:[\t\n]|&#13;)*[/\\]/.test(this.#text);
  }

  toString(): string {
    return this.#valueSetsScheme && !isHarmlessUrl(this.#text) ? BLOCKED_URL : this.#text;
  }

  #add(plain: string, escaped: string): void {
    this.#text += escaped;
    if (this.#start.length < START_LENGTH) this.#start += plain.slice(0, START_LENGTH);
    this.#inQuery ||= plain.includes("?") || plain.includes("#");
  }
}
