import { writeHtml } from "./html-writer.js";
import type { Html } from "./markup.js";
import { Piece } from "./piece.js";
import type { TextWriter } from "./text-writers.js";
import { NO_VALUE, rereadable, Word } from "./values.js";

const EMPTY = new Piece("");

/** Gathers what a Mustache template writes into the shape of a template literal, so that both are escaped alike. */
export class HtmlCollector implements TextWriter {
  readonly #pieces: Piece[] = [];
  readonly #values: unknown[] = [];

  markup(text: string, piece: Piece = new Piece(text)): void {
    if (text === "") return;
    if (this.#pieces.length > this.#values.length) this.#values.push(NO_VALUE);
    this.#pieces.push(piece);
  }

  value(value: unknown): void {
    if (this.#pieces.length === this.#values.length) this.#pieces.push(EMPTY);
    this.#values.push(typeof value === "boolean" ? new Word(value) : rereadable(value));
  }

  finish(): Html {
    return writeHtml([this.#pieces, this.#values]);
  }
}
