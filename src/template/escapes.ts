import { percentEncode } from "../status/location.js";

const ENTITIES: Readonly<Record<string, string>> = {
  "&": "&amp;",
  "<": "&lt;",
  ">": "&gt;",
  '"': "&quot;",
  "'": "&#39;",
  // A browser would turn CR into LF, and drop NUL.
  "\r": "&#13;",
  "\0": "\ufffd",
};

export function escapeHtml(text: string): string {
  if (!/[&<>"'\r\0]/.test(text)) return text;
  return text.replace(/[&<>"'\r\0]/g, (character) => ENTITIES[character] as string);
}

/** XML 1.0 cannot hold most control characters at all, and turns tabs and line breaks in attributes into spaces. */
export function escapeXml(text: string): string {
  return escapeHtml(text)
    .replace(/[\t\n]/g, (character) => `&#${character.charCodeAt(0)};`)
    .replace(/[\0-\x1f\ufffe\uffff]/g, "\ufffd");
}

export function toJson(value: unknown): string {
  return JSON.stringify(value, (_key, item: unknown) => (typeof item === "bigint" ? String(item) : item)) ?? "null";
}

/** JSON whose strings cannot end the element, nor any literal or comment that they might find themselves in. */
export function scriptValue(value: unknown): string {
  const unicodeEscape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  const json = toJson(value).replace(/\\.|[<>&'`/$()=\u2028\u2029]/g, (match) => {
    if (match.length === 1) return unicodeEscape(match);
    return match === '\\"' ? unicodeEscape('"') : match;
  });
  // After a minus sign, "-1" would make a decrement.
  return json.startsWith("-") ? ` ${json}` : json;
}

/** Encodes text for the place in a URL that follows `before`. At the very start, the text is the URL itself. */
export function encodeUrlPart(before: string, text: string): string {
  if (/[?#]|^\s*(?:mailto|tel|sms|data):/i.test(before)) return percentEncode(text).replaceAll("%40", "@");
  if (!before.includes("/")) return text;
  const path = percentEncode(text).replaceAll("%2F", "/").replaceAll("%3A", ":");
  // A second slash would make the rest a host name.
  return before.trim() === "/" ? path.replace(/^\//, "%2F") : path;
}

/** The scheme as a browser finds it: spaces before it, and tabs and line breaks inside it, are ignored. */
export function schemeOf(url: string): string | undefined {
  return /^[\0- ]*([a-z][a-z\d+.-]*):/i.exec(url.replace(/[\t\n\r]|&#13;/g, ""))?.[1]?.toLowerCase();
}

export function isHarmlessUrl(url: string): boolean {
  const scheme = schemeOf(url);
  if (scheme === "data") return /^data:image\/(?:png|jpeg|gif|webp|avif)[;,]/i.test(url);
  return scheme === undefined || ["http", "https", "mailto", "tel", "sms", "ftp", "geo"].includes(scheme);
}
