import { percentEncode } from "../../status/location.js";
import { escapeHtml } from "../escapes.js";
import { Html } from "../markup.js";
import { refuse } from "../refusal.js";
import { isQuery } from "../values.js";
import { isEncodedPath, isEncodedText, isWholeQuery } from "./encoded.js";
import type { Language, Run } from "./language.js";

export const BLOCKED_URL = "about:invalid#blocked";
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
  /** Whether it may hold an app's link or a plain label, so that only a scheme that runs code is blocked. */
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

  constructor(use: UrlUse, place: UrlPlace = { keepsEncoded: true }) {
    this.#use = use;
    this.#place = place;
  }

  get isBlocked(): boolean {
    if (!this.#valueSetsScheme && !this.#valueSetsType) return false;
    const url = this.#start;
    const scheme = schemeOf(url);
    if (scheme !== "data" && this.#place.takesAnyScheme) return this.#runsAsCode(url);
    if (scheme !== "data") return scheme !== undefined && !HARMLESS_SCHEMES.includes(scheme);
    if (!this.#valueSetsScheme) return this.#runsAsCode(url) || (url.length >= START_LENGTH && !url.includes(","));
    return !(
      this.#use === "media" ? /^data:(?:image|audio|video)\//i : /^data:image\/(?:png|jpeg|gif|webp|avif)[;,]/i
    ).test(url);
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
      refuse("in a URL that runs as code", "Put it in a data- attribute");
    }
    const isPastHost = this.#inQuery && scheme !== "data";
    let written: string;
    if (isQuery(value)) written = text;
    else if (scheme === "data") written = this.#inData(text, value);
    else if (this.#inQuery) written = this.#afterPath(text, next);
    else written = this.#beforeQuery(text, next, scheme);
    this.#valueSetsScheme ||= !isPastHost && !/[:/]/.test(before);
    this.#add(written);
    if (!isPastHost && this.#use !== "link" && this.#use !== "media") this.#checkHost(before, written);
    return written;
  }

  finish(written: string): string {
    if (this.isBlocked) return BLOCKED_URL;
    return this.#isRooted ? `/.${written.trimStart()}` : written;
  }

  #afterPath(text: string, next: string): string {
    const startsPair = !this.#inFragment && (this.#last === "?" || this.#last === "&");
    return this.#place.keepsEncoded && startsPair && isWholeQuery(text, next) ? text : this.#encodeText(text, "@");
  }

  #encodeText(text: string, kept: string): string {
    return encode(text, this.#place.keepsEncoded && isEncodedText(text) ? `${kept}%` : kept);
  }

  #encodePath(text: string, kept: string): string {
    return encode(text, this.#place.keepsEncoded && isEncodedPath(text) ? `${kept}%` : kept);
  }

  #beforeQuery(text: string, next: string, scheme: string | undefined): string {
    const before = this.#start;
    const followsUrl = this.#followsUrl;
    this.#followsUrl = true;
    if (before === "" ? !isFileName(text, next) : /^https?:$/i.test(before)) return text;
    if (followsUrl && scheme === undefined && KNOWN_SCHEME.test(before + text)) return text;
    const host = /^(?:[a-z][a-z\d+.-]*:)?[/\\]{2}([^/\\]*)$/i.exec(before)?.[1];
    const followsHost = host !== undefined && isWholeHost(host, text, next);
    if ((followsHost || (followsUrl && host === undefined)) && isLink(text, this.#last === "/")) {
      return before === "/" ? text.replace(/^\/+/, "") : text;
    }
    this.#followsUrl = false;
    if (followsHost) {
      const isPort = /^:\d+$/.test(text) && /^(?:\/|$)/.test(next);
      return isPort ? text : this.#encodePath(text, "/:").replace(/^\/?/, "/");
    }
    if (host !== undefined) return encode(text, next[0] === "@" ? "" : /^[\w.:-]/.test(next) ? ":[]" : "/:[]");
    if (scheme === "mailto" || scheme === "sms") return this.#encodeText(text, "@+");
    if (scheme && before[scheme.length + 1] !== "/") return this.#encodeText(text, "/:@+,;=");
    // In the first segment a colon would end a scheme, and a second slash would start a host.
    const path = this.#encodePath(text, before.includes("/") ? "/:" : "/");
    return before === "/" || before === "\\" ? path.replace(/^\//, "%2F") : path;
  }

  #inData(text: string, value: unknown): string {
    const comma = this.#start.indexOf(",");
    this.#valueSetsType ||= comma < 0;
    if (comma < 0) return encode(text, "/;=+,");
    if (/;\s*base64\s*$/i.test(this.#start.slice(0, comma))) return this.#encodeText(text, "/=+");
    const isSvg = /^data:image\/svg/i.test(this.#start);
    // A whole image is often encoded beforehand.
    if (isSvg && comma === this.#start.length - 1 && /^%3c/i.test(text)) return text;
    if (isSvg && this.#hasTags && !(value instanceof Html)) return encode(escapeHtml(text), "@");
    return this.#encodeText(text, "@");
  }

  #runsAsCode(url: string): boolean {
    if (/^(?:java|vb)script:/i.test(url)) return true;
    return this.#use !== "media" && /^data:[^,]*(?:html|script|[/+]x[ms]l\b|multipart)/i.test(url);
  }

  #checkHost(before: string, written: string): void {
    const isDocument = this.#use === "embed" || this.#use === "object";
    const isFixed =
      /^(?:(?:https?:)?\/\/[^/\\]+[/?#]|\/[^/\\]|[\w.-]+\/)/i.test(
        before + (/^[/?#]/.test(written) && before.length > 2 ? "/" : ""),
      ) ||
      (isDocument && /^data:.*,/i.test(before));
    if (!isFixed && (schemeOf(this.#start) !== undefined || /^[/\\]{2}/.test(this.#start))) {
      refuse(`as the host of a <${this.#use}>`, "Write the host in the template");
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

function schemeOf(url: string): string | undefined {
  return url[0] === "/" ? undefined : /^([a-z][a-z\d+.-]*):/i.exec(url)?.[1]?.toLowerCase();
}

/** Percent-encodes all but the characters of `kept`. */
function encode(text: string, kept: string): string {
  const encoded = percentEncode(text);
  if (encoded === text) return text;
  return encoded.replace(/%[2-5][\dA-F]/g, (code) =>
    kept.includes(decodeURIComponent(code)) ? decodeURIComponent(code) : code,
  );
}

/** Whether the first value is a part of a name, as in `${title}.html`, and shows no sign of being a URL already. */
function isFileName(text: string, next: string): boolean {
  const signs = /^[\0- ]*(?:[/?#]|[a-z]+:\/\/|mailto:|tel:)|\?[^\s=?]+=|%[\da-f]{2}|[/#]$/i;
  return /^[\w.-]/.test(next) && !signs.test(text) && !(text.endsWith("?") && next[0] !== ".");
}

/** Whether a host is finished, unlike those of `//www.${domain}`, `//node${n}/` and `//cdn${n}.example.com`. */
function isWholeHost(host: string, text: string, next: string): boolean {
  if (host === "" || ".-:@[".includes(host.at(-1) as string)) return false;
  if (next[0] === "/" && /^[\w.-]+$/.test(text) && !/[.:]|^localhost$/.test(host)) return false;
  return !/^[\w.@-]/.test(next) || (text[0] === "/" && host.includes("."));
}

/** Whether text is a finished path, query or fragment, such as `request.link` gives, and not a file's name. */
function isLink(text: string, followsSlash: boolean): boolean {
  if (text[0] === "?") return !followsSlash || /^\?[^\s=]+=/.test(text);
  if (text[0] === "#") return !followsSlash;
  return text[0] === "/" && !/[\0- \\]|%(?![\da-f]{2})/i.test(text.split("?", 1)[0] as string);
}
