import { numericReference } from "./escapes.js";
import type { HtmlState } from "./html-state.js";
import { refuse } from "./refusal.js";

type Escape = (text: string) => string;

/** What stands on both sides of a value. */
export interface Surroundings {
  readonly state: HtmlState;
  /** The end of the markup before it, if the value could complete that to a character reference or a tag. */
  readonly joint: string;
  readonly next: string;
}

/** Spells text that lands outside any attribute, script or style. */
export function inContent(text: string, place: Surroundings, escapeText: Escape): string {
  const { mode, tag, dropsNewline } = place.state;
  if (mode === "text" || (mode === "rawText" && tag !== "xmp" && tag !== "plaintext")) {
    return (dropsNewline && text[0] === "\n" ? "\n" : "") + atJoint(text, place, escapeText, true);
  }
  if (mode === "comment") return atJoint(text, place, escapeText, true).replace(/[-!]/g, numericReference);
  // CDATA has no escapes, so the value steps out of it.
  if (mode === "cdata") return `]]>${escapeText(text)}<![CDATA[`;
  if (mode === "tagName")
    refuse("in a tag name", "Wrap a name of your own in code(), or write &lt; for a less-than sign");
  if (mode === "declaration") refuse("in a declaration", "Write it in the template");
  if (mode !== "rawText") refuse("as an attribute's name", "Use a fragment, as in ${checked && html`checked`}");
  if (/<(?![\s\d=])|[\r\0]/.test(text)) refuse(`with markup in <${tag}>, which has no escapes`, "Use <pre>");
  return inRawText(text, place);
}

/** Spells the text of `code()` as its author would have to, so that it cannot end the attribute or element. */
export function asOwnCode(text: string, { mode, tag }: HtmlState, escapeText: Escape): string {
  if (mode === "cdata") return text.replaceAll("]]>", "]]]]><![CDATA[>");
  if (mode !== "rawText") return escapeText(text);
  return tag === "style" ? text.replaceAll("</", "<\\/") : text.replace(/<(?=\/?script\b|!--)/gi, "\\u003c");
}

export function inRawText(text: string, { joint }: Surroundings): string {
  return joint[0] === "<" ? refuse('after "<"', "Put a space between them") : text;
}

/** Escapes text so that it cannot complete the `&` or `<` before it. In prose, `&${name};` does so on purpose. */
export function atJoint(text: string, place: Surroundings, escapeText: Escape, isProse: boolean): string {
  const { state, joint, next } = place;
  if (joint === "" || !/^[\w#;/!-]/.test(text)) return escapeText(text);
  const isReference = isProse && joint[0] === "&" && next[0] === ";" && /^#?\w+$/.test(text);
  // In an attribute, "&copy=" is no reference.
  const isField = state.mode === "quotedValue" && /^&\w*=/.test(joint + text + next);
  return isReference || isField ? escapeText(text) : numericReference(text) + escapeText(text.slice(1));
}
