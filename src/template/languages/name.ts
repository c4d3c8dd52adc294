import { ExpressionText } from "./expression.js";
import type { Run } from "./language.js";

const LONGEST_START = 200;

/** An expression whose result is only bound, tested or dropped. If it is one dotted name, a value may be part of that. */
export class NameOrExpressionText extends ExpressionText {
  /** The author's markup, with a zero for each value. */
  #before = "";

  constructor() {
    super("code");
  }

  override markup(run: Run): void {
    if (this.#before.length < LONGEST_START) this.#before += run.plain;
    super.markup(run);
  }

  override data(value: unknown, next: string): string | undefined {
    if (typeof value === "string" && this.#completesName(value, next)) {
      this.markup({ written: value, plain: value });
      return value;
    }
    const json = super.data(value, next);
    if (json && this.#before.length < LONGEST_START) this.#before += "0";
    return json;
  }

  #completesName(text: string, next: string): boolean {
    const rest = /^[\w$.]*(?=["'])/.exec(next)?.[0];
    if (rest === undefined || this.#before.length >= LONGEST_START || !/^\w[\w.]*$/.test(text)) return false;
    return /^!?(?:[\w$.]|\[\d+\])*$/.test(this.#before) && !/constructor|prototype|__/.test(this.#before + text + rest);
  }
}
