import { percentEncode } from "../../status/location.js";
import { escapeHtml } from "../escapes.js";
import { BLOCKED_URL, isMarked, runsAsCode } from "../marked.js";
import { Html } from "../markup.js";
import { refuse } from "../refusal.js";
import { isQuery } from "../values.js";
import type { Language, Run } from "./language.js";
import {
  endsPath,
  hostOf,
  isEncodedPath,
  isEncodedText,
  isFileName,
  isLink,
  isWholeHost,
  portOf,
  schemeOf,
} from "./url-shapes.js";

const START_LENGTH = 512;
const HARMLESS_SCHEMES = ["http", "https", "mailto", "tel", "sms", "ftp", "geo", "ws", "wss"];
const KNOWN_SCHEME = /^(?:https?|ftp|wss?|mailto|tel|sms|geo|data|javascript):/i;

/** Who loads a URL. `"media"` never runs what it loads; the four elements may run it as part of the page. */
export type UrlUse = "link" | "media" | "script" | "base" | "embed" | "object";

export interface UrlPlace {
  /** Whether it takes `true` and `false` as well. */
  readonly isSwitch?: boolean;
  /** Whether a value that is encoded already stays so. Templates that encode their own in these places must work. */
  readonly keepsEncoded?: boolean;
  /** Whether it may hold an app's link or a plain label, so that only what runs code is blocked. */
  readonly takesAnyScheme?: boolean;
}

/** A URL. A value at its start is a URL itself, and any later one is text, except for a link after an origin. */
export class UrlText implements Language {
  readonly #use: UrlUse;
  readonly #place: UrlPlace;
  /** Enough of it to find the scheme and the host. As a browser does, it omits leading spaces, tabs and line breaks. */
  #start = "";
  #last = "";
  #inQuery = false;
  #inFragment = false;
  /** Whether the last thing written was a value that was taken for a URL. */
  #followsUrl = false;
  #hasTags = false;
  #valueSetsScheme = false;
  #valueSetsType = false;
  #isRooted = false;

  constructor(use: UrlUse, place: UrlPlace = { keepsEncoded: true, takesAnyScheme: true }) {
    this.#use = use;
    this.#place = place;
  }

  /** Where a script comes from is as good as code. */
  get isCode(): boolean {
    return this.#isRun ? !this.#inQuery : this.#start[0] === "j" && this.#runsAsCode(this.#start);
  }

