import { percentEncode } from "../../status/location.js";
import { BLOCKED_URL } from "../marked.js";
import { refuse } from "../refusal.js";
import type { Language, Run } from "./language.js";
import { PlainText } from "./plain.js";
import { UrlText } from "./url.js";

/** `srcset`: URLs that end at a space, each with a size, with commas between them. */
export class SrcsetText implements Language {
  #url: UrlText | undefined;
  #inSize = false;
  #endsWithComma = false;

  markup({ plain }: Run): void {
    for (const part of plain.split(/([\t\n\f\r ]+)/)) {
      if (/^[\t\n\f\r ]/.test(part)) {
        this.#inSize ||= this.#url !== undefined && !this.#endsWithComma;
        this.#url = undefined;
        continue;
      }
      const comma = part.indexOf(",");
      if (this.#inSize && comma < 0) continue;
      const url = this.#url ? part : part.slice(this.#inSize ? comma : 0).replace(/^,+/, "");
      this.#inSize = false;
      if (url === "") continue;
      this.#url ??= new UrlText("media");
      this.#url.markup({ written: url, plain: url });
      this.#endsWithComma = url.endsWith(",");
    }
  }

  text(text: string, next: string, value: unknown): string {
    if (this.#inSize && /^[\d.]*[wxh]?$/.test(text)) return text;
    if (this.#url === undefined || /^\s+[\d.]+[wx]\s*(?:,|$)/.test(text)) {
      const isList = /\s[\d.]+[wx]\s*(?:,|$)/.test(text) && /^\s*(?:["',]|$)/.test(next);
      if (isList && (!this.#inSize || /^\s*,/.test(text))) return this.#list(text);
    }
    if (this.#inSize) refuse("as a size in srcset", "Pass a number, such as 640 for 640w");
    this.#url ??= new UrlText("media");
    this.#endsWithComma = false;
    const size = (/^\s*["',]/.test(next) && /(?<=\S) [\d.]+[wx]$/.exec(text)?.[0]) || "";
    const name = text.slice(0, text.length - size.length);
    const url = this.#url.text(name, next, size ? name : value).replace(/[\t\n\f\r ]|^,|,$/g, percentEncode);
    const { isBlocked } = this.#url;
    this.markup({ written: size, plain: size });
    return (isBlocked ? BLOCKED_URL : url) + size;
  }

  /** A finished list, with its sizes. */
  #list(text: string): string {
    this.markup({ written: text, plain: text });
    const isBlocked = text.split(/\s+(?:[\d.]+[wx]\s*)?,?/).some((candidate) => {
      const url = new UrlText("media");
      url.text(candidate.replace(/^,+/, ""), "");
      return url.isBlocked;
    });
    return isBlocked ? BLOCKED_URL : text;
  }
}

const DELAY = /^\s*[\d.]+(?:\s*[;,]|\s)\s*(?:url\s*=\s*)?["']?/i;

/** A `<meta>`'s content, which may be `5; url=...`. `http-equiv` may come after it, so `url=` counts as well. */
export class RefreshText extends PlainText {
  readonly #isRefresh: boolean;
  /** What came before the URL. */
  #delay = "";
  #url: UrlText | undefined;

  constructor(isRefresh: boolean) {
    super("content", false);
    this.#isRefresh = isRefresh;
  }

  override get isProse(): boolean {
    return false;
  }

  override spellsFalse(next: string): boolean {
    return this.#url?.spellsFalse() ?? super.spellsFalse(next);
  }

  override markup(run: Run): void {
    super.markup(run);
    const delay = this.#url ? undefined : DELAY.exec(this.#delay)?.[0];
    if (delay?.includes("=") && delay !== this.#delay) this.#startUrl(delay);
    if (this.#url) this.#url.markup(run);
    else if (this.#delay.length < 1000) this.#delay += run.plain;
  }

  override text(text: string, next: string, value: unknown): string {
    if (this.#url) return this.#inUrl(this.#url, text, next, value);
    const before = this.#delay;
    if (before.length >= 1000) return super.text(text, next, value);
    if (before.trim() === "" && /^\s*[;,]\s*url\s*=/i.test(next) && !/^[\d.]+$/.test(text)) {
      refuse("as the delay of a refresh", "Pass a number of seconds");
    }
    // The value may itself hold the delay, or the end of it, unless the author has finished it.
    const source = /^[^=]*=/.test(before) ? before : before + text;
    const delay = DELAY.exec(source)?.[0];
    if (delay === undefined || !(this.#isRefresh || delay.includes("="))) {
      this.#delay += text;
      return super.text(text, next, value);
    }
    const url = this.#startUrl(delay);
    const own = text.slice(0, Math.max(delay.length - before.length, 0));
    const closing = /["']$/.test(own) && text.endsWith(own.slice(-1)) && text !== own ? own.slice(-1) : "";
    return own + this.#inUrl(url, text.slice(own.length, text.length - closing.length), next, value) + closing;
  }

  finish(written: string): string {
    const delay = /^\s*[\d.]+/.exec(written)?.[0] ?? "0";
    if (this.#url?.isBlocked) return `${delay}; url=${BLOCKED_URL}`;
    return this.#url?.finish("") ? written.replace(/\/[/\\]/, "/.$&") : written;
  }

  #startUrl(delay: string): UrlText {
    this.#url = new UrlText("link");
    this.#url.markup({ written: "", plain: this.#delay.slice(delay.length) });
    return this.#url;
  }

  /** A quote would end the URL, or hide its scheme. */
  #inUrl(url: UrlText, text: string, next: string, value: unknown): string {
    return url.text(text, next, value).replaceAll("'", "%27").replaceAll('"', "%22");
  }
}
