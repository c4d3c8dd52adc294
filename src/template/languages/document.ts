import { inertJson, toJson } from "../escapes.js";
import { refuse } from "../refusal.js";
import { isNothing, isRecord } from "../values.js";
import type { Language, Run } from "./language.js";

interface Writer {
  markup(text: string): void;
  value(value: unknown, next: string): void;
  finish(): unknown;
}

/** HTML inside HTML: an iframe's `srcdoc`, or a template in a `<script>`. It has a writer of its own. */
export class NestedDocument implements Pick<Language, "isCode" | "markup" | "finish"> {
  readonly #writer: Writer;
  /** For an attribute. A script's content is not escaped. */
  readonly #escape: ((text: string) => string) | undefined;
  /** Whether it is inside the `{{ }}` or `<% %>` of a browser's template. */
  isCode = false;
  #isBlank = true;

  constructor(writer: Writer, escapeAttribute?: (text: string) => string) {
    this.#writer = writer;
    this.#escape = escapeAttribute;
  }

  markup({ plain }: Run): void {
    this.#writer.markup(plain);
    this.#isBlank &&= plain.trim() === "";
    if (this.#escape) return;
    for (const [mark] of plain.matchAll(/\{\{|\}\}|<%|%>/g)) this.isCode = mark === "{{" || mark === "<%";
  }

  value(value: unknown, next: string): void {
    if (this.isCode && typeof value !== "number" && !isNothing(value)) {
      refuse("in the code of a browser's template", "Pass it in that template's data, or use code()");
    }
    if (!this.#escape && this.#isBlank && isRecord(value)) this.#writer.markup(inertJson(toJson(value)));
    else this.#writer.value(value, next);
    this.#isBlank = false;
  }

  finish(): string {
    const markup = String(this.#writer.finish());
    return this.#escape?.(markup) ?? markup;
  }
}
