import { closeElement, isForeign, namespaceOf, openElement, parentFor } from "./foreign-content.js";
import { type HtmlState, regionOf, TEXT } from "./html-state.js";

export interface Step {
  state: HtmlState;
  /** Where the region that was open at the start ends, or -1. */
  regionEnd: number;
  /** Where the region that is open at the end began, if it began in this markup. Otherwise -1. */
  regionStart: number;
}

type Cursor = { -readonly [Key in keyof HtmlState]: HtmlState[Key] };

const RAW_TEXT_ELEMENTS = ["script", "style", "textarea", "title", "xmp", "plaintext"];
const FALLBACK_ELEMENTS = ["noscript", "iframe", "noembed", "noframes"];
const VARIANT = /^(?:(?:script|input) type|meta http-equiv|annotation-xml encoding|font (?:color|face|size))$/;
/** A tag's name, or the start of a comment, CDATA or declaration. One that is cut short is matched to its end. */
const OPENING = /<(?:(\/?[a-zA-Z][^\t\n\f\r />]*)|!--(?:-?>|-$)?|!\[CDATA\[|(?:!-?|!\[[ACDT]*|\/)?$|[!?/])/g;
/** The end of a tag, or an attribute as far as its opening quote. */
const ATTRIBUTE =
  /([\t\n\f\r /]*)(?:(>)|(.[^\t\n\f\r />=]*)[\t\n\f\r ]*(?:=[\t\n\f\r ]*(?:(["'])|([^\t\n\f\r >]*)))?)?/sy;

export function advance(from: HtmlState, piece: string): Step {
  const step: Step = { state: from, regionEnd: -1, regionStart: -1 };
  if (piece === "" || (from === TEXT && !piece.includes("<"))) return step;
  const markup = from.tail + piece;
  const cursor: Cursor = { ...from, tail: "" };
  if (from.mode === "tagName" || (from.tail.startsWith("<!--") && from.mode === "comment")) cursor.mode = "text";
  let region = regionOf(from);
  let fallback = "";
  // The end tag of a fallback element ends whatever is open in it, so no step may read past that tag.
  let readable = markup;
  for (let at = 0; at < markup.length; ) {
    cursor.dropsNewline = false;
    if (cursor.fallback !== fallback) {
      fallback = cursor.fallback;
      const found = fallback === "" ? -1 : markup.slice(at).search(endTag(fallback));
      readable = found < 0 ? markup : markup.slice(0, at + found);
    }
    const isCutOff = at === readable.length;
    if (isCutOff) Object.assign(cursor, { mode: "text", fallback: "", tail: "" });
    else at = read(cursor, readable, at);
    const next = regionOf(cursor);
    if (next === region) continue;
    const place = Math.max(at - from.tail.length, 0);
    if (region && step.regionEnd < 0 && step.regionStart < 0) {
      step.regionEnd = region === "attribute" && !isCutOff ? place - 1 : place;
    }
    step.regionStart = next ? place : -1;
    region = next;
  }
  const isPlain = !cursor.dropsNewline && !cursor.foreign && cursor.fallback === "" && cursor.preDepth === 0;
  step.state = cursor.mode === "text" && isPlain ? TEXT : cursor;
  return step;
}

function endTag(name: string): RegExp {
  return new RegExp(`</${name}[\\t\\n\\f\\r />]`, "i");
}

/** Reads to where the mode changes, or to the end. */
function read(cursor: Cursor, markup: string, at: number): number {
  const { mode, tag } = cursor;
  if (mode === "text") return readOpening(cursor, markup, at);
  if (mode === "attributeName" || mode === "unquotedValue") return readAttribute(cursor, markup, at);
  if (mode === "quotedValue") {
    const end = markup.indexOf(cursor.quote, at);
    if (cursor.readsVariant) cursor.variant += markup.slice(at, end < 0 ? undefined : end);
    if (end >= 0) cursor.mode = "attributeName";
    return end + 1 || markup.length;
  }
  const rest = markup.slice(at);
  let end: number;
  if (mode !== "rawText")
    end = rest.search(mode === "comment" ? /(?<=--!?>)/ : mode === "cdata" ? /(?<=\]\]>)/ : /(?<=>)/);
  else end = tag === "script" ? findScriptEnd(cursor, rest) : tag === "plaintext" ? -1 : rest.search(endTag(tag));
  if (end >= 0) cursor.mode = "text";
  else cursor.tail = (mode === "rawText" ? /(?:<\/?[a-z]*|<!-?|--?)$/i : /[-!\]]+$/).exec(rest.slice(-10))?.[0] ?? "";
  return end < 0 ? markup.length : at + end;
}

function findScriptEnd(cursor: Cursor, text: string): number {
  for (const { 0: mark, index } of text.matchAll(/<!(?=--)|-->|<\/?script(?=[\t\n\f\r />])/gi)) {
    if (mark === "-->") cursor.scriptEscape = 0;
    else if (mark === "<!") cursor.scriptEscape ||= 1;
    else if (mark[1] !== "/") cursor.scriptEscape &&= 2;
    else if (cursor.scriptEscape === 2) cursor.scriptEscape = 1;
    else return index;
  }
  return -1;
}

function readOpening(cursor: Cursor, markup: string, at: number): number {
  OPENING.lastIndex = at;
  const [opening, name] = OPENING.exec(markup) ?? [];
  if (opening === undefined) return markup.length;
  const end = OPENING.lastIndex;
  cursor.tag = name?.toLowerCase() ?? "";
  cursor.variant = undefined;
  if (opening.endsWith(">")) return end;
  if (opening === "<![CDATA[") cursor.mode = isForeign(cursor.foreign) ? "cdata" : "declaration";
  else if (opening.startsWith("<!--")) cursor.mode = "comment";
  else cursor.mode = end === markup.length ? "tagName" : name ? "attributeName" : "declaration";
  if (end === markup.length && (cursor.mode === "comment" || cursor.mode === "tagName")) cursor.tail = opening;
  return end;
}

function readAttribute(cursor: Cursor, markup: string, at: number): number {
  ATTRIBUTE.lastIndex = at;
  const [whole, gap = "", closer, name = "", quote, unquoted] = ATTRIBUTE.exec(markup) as RegExpExecArray;
  cursor.mode = quote ? "quotedValue" : "attributeName";
  if (closer) finishTag(cursor, gap.endsWith("/"));
  else if (!quote && at + whole.length === markup.length) {
    if (unquoted !== undefined) cursor.mode = "unquotedValue";
    cursor.tail = gap.slice(-1) + whole.slice(gap.length);
  } else {
    cursor.attribute = name.toLowerCase();
    cursor.quote = quote ?? "";
    cursor.readsVariant = cursor.variant === undefined && VARIANT.test(`${cursor.tag} ${cursor.attribute}`);
    if (cursor.readsVariant) cursor.variant = unquoted ?? "";
  }
  return at + whole.length;
}

function finishTag(cursor: Cursor, closesItself: boolean): void {
  const { tag, variant } = cursor;
  const isPre = tag === "pre" || tag === "listing";
  cursor.mode = "text";
  if (tag[0] === "/") {
    if (cursor.foreign) cursor.foreign = closeElement(cursor.foreign, tag.slice(1));
    if (cursor.preDepth > 0 && (tag === "/pre" || tag === "/listing")) cursor.preDepth--;
    return;
  }
  if (cursor.foreign || tag === "svg" || tag === "math") {
    const parent = parentFor(cursor.foreign, tag, variant);
    const isHtml = namespaceOf(parent, tag) === "html";
    cursor.foreign = !isHtml && closesItself ? parent : openElement(parent, tag, variant);
    if (!isHtml) return;
  }
  // Icon editors write <title/>, and a fragment that has one does not know yet that it is meant for an <svg>.
  const isEither = FALLBACK_ELEMENTS.includes(tag) || (tag === "title" && closesItself);
  if (isEither) cursor.fallback ||= tag;
  else if (RAW_TEXT_ELEMENTS.includes(tag)) cursor.mode = "rawText";
  if (isPre) cursor.preDepth++;
  cursor.scriptEscape = 0;
  cursor.dropsNewline = isPre || tag === "textarea";
}
