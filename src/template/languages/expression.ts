import { JavaScriptText, refuseAsCode } from "./javascript.js";
import type { Run } from "./language.js";

/** `"htmx"` is JSON unless it starts with `js:`, and `"x-data"` is plain JavaScript unless it starts as JSON. */
type Dialect = "json" | "code" | "htmx" | "x-data";

/** An attribute that authors fill with `JSON.stringify` or `ids.join()`, so that text which is JSON stays as it is. */
export class ExpressionText extends JavaScriptText {
  readonly #dialect: Dialect;
  #start = "";

  constructor(dialect: Dialect) {
    super("handler");
    this.#dialect = dialect;
  }

  override get isCode(): boolean {
    return super.isCode && !this.#isOver;
  }

  override markup(run: Run): void {
    if (this.#start.length < 12) this.#start = (this.#start + run.plain).trimStart().slice(0, 12);
    super.markup(run);
  }

  override data(value: unknown, next: string): string | undefined {
    return this.#isOver ? undefined : super.data(typeof value === "bigint" ? String(value) : value, next);
  }

  override text(text: string, next: string, value: unknown): string {
    return this.#isOver ? text : super.text(text, next, value);
  }

  protected override spell(json: string): string {
    const isJson = this.#dialect === "json" || (this.#dialect === "htmx" && !/^(?:js|javascript):/.test(this.#start));
    return isJson && !this.state.open.endsWith("'") ? json : super.spell(json);
  }

  protected override jsonOfText(text: string, next: string): string {
    const { recent } = this.state;
    const fillsBrackets = /^(?:\[\s*\]|\(\s*\))/.test(recent.slice(-1) + next);
    const takesJson = this.#dialect !== "x-data" || /^(?:\{\s*"|$)/.test(this.#start);
    if (takesJson && isJson(fillsBrackets ? `[${text}]` : text)) return text;
    if (recent !== "" || this.#dialect === "code") return super.jsonOfText(text, next);
    return this.#dialect === "htmx" && (text === "unset" || isJson(`{${text}}`)) ? text : refuseAsCode();
  }

  /** Whether the JSON that began a text attribute has closed, so that the rest is text. */
  get #isOver(): boolean {
    const { open, recent } = this.state;
    return this.#dialect === "json" && open === "" && (this.#start[0] === "{" || !/[[,\d.-]$/.test(recent));
  }
}

/** Whatever could call, assign, delete or join. */
const HARMFUL = /[(`="]|\+(?!\s*\d)|--|\bdelete\b/;

/**
 * An attribute whose result is only shown, bound or tested. A value that can do no harm there is written as it is:
 * a part of one dotted name, or, in a `data-` attribute that may not be code at all, words among words.
 */
export class HarmlessText extends ExpressionText {
  readonly #mayBeProse: boolean;
  /** The start of the author's markup, with a zero for each value. */
  #before = "";
  /** The end of what is written, once it has been taken for words. */
  #words: string | undefined;

  constructor(mayBeProse: boolean) {
    super("code");
    this.#mayBeProse = mayBeProse;
  }

  override markup(run: Run): void {
    if (this.#before.length < 200) this.#before += run.plain;
    if (this.#words !== undefined) this.#addWords(run.plain);
    super.markup(run);
  }

  override data(value: unknown, next: string): string | undefined {
    const rest = (/^[^"']*/.exec(next) as RegExpExecArray)[0];
    const around = this.#before.length < 200 ? this.#before + rest : "(";
    if (typeof value === "string" && value !== "") {
      const isName = rest !== next && /^!?(?:[\w$.]|\[\d+\])*$/.test(around) && /^\w[\w.]*$/.test(value);
      const isProse = this.#mayBeProse && !/[^\w\s!#$%,./:\x80-\uffff-]|\$\w/.test(around) && !HARMFUL.test(value);
      if (isProse || (isName && !/constructor|prototype|__/.test(this.#before + value + rest))) {
        this.#addWords(value);
        return value;
      }
    }
    const json = super.data(value, next);
    if (json && this.#words !== undefined) this.#addWords(json);
    if (json && this.#before.length < 200) this.#before += "0";
    return json;
  }

  #addWords(text: string): void {
    this.#words = (this.#words ?? "").slice(-8) + text;
    if (HARMFUL.test(this.#words)) refuseAsCode();
  }
}

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}
