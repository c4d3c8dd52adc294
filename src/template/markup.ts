import type { Piece } from "./piece.js";

/** @internal A template's markup, and the values that go between its pieces. */
export type Filling = readonly [pieces: readonly Piece[], values: readonly unknown[]];

/** Markup that is safe to send, made by `html`, `raw` or an HTML template. A handler may return it as it is. */
export class Html {
  readonly #markup: string;
  /** @internal What it was made from, to be escaped afresh if it lands somewhere other than in text. */
  readonly filling: Filling | undefined;
  /** @internal Whether it is known to leave a browser in plain text, so that it need not be scanned again. */
  readonly isWhole: boolean;

  /** @internal */
  constructor(markup: string, isWhole: boolean, filling?: Filling) {
    this.#markup = markup;
    this.isWhole = isWhole;
    this.filling = filling;
  }

  toString(): string {
    return this.#markup;
  }

  toJSON(): string {
    return this.#markup;
  }
}

/** @internal Finished attributes, which belong between those of a tag and nowhere else. */
export class AttributeList extends Html {
  constructor(readonly markupFor: (tag: string, type: string | undefined) => string) {
    super(markupFor("input", undefined), false);
  }
}
