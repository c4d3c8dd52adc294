import { type HtmlState, regionOf, TEXT } from "./html-state.js";
import { kindOf } from "./languages/kinds.js";
import { advanceScript, SCRIPT_START, type ScriptState } from "./languages/script-state.js";
import { advance } from "./tokenizer.js";

const ESCAPE = /(\\(?:x[\da-fA-F]{2}|u[\da-fA-F]{4}|u\{0*(?:10|[\da-fA-F])?[\da-fA-F]{1,4}\}|\$\{|.))/s;

/**
 * Reads a template literal's source. JavaScript drops the backslash of `\d`, and makes control characters of `\b` and
 * `\f101`; the author of a pattern, a script or a style sheet wants neither. Escapes that make sense in HTML stay.
 */
export function cook(sources: readonly string[]): string[] {
  let state: HtmlState = TEXT;
  let script: ScriptState = SCRIPT_START;
  /** Whether the author escapes the quotes around this script's strings, and so has none inside them. */
  let escapesQuotes = false;
  /** The last characters that were written. */
  let before = "";

  const read = (text: string): string => {
    const step = advance(state, text);
    state = step.state;
    before = (before + text).slice(-80);
    if (step.regionStart >= 0) [script, escapesQuotes] = [SCRIPT_START, false];
    if (holdsScript(state)) script = advanceScript(script, text.slice(Math.max(step.regionStart, 0)));
    return text;
  };

  const decode = (sequence: string): string => {
    const body = sequence.slice(1);
    if (body === "\\" || body === "`" || body === "${" || (body === "{" && /(?<!\\)\$$/.test(before))) return body;
    if (body === "\n") return "";
    const literal = holdsScript(state) ? script.open.slice(-1) : "";
    const inPattern =
      literal === "/" || literal === "[" || (state.mode === "quotedValue" && state.attribute === "pattern");
    if (body === '"' || body === "'") {
      escapesQuotes ||= literal === "" || literal === "{";
      return literal === body && !escapesQuotes ? sequence : body;
    }
    if (body === "$") return inPattern ? sequence : body;
    if (inPattern || literal === '"' || literal === "'") return sequence;
    if (body === "}" && /\$\{[^{}]*$/.test(before)) return body;
    if (body === "/" && (before.endsWith("<") || state.mode.endsWith("Name"))) {
      // In a comment or a style sheet, an author who ends the element plainly elsewhere does not mean to end it here.
      const isInside = /[LBH]/.test(literal) || regionOf(state) === "style";
      return isInside && sources.some((source) => source.includes(`</${state.tag}`)) ? sequence : body;
    }
    if (body.length > 2) return String.fromCodePoint(Number.parseInt(body.replace(/[^\da-f]/gi, ""), 16));
    if (!"nrt".includes(body)) return sequence;
    return body === "n" ? "\n" : body === "r" ? "\r" : "\t";
  };

  return sources.map((source) => {
    const parts = source.split(ESCAPE).map((part, index) => read(index % 2 ? decode(part) : part));
    before += "0";
    if (holdsScript(state)) read("0");
    return parts.join("");
  });
}

function holdsScript(state: HtmlState): boolean {
  const region = regionOf(state);
  if (region === "script") return kindOf(state) !== "clientTemplate";
  return region === "attribute" && /^(?:on|[@:]|[xv]-|ng-|hx-(?:on|vals))/.test(state.attribute);
}
