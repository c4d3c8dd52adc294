import { toJson } from "../escapes.js";
import { isPlainList, isRecord } from "../values.js";
import { ExpressionText } from "./expression.js";
import type { Language, Run } from "./language.js";

const START_LENGTH = 200;
const JSON_START = /^\s*(?:\[[\s[\]\d,.-]*(?:(?:true|false|null)[\s[\]\d,.-]*)*)?(?:\{\s*"|(?<=[[,]\s*)")/;
const OBJECT_START = /^\s*(?:\[\s*)?\{\s*(?:[\w$]+|'[^']*')\s*:|^\s*\[\s*'/;
/** Knockout's `text: name`, and Datastar's `$signal` and `@action(`, in attributes that other pages use for text. */
const BINDING =
  /^data-bind=\s*\w+\s*:|^data-on-[^=]*=.*(?:\w\(|=)|^data-(?:text|show|class|attr|effect|init)[=-].*(?:\$[a-z_]|@\w+\()/s;

/** An attribute that holds text, unless the author's markup shows that it holds JSON. */
export class PlainText implements Language {
  readonly #name: string;
  readonly #isBoolean: boolean;
  /** The author's markup, with a zero for each value: a user's text must not choose the language. */
  #start = "";
  #code: ExpressionText | undefined;

  constructor(name: string, isBoolean: boolean) {
    this.#name = name;
    this.#isBoolean = isBoolean;
  }

  get isCode(): boolean {
    return this.#code?.isCode ?? false;
  }

  get isProse(): boolean {
    return this.#code === undefined;
  }

  spellsFalse(next: string): boolean {
    if (this.#code) return this.#code.spellsFalse(next);
    if (this.#start !== "" || !/^["']/.test(next)) return false;
    return this.#isBoolean || (this.#name === "value" && /^[^>]*\stype=["']?(?:radio|checkbox|hidden)/i.test(next));
  }

  markup(run: Run): void {
    if (this.#code) this.#code.markup(run);
    else if (run.plain !== "" && this.#start.length < START_LENGTH) {
      this.#start += run.plain;
      const dialect = this.#dialect();
      if (dialect === undefined) return;
      this.#code = new ExpressionText(dialect);
      this.#code.markup({ written: "", plain: this.#start });
    }
  }

  data(value: unknown, next: string): string | undefined {
    if (this.#code) return this.#code.data(value, next);
    if (value === true && this.#name === "class") return "";
    if (value instanceof Date && (this.#name === "datetime" || this.#name === "content")) return value.toJSON() ?? "";
    const isWholeData =
      this.#start === "" && isPlainList(value) && this.#name.startsWith("data-") && /^["']/.test(next);
    if (isWholeData) return this.text(toJson([...value]), next, value);
    return isRecord(value) ? this.text(toJson(value), next, value) : undefined;
  }

  text(text: string, next: string, value: unknown): string {
    if (this.#code) return this.#code.text(text, next, value);
    if (this.#start.length < START_LENGTH) this.#start += "0";
    return text;
  }

  #dialect(): "json" | "code" | undefined {
    const start = this.#start.slice(0, START_LENGTH);
    if (start.includes('"') && JSON_START.test(start)) return "json";
    if (!this.#name.startsWith("data-")) return undefined;
    if (OBJECT_START.test(start)) return "json";
    return BINDING.test(`${this.#name}=${start}`) ? "code" : undefined;
  }
}
