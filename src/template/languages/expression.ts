import { inertJson, toJson } from "../escapes.js";
import { Html } from "../markup.js";
import { refuse } from "../refusal.js";
import { holdsCode, isList, isNothing } from "../values.js";
import type { Language, Run } from "./language.js";
import { afterRun, afterValue, isInCode, isInString, SCRIPT_START, type ScriptState } from "./script-state.js";

const AS_A_FRAGMENT = "Pass an object, or write the code in the template or in a fragment";

/**
 * `"jsonOrCode"` is JSON unless it starts with htmx's `js:`. A `"handler"` takes booleans and fragments but no other
 * value, and `"jsonOrHandler"` is one unless it starts as JSON.
 */
type Dialect = "json" | "code" | "handler" | "jsonOrCode" | "jsonOrHandler";

/** JSON or a JavaScript expression in an attribute. A value is a piece of a string inside quotes, and JSON outside. */
export class ExpressionText implements Language {
  readonly #dialect: Dialect;
  #state: ScriptState = SCRIPT_START;
  #start = "";

  constructor(dialect: Dialect) {
    this.#dialect = dialect;
  }

  get isCode(): boolean {
    return !isInString(this.#state) && !this.#isOver;
  }

  spellsFalse(next: string): boolean {
    const quote = this.#state.open.at(-1);
    return this.#state.previous === quote && (next[0] === quote || next[0] === "&");
  }

  markup(run: Run): void {
    if (this.#start.length < 12) this.#start = (this.#start + run.plain).trimStart().slice(0, 12);
    this.#state = afterRun(this.#state, run);
  }

  data(value: unknown, next: string): string | undefined {
    if (!isNothing(value) && !holdsCode(value)) this.#checkHandler(value);
    if (!isInCode(this.#state) || this.#isOver || holdsCode(value)) return undefined;
    const before = this.#state.recent.slice(-1);
    const fillsBrackets = /^(?:\[\s*\]|\(\s*\))/.test(before + next);
    if (isNothing(value) && (!awaitsValue(before, next) || (fillsBrackets && isList(value)))) return "";
    const json =
      typeof value === "string" || typeof value === "bigint"
        ? this.#jsonOf(String(value), next, fillsBrackets)
        : toJson(isList(value) ? [...value] : value);
    this.#state = afterValue(this.#state);
    if (this.#isJson) return json;
    // After a minus sign, "-1" would make a decrement.
    return (before === "-" ? " " : "") + inertJson(json);
  }

  text(text: string, _next?: string, value?: unknown): string {
    this.#checkHandler(value);
    if (this.#isOver) return text;
    const { open } = this.#state;
    const json = toJson(text);
    this.#state = afterValue(this.#state);
    if (this.#isJson && open.endsWith('"')) return json.slice(1, -1);
    const inert = inertJson(json).slice(1, -1);
    return isInString(this.#state) ? inert : inert.replaceAll(".", "\\u002e").replaceAll("-", "\\u002d");
  }

  #checkHandler(value: unknown): void {
    const isHandler =
      this.#dialect === "jsonOrHandler" ? !/^(?:\{\s*"|$)/.test(this.#start) : this.#dialect === "handler";
    if (isHandler && typeof value !== "boolean" && !(value instanceof Html)) refuseInHandler();
  }

  get #isJson(): boolean {
    return this.#dialect === "json" || (this.#dialect === "jsonOrCode" && !/^(?:js|javascript):/.test(this.#start));
  }

  /** Whether the JSON that began a text attribute has closed, so that the rest is text. */
  get #isOver(): boolean {
    const { open, recent } = this.#state;
    return this.#dialect === "json" && open === "" && (this.#start[0] === "{" || !/[[,\d.-]$/.test(recent));
  }

  /** Text that is JSON already stays as it is, as it comes from `JSON.stringify` or `ids.join()`. */
  #jsonOf(text: string, next: string, fillsBrackets: boolean): string {
    const { recent, previous } = this.#state;
    if (isJson(fillsBrackets ? `[${text}]` : text)) return text;
    if (recent === "" && this.#dialect === "jsonOrCode" && (text === "unset" || isJson(`{${text}}`))) return text;
    const isAlone = recent === "" && (this.#dialect !== "code" || /^\s*(?:["'(.[]|$)/.test(next));
    const isName = /[\w$.]/.test(previous) || /^[\w$(]/.test(next);
    const isMember = /[{,]$/.test(recent) && /^\s*\}/.test(next);
    return isAlone || isName || isMember ? refuse("as code in an attribute", AS_A_FRAGMENT) : toJson(text);
  }
}

/** Whether the syntax needs a value here. If not, `false` and `[]` are what a condition or an empty list left. */
function awaitsValue(before: string, next: string): boolean {
  return /[[,]/.test(before) ? /^\s*[,\])]/.test(next) : /[^\w$)\]{};]/.test(before);
}

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

export function refuseInHandler(): never {
  return refuse("in an event handler", "Put it in a data- attribute, and read it from there");
}
