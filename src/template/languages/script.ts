import { scriptValue } from "../escapes.js";
import { refuse } from "../refusal.js";
import { holdsCode, isNothing } from "../values.js";
import type { Language, Run } from "./language.js";
import { afterRun, afterValue, isInCode, isInString, SCRIPT_START, type ScriptState } from "./script-state.js";

const AWAITS_VALUE = /(?:[^\w$)\]{};]|return|of|in|case|yield|await|throw|void|efault|else)$/;

/** The content of a `<script>`. Values are JSON. */
export class ScriptText implements Language {
  readonly #isJson: boolean;
  #state: ScriptState = SCRIPT_START;

  constructor(isJson: boolean) {
    this.#isJson = isJson;
  }

  get isCode(): boolean {
    return !isInString(this.#state);
  }

  spellsFalse(): boolean {
    return true;
  }

  markup(run: Run): void {
    this.#state = afterRun(this.#state, run);
  }

  data(value: unknown, next: string): string | undefined {
    const { open, recent } = this.#state;
    if (this.#isJson && open.endsWith('"')) return undefined;
    if (!isInCode(this.#state) && !open.endsWith("H")) {
      refuse("inside a script's string or comment", "Drop the quotes: the value is written as JSON");
    }
    if (holdsCode(value)) {
      // An empty list is written as [], which would silently add an item here.
      if (/[[(,=:]$/.test(recent)) refuse("as a list of fragments inside an expression", "Pass the data itself");
      const items = (value as unknown[]).flat(Number.POSITIVE_INFINITY);
      if (items.every((item) => holdsCode(item) || isNothing(item))) return undefined;
      refuse("as a list that mixes code and data", "Make each item a fragment, or none");
    }
    if (isNothing(value) && this.#isBetweenStatements(next)) return "";
    this.#state = afterValue(this.#state);
    return scriptValue(value);
  }

  /** Reached inside a JSON string, and by a fragment's HTML inside any string. */
  text(text: string): string {
    this.#state = afterValue(this.#state);
    return scriptValue(text).slice(1, -1);
  }

  /** Whether `false` or `[]` here would be a syntax error, left by `condition && fragment` or an empty list. */
  #isBetweenStatements(next: string): boolean {
    const { open, recent } = this.#state;
    if (open.includes("`") || AWAITS_VALUE.test(recent) || (this.#isJson && recent === "")) return false;
    return /[\w$)\]]$/.test(recent) || /^\s*(?:[\w$}(]|$)/.test(next);
  }
}
