import { refuseInHandler } from "./expression.js";
import type { Language, Run } from "./language.js";

/** Other pages keep a script's file name or URL in `data-script`. Hyperscript can run neither. */
const FILE_OR_URL = /^(?:[\w./-]+|(?:https?:)?\/[^\s*]*)$/;

/** Hyperscript has its own escapes, so it takes only what needs none. */
export class HyperscriptText implements Language {
  readonly isCode: boolean = true;
  #last = "";

  markup({ plain }: Run): void {
    this.#last = plain.slice(-1) || this.#last;
  }

  text(text: string, next: string): string {
    if (this.#last === "" && /^["']/.test(next) && FILE_OR_URL.test(text)) return text;
    const isInName = /["'#.\w/-]/.test(this.#last);
    return /^-?\d+(?:\.\d+)?$/.test(text) || (isInName && /^[\w-]*$/.test(text)) ? text : refuseInHandler();
  }
}
