import { toJson } from "./escapes.js";
import { isMarked } from "./marked.js";
import type { Piece } from "./piece.js";

/** Receives a template's own text and its values, in order. */
export interface TextWriter {
  /** `piece` is the same text, if it is the template's own and so worth remembering. */
  markup(text: string, piece?: Piece): void;
  value(value: unknown): void;
}

/** Writes values as they are. The other types refine it. */
export class PlainWriter implements TextWriter {
  output = "";

  markup(text: string): void {
    this.output += text;
  }

  value(value: unknown): void {
    this.output += textOf(value);
  }

  finish(): string {
    return this.output;
  }
}

export class JsonWriter extends PlainWriter {
  #inString = false;

  override markup(text: string): void {
    for (const [mark] of text.matchAll(/\\.|"/g)) if (mark === '"') this.#inString = !this.#inString;
    this.output += text;
  }

  override value(value: unknown): void {
    this.output += this.#inString ? toJson(textOf(value)).slice(1, -1) : toJson(value);
  }
}

const MIXED_QUOTES = "A cell of this CSV template is partly quoted. Drop the quotes: they are added where needed.";

/** RFC 4180. A cell is quoted as a whole, so that `{{first}} {{last}}` is one cell. */
export class CsvWriter extends PlainWriter {
  #cell = "";
  #inQuotes = false;
  #hasOwnQuotes = false;
  #needsQuotes = false;
  /** Whether a value other than a number is anywhere in the cell. */
  #hasText = false;

  override markup(text: string): void {
    for (const character of text) {
      if (character === '"') {
        if (this.#needsQuotes) throw new TypeError(MIXED_QUOTES);
        // Spaces before a quote would make a reader take it for data.
        if (!this.#hasOwnQuotes) this.#cell = this.#cell.trim();
        if (!this.#hasOwnQuotes && this.#cell !== "") throw new TypeError(MIXED_QUOTES);
        this.#inQuotes = !this.#inQuotes;
        this.#hasOwnQuotes = true;
      }
      if (this.#inQuotes || !",;\t\r\n".includes(character)) this.#cell += character;
      else this.#endCell(character);
    }
  }

  override value(value: unknown): void {
    const text = textOf(value);
    const isText = text !== "" && typeof value !== "number" && typeof value !== "bigint";
    this.#hasText ||= isText && !isMarked(value, "code");
    if (isText && !this.#inQuotes && this.#hasOwnQuotes) throw new TypeError(MIXED_QUOTES);
    this.#needsQuotes ||= isText && !this.#inQuotes;
    this.#cell += text.replaceAll('"', '""');
  }

  override finish(): string {
    this.#endCell("");
    return this.output;
  }

  #endCell(separator: string): void {
    const quoted = this.#needsQuotes ? `"${this.#cell}"` : this.#cell;
    // A spreadsheet runs a cell that starts with one of these as a formula, quoted or not.
    const isFormula = this.#hasText && /^"(?:[\t\r]|\s*[=+\-@＝＋－＠])/.test(quoted);
    this.output += (isFormula ? `"'${quoted.slice(1)}` : quoted) + separator;
    this.#cell = "";
    this.#hasText = false;
    this.#needsQuotes = false;
    this.#hasOwnQuotes = false;
  }
}

export function textOf(value: unknown): string {
  return value instanceof Date ? value.toISOString() : String(value ?? "");
}