  get #isRun(): boolean {
    return this.#use !== "link" && this.#use !== "media";
  }

  get isBlocked(): boolean {
    if (!this.#valueSetsScheme && !this.#valueSetsType) return false;
    const url = this.#start;
    const scheme = schemeOf(url);
    if (scheme === undefined) return false;
    const media =
      this.#use === "media" ? /^data:(?:image|audio|video)\//i : /^data:image\/(?:png|jpeg|gif|webp|avif)[;,]/i;
    if (scheme === "data" && url.length >= START_LENGTH && !url.includes(",")) return true;
    if (!this.#valueSetsScheme) return this.#runsAsCode(url);
    return !(HARMLESS_SCHEMES.includes(scheme) || media.test(url) || (this.#place.takesAnyScheme && !runsAsCode(url)));
  }

  spellsFalse(): boolean {
    return this.#last === "=" || (this.#place.isSwitch === true && this.#start === "");
  }

  markup({ plain }: Run): void {
    if (plain === "") return;
    // An empty value between two slashes must not turn a path into a host.
    this.#isRooted ||= this.#start === "/" && (plain[0] === "/" || plain[0] === "\\");
    this.#followsUrl = false;
    this.#add(plain);
    if (this.#start[0] === "d" || this.#start[0] === "D") this.#hasTags ||= /<|%3c/i.test(plain);
  }

  text(text: string, next: string, value?: unknown): string {
    const before = this.#start;
    const scheme = schemeOf(before);
    if (scheme && !this.#valueSetsScheme && !this.#valueSetsType && this.#runsAsCode(before)) {
      refuse("in a URL that runs as code", 'Use a handler, as in onclick="f(${text})"');
    }
    const isPastHost = this.#inQuery && scheme !== "data";
    this.#valueSetsType ||= scheme === "data" && !before.includes(",");
    let written: string;
    if (isQuery(value)) written = text;
    else if (isMarked(value, "url")) written = this.#finished(value.text, next);
    else if (scheme === "data") written = this.#inData(text, value);
    else if (this.#inQuery) written = this.#afterPath(text, next);
    else written = this.#beforeQuery(text, next, scheme);
    this.#valueSetsScheme ||= !isPastHost && !/[:/]/.test(before);
    this.#add(written);
    if (!isPastHost && this.#isRun) this.#checkHost(before, written);
    return written;
  }

  finish(written: string): string {
    if (this.isBlocked) return BLOCKED_URL;
    return this.#isRooted ? `/.${written.trimStart()}` : written;
  }

  /** The text of `url()`. It is not encoded, unless it would end the author's host or reach into it. */
  #finished(text: string, next: string): string {
    const host = this.#inQuery ? undefined : hostOf(this.#start);
    this.#followsUrl = true;
    if (/^[/\\]$/.test(this.#start)) return text.replace(/^[\t\n\r/\\]+/, "");
    if (host === undefined) return text;
    if (isWholeHost(host, text, next)) return /^(?:[/?#]|$)/.test(text) || portOf(text, next) ? text : `/${text}`;
    return /^[\w.:@-]/.test(next) ? encode(text, ":[]") : text;
  }

  #afterPath(text: string, next: string): string {
    // A finished a=1&b=2, where the template has no name or value for it to be.
    const pairs = this.#last === "?" || this.#last === "&" ? /^[^\s=&#]+=[^\s#]*$/ : /^&[^\s=&#]+=[^\s#]*$/;
    const mayBePairs =
      this.#place.keepsEncoded && !this.#inFragment && this.#last !== "=" && /^(?:["'&#)\s]|$)/.test(next);
    return mayBePairs && pairs.test(text) ? text : this.#encodeText(text, "@");
  }

  #encodeText(text: string, kept: string): string {
    return encode(text, this.#place.keepsEncoded && isEncodedText(text) ? `${kept}%` : kept);
  }

  #encodePath(text: string, kept: string): string {
    if (!this.#place.keepsEncoded) return encode(text, kept);
    // A script may fill in {z}, and a browser encodes the braces if none does.
    return isEncodedPath(text) ? encode(text, `${kept}%`) : encode(text, kept).replace(/%7B(\w+)%7D/g, "{$1}");
  }

  #beforeQuery(text: string, next: string, scheme: string | undefined): string {
    const before = this.#start;
    const followsUrl = this.#followsUrl;
    // Most are an id or a word in a path.
    if (!followsUrl && /^\/\w/.test(before) && /^[\w-]+$/.test(text)) return text;
    this.#followsUrl = true;
    if (before === "" ? !isFileName(text, next) : /^https?:$/i.test(before)) return text;
    if (followsUrl && scheme === undefined && KNOWN_SCHEME.test(before + text)) return text;
    const host = hostOf(before);
    const followsHost = host !== undefined && isWholeHost(host, text, next);
    if ((followsHost || (followsUrl && host === undefined)) && isLink(text, this.#last === "/")) {
      return before === "/" ? text.replace(/^\/+/, "") : text;
    }
    this.#followsUrl = false;
    if (followsHost) {
      const port = portOf(text, next);
      return port === text ? text : port + this.#encodePath(text.slice(port.length), "/:").replace(/^\/?/, "/");
    }
    if (host !== undefined) return encode(text, next[0] === "@" ? "" : /^[\w.:-]/.test(next) ? ":[]" : "/:[]");
    if (scheme === "mailto" || scheme === "sms") return this.#encodeText(text, "@+");
    if (scheme && before[scheme.length + 1] !== "/") return this.#encodeText(text, "/:@+,;=");
    if ((this.#place.keepsEncoded || !before.includes("/")) && endsPath(before, text, next)) return text;
    // In the first segment a colon would end a scheme, and a second slash would start a host.
    const path = this.#encodePath(text, before.includes("/") ? "/:" : "/");
    return before === "/" || before === "\\" ? path.replace(/^\//, "%2F") : path;
  }

  #inData(text: string, value: unknown): string {
    const comma = this.#start.indexOf(",");
    if (comma < 0) return encode(text, "/;=+,");
    if (/;\s*base64\s*$/i.test(this.#start.slice(0, comma))) return this.#encodeText(text, "/=+");
    const isSvg = /^data:image\/svg/i.test(this.#start);
    // A whole image is often encoded beforehand.
    if (isSvg && comma === this.#start.length - 1 && /^%3c/i.test(text)) return text;
    if (isSvg && this.#hasTags && !(value instanceof Html)) return encode(escapeHtml(text), "@");
    return this.#encodeText(text, "@");
  }

  #runsAsCode(url: string): boolean {
    return runsAsCode(url) && !(this.#use === "media" && schemeOf(url) === "data");
  }

  #checkHost(before: string, written: string): void {
    const isDocument = this.#use === "embed" || this.#use === "object";
    const isFixed =
      /^(?:(?:https?:)?\/\/[^/\\]+[/?#]|\/[^/\\]|[\w.-]+\/)/i.test(
        before + (/^[/?#]/.test(written) && before.length > 2 ? "/" : ""),
      ) ||
      (isDocument && /^data:.*,/i.test(before));
    if (!isFixed && (schemeOf(this.#start) !== undefined || /^[/\\]{2}/.test(this.#start))) {
      refuse(`as the host of a <${this.#use}>`, "Write the host in the template, or wrap one of your own in code()");
    }
  }

  #add(text: string): void {
    const read = /[\0- ]/.test(text) ? text.replace(this.#start === "" ? /^[\0- ]+|[\t\n\r]/g : /[\t\n\r]/g, "") : text;
    if (this.#start.length < START_LENGTH) this.#start += read.slice(0, START_LENGTH);
    this.#last = read.at(-1) ?? this.#last;
    this.#inFragment ||= read.includes("#");
    this.#inQuery ||= this.#inFragment || read.includes("?");
  }
}

/** Percent-encodes all but the characters of `kept`. */
function encode(text: string, kept: string): string {
  const encoded = percentEncode(text);
  if (encoded === text) return text;
  return encoded.replace(/%[2-5][\dA-F]/g, (code) =>
    kept.includes(decodeURIComponent(code)) ? decodeURIComponent(code) : code,
  );
}
