import { refuse } from "../refusal.js";
import type { Language, Run } from "./language.js";

/** Other pages keep a file's name, a URL or a label in `data-script`. Hyperscript runs only what starts as a feature. */
const NO_PROGRAM =
  /^(?:[\w./-]+$|\/[^\s*]*$|(?!(?:behavior|bind|def|eventsource|init|install|js|live|on|set|socket|when|worker)\b)[\w.\xc0-\uffff])/;
/** The first four hide quotes that open no string: inline JavaScript, a possessive, a comment and an attribute's name. */
const TOKEN = /\bjs\b.*|[\w$)>]'|(?:--|\/[/*])[^\n]*|\[@[^\]]*|(["'`])(?:\\.|(?!\1)[^\\])*\1?|./gs;

/** Hyperscript has no JSON, so it takes any text inside quotes, and only a number or a name outside them. */
export class HyperscriptText implements Language {
  readonly isCode: boolean = true;
  #token = "";

  markup({ plain }: Run): void {
    this.#token = (this.#token + plain).match(TOKEN)?.at(-1) ?? "";
  }

  text(text: string, next: string): string {
    if (/^(["'])(?:\\.|(?!\1)[^\\])*$/s.test(this.#token)) return text.replace(/["'\\]/g, "\\$&");
    if (this.#token === "" && /^["']/.test(next) && NO_PROGRAM.test(text)) return text;
    if (/^-?\d+(?:\.\d+)?$/.test(text) || (/["'#.\w/-]$/.test(this.#token) && /^[\w-]*$/.test(text))) return text;
    return refuse("as code in Hyperscript's event handler", "Put quotes around it, or wrap code of your own in code()");
  }
}
