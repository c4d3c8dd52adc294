import { refuseInHandler } from "./expression.js";
import type { Language, Run } from "./language.js";

/** Hyperscript has its own escapes, so it takes only what needs none. */
export class HyperscriptText implements Language {
  readonly isCode: boolean = true;
  #last = "";

  markup({ plain }: Run): void {
    this.#last = plain.slice(-1) || this.#last;
  }

  text(text: string): string {
    const isInName = /["'#.\w/-]/.test(this.#last);
    return /^-?\d+(?:\.\d+)?$/.test(text) || (isInName && /^[\w-]*$/.test(text)) ? text : refuseInHandler();
  }
}
