import type { OpenElement } from "./foreign-content.js";

type Mode =
  | "text"
  | "tagName"
  | "attributeName"
  | "unquotedValue"
  | "quotedValue"
  | "comment"
  | "declaration"
  | "cdata"
  | "rawText";

/** Where a browser's tokenizer (HTML §13.2.5) stands after some markup, as far as escaping depends on it. */
export interface HtmlState {
  readonly mode: Mode;
  /** The tag being written, or the element whose raw text this is. An end tag starts with "/". */
  readonly tag: string;
  readonly attribute: string;
  readonly quote: string;
  /** The value of the attribute that says what kind of element this is, such as a script's `type`. */
  readonly variant: string | undefined;
  readonly readsVariant: boolean;
  /** An unfinished name or mark, which is read again with the next piece of markup. */
  readonly tail: string;
  /** In a script, 1 after `<!--`, and 2 after a `<script` that follows it: there `</script>` does not end it. */
  readonly scriptEscape: 0 | 1 | 2;
  readonly foreign: OpenElement | undefined;
  /** The open `<noscript>`, `<iframe>` or the like. Its content is markup to some browsers and raw text to others. */
  readonly fallback: string;
  /** How many `<pre>` elements are open. */
  readonly preDepth: number;
  /** Whether a line break here would be dropped, as it is straight after `<pre>` and `<textarea>`. */
  readonly dropsNewline: boolean;
}

export const TEXT: HtmlState = {
  mode: "text",
  tag: "",
  attribute: "",
  quote: "",
  variant: undefined,
  readsVariant: false,
  tail: "",
  scriptEscape: 0,
  foreign: undefined,
  fallback: "",
  preDepth: 0,
  dropsNewline: false,
};

/** The stretch with a language of its own that is open: an attribute's value, a script, a style sheet, or none. */
export function regionOf({ mode, tag, foreign }: HtmlState): "attribute" | "script" | "style" | undefined {
  if (mode === "quotedValue") return "attribute";
  const element = mode === "rawText" ? tag : foreign?.namespace === "svg" ? foreign.name : "";
  return element === "script" || element === "style" ? element : undefined;
}

const settled: WeakMap<HtmlState, HtmlState> = new WeakMap();

/** The state after a value's text. The same one comes back each time, so the next piece's scan stays good. */
export function afterText(state: HtmlState): HtmlState {
  if (state.tail === "" && !state.dropsNewline) return state;
  const after = settled.get(state) ?? { ...state, tail: "", dropsNewline: false };
  settled.set(state, after);
  return after;
}

/** Whether added spaces would change what a user sees or sends. */
export function keepsSpaces(state: HtmlState): boolean {
  return state.preDepth > 0 || state.mode === "rawText" || state.mode === "quotedValue";
}
