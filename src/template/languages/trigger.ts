import { refuse } from "../refusal.js";
import { ExpressionText } from "./expression.js";
import type { Language, Run } from "./language.js";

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

  text(text: string, next: string, value: unknown): string {
    if (this.#filter) return this.#filter.text(text, next, value);
    if (/[[\]"'/\\]/.test(text)) refuse("as a filter in hx-trigger", "Write it in the template, or use code()");
    this.markup({ written: "", plain: text });
    return text;
  }
}
