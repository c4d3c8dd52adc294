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
const VARIANTS = [
  "script type",
  "input type",
  "meta http-equiv",
  "annotation-xml encoding",
  "font color",
  "font face",
  "font size",
];

export function advance(from: HtmlState, markup: string): Step {
  const step: Step = { state: from, regionEnd: -1, regionStart: -1 };
  if (markup === "" || (from === TEXT && !markup.includes("<"))) return step;
  const cursor: Cursor = { ...from };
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
    else at = consume(cursor, readable, at);
    const next = regionOf(cursor);
    if (next === region) continue;
    if (region && step.regionEnd < 0 && step.regionStart < 0) {
      step.regionEnd = region === "attribute" && !isCutOff ? at - 1 : at;
    }
    step.regionStart = next ? at : -1;
    region = next;
  }
  const isPlain = !cursor.dropsNewline && !cursor.foreign && cursor.fallback === "" && cursor.preDepth === 0;
  step.state = cursor.mode === "text" && isPlain ? TEXT : cursor;
  return step;
}

function endTag(name: string): RegExp {
  return new RegExp(`</${name}[\\t\\n\\f\\r />]`, "i");
}

function consume(cursor: Cursor, markup: string, at: number): number {
  const skipPast = (mark: string, mode: HtmlState["mode"]): number => {
    const found = markup.indexOf(mark, at);
    if (cursor.readsVariant) cursor.variant += markup.slice(at, found < 0 ? undefined : found);
    if (found < 0) return markup.length;
    cursor.mode = mode;
    cursor.readsVariant = false;
    return found + 1;
  };
  switch (cursor.mode) {
    case "text":
      cursor.tag = "";
      cursor.attribute = "";
      cursor.variant = undefined;
      cursor.readsVariant = false;
      return skipPast("<", "tagName");
    case "quotedValue":
      return skipPast(cursor.quote, "betweenAttributes");
    case "declaration":
      return skipPast(">", "text");
    case "comment":
    case "cdata":
      return consumeSection(cursor, markup, at);
    case "rawText":
      return consumeRawText(cursor, markup, at);
    default:
      return consumeInTag(cursor, markup[at] as string) ? at + 1 : at;
  }
}

/** A comment's tail starts as "^", since `<!-->` and `<!--->` are whole comments but `<!--!>` is not. */
function consumeSection(cursor: Cursor, markup: string, at: number): number {
  const end = markup.indexOf(">", at) + 1 || markup.length;
  const isStart = cursor.tail[0] === "^";
  const text = cursor.tail + markup.slice(at, end);
  const last = text.slice(-4);
  const isEnd =
    cursor.mode === "cdata" ? last.endsWith("]]>") : /--!?>$/.test(last) || (isStart && /^\^-?>$/.test(text));
  cursor.tail = isStart && (text === "^" || text === "^-") ? text : (/[-!\]]*$/.exec(last) as RegExpExecArray)[0];
  if (isEnd) cursor.mode = "text";
  return end;
}

function consumeRawText(cursor: Cursor, markup: string, at: number): number {
  const { tag, tail } = cursor;
  const text = tail + markup.slice(at);
  const found = tag === "script" ? findScriptEnd(cursor, text) : tag === "plaintext" ? -1 : text.search(endTag(tag));
  if (found < 0) {
    cursor.tail = /(?:<\/?[a-z]*|<!-?|--?)$/i.exec(text.slice(-10))?.[0] ?? "";
    return markup.length;
  }
  cursor.tail = "";
  cursor.mode = found < tail.length ? "tagName" : "text";
  cursor.tag = tail.slice(found + 1).toLowerCase();
  return at + Math.max(found - tail.length, 0);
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

/** Takes one character of a tag. Returns false if it belongs to the next mode instead. */
function consumeInTag(cursor: Cursor, character: string): boolean {
  const { mode, tag } = cursor;
  const isSpace = " \t\n\f\r".includes(character);
  if (mode === "tagName" && (tag === "" || tag === "/" || tag[0] === "!")) return consumeTagOpening(cursor, character);
  if (mode === "attributeName" && (isSpace || "=/>".includes(character))) {
    cursor.readsVariant = cursor.variant === undefined && VARIANTS.includes(`${tag} ${cursor.attribute}`);
    if (cursor.readsVariant) cursor.variant = "";
  }
  if (character === ">") finishTag(cursor);
  else if (mode === "beforeValue") {
    if (isSpace) return true;
    cursor.quote = character;
    cursor.mode = character === '"' || character === "'" ? "quotedValue" : "unquotedValue";
    return cursor.mode === "quotedValue";
  } else if (isSpace) {
    const isNamed = mode === "attributeName" || mode === "afterAttributeName";
    cursor.mode = isNamed ? "afterAttributeName" : "betweenAttributes";
    if (!isNamed) cursor.attribute = "";
  } else if (mode === "unquotedValue") {
    if (cursor.readsVariant) cursor.variant += character;
  } else if (character === "/") {
    cursor.mode = "betweenAttributes";
    cursor.attribute = "/";
  } else if (mode === "tagName") cursor.tag += character.toLowerCase();
  else if (character === "=" && mode !== "betweenAttributes") cursor.mode = "beforeValue";
  else {
    cursor.attribute = (mode === "attributeName" ? cursor.attribute : "") + character.toLowerCase();
    cursor.mode = "attributeName";
  }
  return true;
}

function finishTag(cursor: Cursor): void {
  const { tag, variant } = cursor;
  const isPre = tag === "pre" || tag === "listing";
  cursor.mode = "text";
  cursor.readsVariant = false;
  if (tag[0] === "/") {
    if (cursor.foreign) cursor.foreign = closeElement(cursor.foreign, tag.slice(1));
    if (cursor.preDepth > 0 && (tag === "/pre" || tag === "/listing")) cursor.preDepth--;
    return;
  }
  if (cursor.foreign || tag === "svg" || tag === "math") {
    const parent = parentFor(cursor.foreign, tag, variant);
    const isHtml = namespaceOf(parent, tag) === "html";
    cursor.foreign = !isHtml && cursor.attribute === "/" ? parent : openElement(parent, tag, variant);
    if (!isHtml) return;
  }
  // Icon editors write <title/>, and a fragment that has one does not know yet that it is meant for an <svg>.
  const isEither = FALLBACK_ELEMENTS.includes(tag) || (tag === "title" && cursor.attribute === "/");
  if (isEither) cursor.fallback ||= tag;
  else if (RAW_TEXT_ELEMENTS.includes(tag)) cursor.mode = "rawText";
  if (isPre) cursor.preDepth++;
  cursor.scriptEscape = 0;
  cursor.dropsNewline = isPre || tag === "textarea";
}

function consumeTagOpening(cursor: Cursor, character: string): boolean {
  const opening = cursor.tag + character;
  const isLetter = (character >= "a" && character <= "z") || (character >= "A" && character <= "Z");
  if (opening === "!--") {
    cursor.mode = "comment";
    cursor.tail = "^";
  } else if (opening === "![CDATA[") cursor.mode = "cdata";
  else if (isLetter && opening[0] !== "!") cursor.tag = opening.toLowerCase();
  else if (opening === "/" || "!-".startsWith(opening)) cursor.tag = opening;
  else if (isForeign(cursor.foreign) && "![CDATA".startsWith(opening)) cursor.tag = opening;
  else {
    cursor.mode = cursor.tag === "" && character !== "?" ? "text" : "declaration";
    return false;
  }
  return true;
}
