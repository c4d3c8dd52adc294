import { BLOCKED_URL } from "../marked.js";
import { refuse } from "../refusal.js";
import type { Language, Run } from "./language.js";
import { UrlText } from "./url.js";

/** Functions that compute a value, and load nothing. */
const FUNCTION =
  /^(?:var|calc|min|max|clamp|(?:rgb|hsl)a?|hwb|(?:ok)?l(?:ab|ch)|color(?:-mix)?|[a-z-]+-gradient|(?:translate|rotate|scale|skew)\w*)$/i;

/** A place for a number, a word, a colour, or a function of those. */
class CssWords implements Language {
  readonly isCode: boolean = true;

  markup(_run: Run): void {}

  data(value: unknown): string | undefined {
    return value === true ? "" : undefined;
  }

  text(text: string, _next: string, _value: unknown): string {
    let depth = 0;
    const rest = text.replace(/([\w-]+)(\()?|[()]|[*/](?![*/])/g, (token, name?: string, opens?: string) => {
      if (name === undefined ? depth === 0 : opens && !FUNCTION.test(name)) return token;
      depth += token.endsWith("(") ? 1 : token === ")" ? -1 : 0;
      return "";
    });
    if (depth === 0 && /^[ #%.,+]*$/.test(rest)) return text;
    return refuse(
      "in a style unless it is a number, word or colour",
      "Choose a class, or wrap CSS of your own in code()",
    );
  }
}

/** The values of an SVG animation, with semicolons between them. */
export class AnimationValues extends CssWords {
  override text(text: string, next: string, value: unknown): string {
    return text.replace(/[^;]+/g, (each) => super.text(each, next, value));
  }
}

/** A style sheet or a `style` attribute. Strings and `url()` take any text, and the rest only words. */
export class CssText extends CssWords {
  /** The markup that has not been read. Most values are words, for which the place does not matter. */
  #unread = "";
  /** What ends the open string, comment or unquoted URL. */
  #closer = "";
  #url: UrlText | undefined;
  #inImport = false;

  override markup({ plain }: Run): void {
    this.#unread += plain;
  }

  override text(text: string, next: string, value: unknown): string {
    if (/^[\w-]*$/.test(text)) {
      this.#unread += text;
      return text;
    }
    this.#read();
    // What is imported is a style sheet, so a user must not choose it.
    if (this.#closer === "" || this.#closer === "*/" || this.#inImport) return super.text(text, next, value);
    const plain = this.#url?.text(text, next, value) ?? text;
    if (this.#url?.isBlocked) return BLOCKED_URL;
    // Nothing is left that could end the string, or do harm outside one.
    return (this.#url ? plain.replaceAll(" ", "%20") : plain).replace(/[\0-\x1f"'()<>&\\{};*\x7f]/g, cssEscape);
  }

  #read(): void {
    const css = this.#unread;
    let urlStart = 0;
    this.#unread = "";
    for (const { 0: mark, index } of css.matchAll(/\\.|\/\*|\*\/|url\(\s*["']?|@import|["');\n]/gis)) {
      const last = mark.at(-1) as string;
      if (this.#closer !== "") {
        const isQuoted = this.#closer === '"' || this.#closer === "'";
        if (mark[0] === "\\" || !(mark.endsWith(this.#closer) || (isQuoted && mark === "\n"))) continue;
        this.#closer = "";
        this.#url = undefined;
      } else if (mark[0] === "u" || mark[0] === "U") {
        this.#closer = last === '"' || last === "'" ? last : ")";
        this.#url = new UrlText("media");
        urlStart = index + mark.length;
      } else if (mark === '"' || mark === "'") this.#closer = mark;
      else if (mark === "/*") this.#closer = "*/";
      else if (mark[0] === "@" || mark === ";") this.#inImport = mark !== ";";
    }
    this.#url?.markup({ written: "", plain: css.slice(urlStart) });
  }
}

function cssEscape(character: string): string {
  return `\\${character.charCodeAt(0).toString(16)} `;
}
