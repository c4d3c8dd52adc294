import { inertJson, toJson } from "../escapes.js";
import { refuse } from "../refusal.js";
import { holdsCode, isList, isNothing } from "../values.js";
import type { Language, Run } from "./language.js";
import { afterRun, afterValue, isInCode, isInString, SCRIPT_START, type ScriptState } from "./script-state.js";

const AS_A_FRAGMENT = "Pass an object, or write the code in the template or in a fragment";

/** `"jsonOrCode"` is JSON unless it starts with htmx's `js:`. `"jsonOnly"` is a handler unless it starts as JSON. */
type Dialect = "json" | "code" | "jsonOrCode" | "jsonOnly";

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
    if (this.#dialect === "jsonOnly" && !/^(?:\{\s*"|$)/.test(this.#start)) return isNothing(value) ? "" : handler();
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

  text(text: string): string {
    if (this.#isOver) return text;
    const { open } = this.#state;
    const json = toJson(text);
    this.#state = afterValue(this.#state);
    if (this.#isJson && open.endsWith('"')) return json.slice(1, -1);
    const inert = inertJson(json).slice(1, -1);
    return isInString(this.#state) ? inert : inert.replaceAll(".", "\\u002e").replaceAll("-", "\\u002d");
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

function handler(): never {
  return refuse("in an event handler", "Put it in a data- attribute, and read it from there");
}

/** `onclick`, and the directives of Vue and Alpine. They take fragments of code, but no values. */
export class HandlerText implements Language {
  readonly isCode: boolean = true;

  markup(): void {}

  data(value: unknown): string | undefined {
    return value === true ? "" : undefined;
  }

  text(): string {
    return handler();
  }
}

/** Hyperscript has its own escapes, so it takes only what needs none. */
export class HyperscriptText implements Language {
  readonly isCode: boolean = true;
  #last = "";

  markup({ plain }: Run): void {
    this.#last = plain.slice(-1) || this.#last;
  }

  text(text: string): string {
    const isInName = /["'#.\w/-]/.test(this.#last);
    return /^-?\d+(?:\.\d+)?$/.test(text) || (isInName && /^[\w-]*$/.test(text)) ? text : handler();
  }
}

/** htmx's `hx-trigger`: event names and selectors, and after an event's name a filter in brackets, which is code. */
export class TriggerText implements Language {
  readonly isCode: boolean = true;
  #filter: ExpressionText | undefined;
  #depth = 0;
  #quote = "";
  #previous = "";
  /** Whether this trigger has a modifier, after which brackets belong to a selector. */
  #hasModifier = false;
  #word = "";

  markup({ plain }: Run): void {
    let filterStart = 0;
    for (let at = 0; at < plain.length; at++) {
      const character = plain[at] as string;
      const isEscaped = this.#previous === "\\";
      this.#previous = isEscaped ? "" : character;
      // htmx takes a slash for a quote too.
      if (this.#quote) this.#quote = character === this.#quote && !isEscaped ? "" : this.#quote;
      else if ("\"'/".includes(character)) this.#quote = character;
      else if (this.#filter) {
        this.#depth += character === "[" ? 1 : character === "]" ? -1 : 0;
        if (this.#depth === 0) this.#filter = undefined;
      } else if (character === "[" && !this.#hasModifier) {
        this.#filter = new ExpressionText("code");
        this.#depth = 1;
        filterStart = at + 1;
      } else {
        this.#word = (this.#word + character).slice(-13);
        this.#hasModifier =
          character !== "," && (this.#hasModifier || /[^\s,](?<!every)\s(?:from|target|root):$/.test(this.#word));
      }
    }
    this.#filter?.markup({ written: "", plain: plain.slice(filterStart) });
  }

  spellsFalse(next: string): boolean {
    return this.#filter?.spellsFalse(next) ?? false;
  }

  data(value: unknown, next: string): string | undefined {
    return this.#filter?.data(value, next);
  }

  text(text: string): string {
    if (this.#filter) return this.#filter.text(text);
    if (/[[\]"'/\\]/.test(text)) refuse("as a filter in hx-trigger", "Write the brackets and quotes in the template");
    this.markup({ written: "", plain: text });
    return text;
  }
}
