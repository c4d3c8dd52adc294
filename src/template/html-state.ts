import { advanceScript, SCRIPT_START, type ScriptState } from "./script-state.js";

type Mode =
  | "text"
  | "tagName"
  | "betweenAttributes"
  | "attributeName"
  | "afterAttributeName"
  | "beforeValue"
  | "unquotedValue"
  | "quotedValue"
  | "comment"
  | "declaration"
  | "rawText";

/** Where a browser's tokenizer (HTML §13.2.5) stands after some markup, as far as escaping depends on it. */
export interface HtmlState {
  readonly mode: Mode;
  /** The tag being written, or the element whose content this is. An end tag starts with "/". */
  readonly tag: string;
  readonly attribute: string;
  readonly quote: string;
  /** The last characters of a comment or raw text, since their end mark may span two pieces of markup. */
  readonly tail: string;
  readonly script: ScriptState;
  /** Whether a line break here would be dropped, as it is straight after `<pre>` and `<textarea>`. */
  readonly dropsNewline: boolean;
}

export const TEXT: HtmlState = {
  mode: "text",
  tag: "",
  attribute: "",
  quote: "",
  tail: "",
  script: SCRIPT_START,
  dropsNewline: false,
};

const RAW_TEXT_ELEMENTS = ["script", "style", "textarea", "title"];

export interface Step {
  state: HtmlState;
  /** Where the quoted value that is open at the end began, if it began in this markup. Otherwise -1. */
  valueStart: number;
}

type Cursor = { -readonly [Key in keyof HtmlState]: HtmlState[Key] };

export function advance(from: HtmlState, markup: string): Step {
  if (markup === "" || (from === TEXT && !markup.includes("<"))) return { state: from, valueStart: -1 };
  const cursor: Cursor = { ...from };
  let valueStart = -1;
  let at = 0;
  while (at < markup.length) {
    cursor.dropsNewline = false;
    const before = cursor.mode;
    at = consume(cursor, markup, at);
    if (cursor.mode !== before) valueStart = cursor.mode === "quotedValue" ? at : -1;
  }
  return { state: cursor.mode === "text" && !cursor.dropsNewline ? TEXT : cursor, valueStart };
}

function consume(cursor: Cursor, markup: string, at: number): number {
  const skipPast = (mark: string, mode: Mode): number => {
    const found = markup.indexOf(mark, at);
    if (found < 0) return markup.length;
    cursor.mode = mode;
    return found + 1;
  };
  switch (cursor.mode) {
    case "text":
      cursor.tag = "";
      cursor.attribute = "";
      return skipPast("<", "tagName");
    case "quotedValue":
      return skipPast(cursor.quote, "betweenAttributes");
    case "declaration":
      return skipPast(">", "text");
    case "comment":
      return consumeComment(cursor, markup, at);
    case "rawText":
      return consumeRawText(cursor, markup, at);
    default:
      return consumeInTag(cursor, markup[at] as string) ? at + 1 : at;
  }
}

function consumeComment(cursor: Cursor, markup: string, at: number): number {
  const end = markup.indexOf(">", at) + 1 || markup.length;
  cursor.tail = (cursor.tail + markup.slice(at, end)).slice(-4);
  if (cursor.tail.endsWith("-->") || cursor.tail === "--!>") cursor.mode = "text";
  return end;
}

function consumeRawText(cursor: Cursor, markup: string, at: number): number {
  const text = cursor.tail + markup.slice(at);
  const found = text.search(new RegExp(`</${cursor.tag}[\\t\\n\\f\\r />]`, "i"));
  if (found < 0) {
    if (cursor.tag === "script") cursor.script = advanceScript(cursor.script, markup.slice(at));
    cursor.tail = text.slice(-10);
    return markup.length;
  }
  cursor.mode = "tagName";
  cursor.tag = `/${cursor.tag}`;
  return at - cursor.tail.length + found + 1 + cursor.tag.length;
}

/** Takes one character of a tag. Returns false if it belongs to the next mode instead. */
function consumeInTag(cursor: Cursor, character: string): boolean {
  const { mode, tag } = cursor;
  const isSpace = " \t\n\f\r".includes(character);
  if (mode === "tagName" && (tag === "" || tag === "/" || tag[0] === "!")) return consumeTagOpening(cursor, character);
  if (character === ">") {
    // Icon editors write <title/>, which in SVG has no content.
    const isEmptyTitle = tag === "title" && cursor.attribute === "/";
    cursor.mode = RAW_TEXT_ELEMENTS.includes(tag) && !isEmptyTitle ? "rawText" : "text";
    cursor.tail = "";
    cursor.script = SCRIPT_START;
    cursor.dropsNewline = tag === "pre" || tag === "textarea";
  } else if (mode === "beforeValue") {
    cursor.quote = character;
    if (!isSpace) cursor.mode = character === '"' || character === "'" ? "quotedValue" : "unquotedValue";
  } else if (isSpace) {
    cursor.mode =
      mode === "attributeName" || mode === "afterAttributeName" ? "afterAttributeName" : "betweenAttributes";
  } else if (mode !== "unquotedValue") {
    if (character === "/") {
      cursor.mode = "betweenAttributes";
      cursor.attribute = "/";
    } else if (mode === "tagName") cursor.tag += character.toLowerCase();
    else if (character === "=" && mode !== "betweenAttributes") cursor.mode = "beforeValue";
    else {
      cursor.attribute = (mode === "attributeName" ? cursor.attribute : "") + character.toLowerCase();
      cursor.mode = "attributeName";
    }
  }
  return true;
}

function consumeTagOpening(cursor: Cursor, character: string): boolean {
  const opening = cursor.tag + character.toLowerCase();
  const isLetter = (character >= "a" && character <= "z") || (character >= "A" && character <= "Z");
  if (opening === "!--") {
    cursor.mode = "comment";
    cursor.tail = "--";
  } else if (opening === "/" || opening === "!" || opening === "!-" || (isLetter && opening[0] !== "!")) {
    cursor.tag = opening;
  } else {
    cursor.mode = cursor.tag === "" && character !== "?" ? "text" : "declaration";
    return false;
  }
  return true;
}
