import { inertJson, scriptJson, toJson, unicodeEscape } from "../escapes.js";
import { BLOCKED_URL, runsAsCode } from "../marked.js";
import { Html } from "../markup.js";
import { refuse } from "../refusal.js";
import { holdsCode, isList, isNothing, isPlainList, isRecord } from "../values.js";
import type { Language, Run } from "./language.js";
import {
  afterRun,
  afterValue,
  endsInValue,
  isInCode,
  isInString,
  SCRIPT_START,
  type ScriptState,
} from "./script-state.js";

/** A script; an attribute that is run; or one whose result a framework uses as it is, as a URL, or as HTML. */
export type JavaScriptPlace = "script" | "handler" | "value" | "url" | "html";

const OPERATOR = /^\s*(?:[.:?|*/+<>=%-]|&&|&amp;|!=|in\b|instanceof\b)/;

/** Any JavaScript. A value is JSON outside quotes, and an escaped piece inside them. */
export class JavaScriptText implements Language {
  protected state: ScriptState = SCRIPT_START;
  readonly #place: JavaScriptPlace;
  #lastMarkup = "";

  constructor(place: JavaScriptPlace) {
    this.#place = place;
  }

  get isCode(): boolean {
    return !isInString(this.state);
  }

  spellsFalse(next: string): boolean {
    return this.#place === "script" || this.#fillsString(next);
  }

  markup(run: Run): void {
    this.state = afterRun(this.state, run);
    this.#lastMarkup = run.plain || this.#lastMarkup;
  }

  data(value: unknown, next: string): string | undefined {
    const { open, recent, previous } = this.state;
    if (!isInCode(this.state) && !open.endsWith("H")) {
      if (previous === "\\") refuse("after a backslash", "Double the backslash, or make it part of the value");
      if (value instanceof Date) return this.text(value.toJSON() ?? "", next, value);
      if (isRecord(value)) return this.text(toJson(value), next, value);
      if (isPlainList(value) && !this.isCode && this.#fillsString(next))
        return this.text(toJson([...value]), next, value);
      // Two slashes would start a comment.
      return open.endsWith("/") && previous === "/" && isNothing(value) ? "(?:)" : undefined;
    }
    if (holdsCode(value) && this.#isRunOfCode(value as unknown[])) return undefined;
    if (isNothing(value) && this.#isLeftOut(value, next)) return "";
    const isScript = this.#place === "script";
    const data = this.#checked(isList(value) && (!isScript || value instanceof Set) ? [...value] : value);
    const json = this.spell(typeof data === "string" && !isScript ? this.jsonOfText(data, next) : toJson(data));
    this.state = afterValue(this.state);
    // After a minus sign, "-1" would make a decrement.
    return json[0] === "-" && (isScript || recent.endsWith("-")) ? ` ${json}` : json;
  }

  text(text: string, next: string, value: unknown): string {
    if (isInCode(this.state)) return this.data(value, next) ?? "";
    const json = toJson(value instanceof Html ? text : this.#checked(text));
    const quote = this.state.open.at(-1);
    let piece = (quote === '"' || quote === "'" ? this.spell(json) : inertJson(json)).slice(1, -1);
    // In a regex, these three mean something else.
    if (!isInString(this.state)) {
      piece = piece.replace(/\\.|[.-]/g, (mark) => (mark === "\\b" ? "\\u0008" : mark[1] ? mark : unicodeEscape(mark)));
    }
    // In a script, it must not complete the author's "</", "&" or "]>" either.
    if (this.#place === "script") {
      if (/(?:<[/!-]*|&#?)\w*$/.test(this.#lastMarkup.slice(-12))) piece = piece.replace(/^[\w#;! -]/, unicodeEscape);
      if (/^[\]-]?>/.test(next)) piece = piece.replace(/[\]-]$/, unicodeEscape);
    }
    this.state = afterValue(this.state);
    return piece;
  }

  protected spell(json: string): string {
    return this.#place === "script" ? scriptJson(json) : inertJson(json);
  }

  /** A string in the place of a name, or of a whole handler, would fail in silence. */
  protected jsonOfText(text: string, next: string): string {
    const { recent, previous } = this.state;
    const isAlone = recent === "" && this.#place === "handler" && /^\s*(?:["'.[]|$)/.test(next);
    const isName = /[\w$.]/.test(previous) || /^[\w$(]/.test(next);
    const isMember = /[{,]$/.test(recent) && /^\s*\}/.test(next);
    return isAlone || isName || isMember ? refuseAsCode() : toJson(text);
  }

  #fillsString(next: string): boolean {
    const quote = this.state.open.at(-1);
    return this.state.previous === quote && (next[0] === quote || next[0] === "&");
  }

  /** Text that a framework is about to use as a URL or as HTML is no safer for being a string. */
  #checked(value: unknown): unknown {
    const { open, parentheses, recent, previous } = this.state;
    if ((this.#place !== "html" && this.#place !== "url") || parentheses !== "") return value;
    if (![value].flat().some((item) => typeof item === "string")) return value;
    if (this.#place === "html") refuse("as HTML by a framework", "Use x-text or v-text, or pass an html`` fragment");
    const isFirst = !/\+["'`]?$/.test(recent) && (isInCode(this.state) || previous === open.at(-1));
    return isFirst && runsAsCode(String(value)) ? BLOCKED_URL : value;
  }

  /** Whether a list with fragments is written as code. As a script's value, it is an array of their HTML. */
  #isRunOfCode(list: unknown[]): boolean {
    const { recent, parentheses } = this.state;
    if (this.#place !== "script") return true;
    if (/[(=:]$/.test(recent) || (recent.endsWith(",") && parentheses !== "")) return false;
    // An empty list is written as [], which would silently add an item here.
    if (/[[,]$/.test(recent)) refuse("as a list of fragments inside an array", "Pass the data itself");
    if (list.flat(Number.POSITIVE_INFINITY).every((item) => holdsCode(item) || isNothing(item))) return true;
    return refuse("as a list that mixes code and data", "Make each item a fragment, or none");
  }

  /** Whether `false` or `[]` is only what `condition && fragment` or an empty list left, as no value is due here. */
  #isLeftOut(value: unknown, next: string): boolean {
    const { open, recent } = this.state;
    const isScript = this.#place === "script";
    if (open.includes("`")) return false;
    if (endsInValue(recent)) return true;
    if (OPERATOR.test(next)) return false;
    if (/(?:^|[;{}])$/.test(recent)) return this.#place === "handler" || /^\s*(?:[\w$}(]|$)/.test(next);
    if (!isScript && recent.endsWith("[") && /^\s*\]/.test(next)) return isList(value);
    if (/[[,]$/.test(recent)) return !/^\s*(?:[,;\])]|$)/.test(next);
    return recent.endsWith("else") && /^(?:[ \t]*[\w$]|$)/.test(next);
  }
}

export function refuseAsCode(): never {
  return refuse(
    "as code in an attribute",
    "Write the code in the template, as in f(${text}) or form[${name}], or wrap code of your own in code()",
  );
}
