import { decodeReferences } from "./escapes.js";
import { type HtmlState, regionOf } from "./html-state.js";
import type { Run } from "./languages/language.js";
import { advance } from "./tokenizer.js";

const FLAGS =
  " async autofocus autoplay checked controls defer disabled formnovalidate hidden inert loop multiple muted novalidate open readonly required reversed selected ";

/** What a piece of markup does when it is written in the state `from`. */
export interface Scan {
  readonly from: HtmlState;
  readonly state: HtmlState;
  /** The part that belongs to the region that was open. */
  readonly continuing: Run | undefined;
  readonly endsRegion: boolean;
  readonly middle: string;
  /** The part that begins a region and leaves it open. */
  readonly opening: Run | undefined;
  /** The `checked="` before `opening`, if that attribute is on whatever its value. It is not in `middle`. */
  readonly flag: string;
  /** The last characters, if a value could complete them to a character reference or a tag. */
  readonly joint: string;
}

/** An author's markup between two values. It keeps its last two scans, so that a template is tokenized once. */
export class Piece {
  readonly text: string;
  /** Spaces that the template engine put before a line, and that the author did not write. */
  readonly isIndentation: boolean;
  #scan: Scan | undefined;
  /** A fragment is scanned once by itself, and again where it lands. */
  #earlierScan: Scan | undefined;

  constructor(text: string, isIndentation: boolean = false) {
    this.text = text;
    this.isIndentation = isIndentation;
  }

  scan(from: HtmlState): Scan {
    if (this.#scan?.from === from) return this.#scan;
    if (this.#earlierScan?.from === from) return this.#earlierScan;
    const { text } = this;
    const { state, regionEnd, regionStart } = advance(from, text);
    const continuesTo = regionOf(from) === undefined ? 0 : regionEnd < 0 ? text.length : regionEnd;
    const middle = text.slice(continuesTo, regionStart < 0 ? undefined : regionStart);
    const isFlag =
      regionStart === text.length && state.mode === "quotedValue" && FLAGS.includes(` ${state.attribute} `);
    const flag = isFlag ? (/(?<=\s)[a-z]+=["']$/i.exec(middle.slice(-24))?.[0] ?? "") : "";
    this.#earlierScan = this.#scan;
    this.#scan = {
      from,
      state,
      continuing: continuesTo > 0 ? runOf(text.slice(0, continuesTo), from) : undefined,
      endsRegion: regionEnd >= 0,
      middle: middle.slice(0, middle.length - flag.length),
      flag,
      opening: regionStart < 0 ? undefined : runOf(text.slice(regionStart), state),
      joint: jointOf(text.slice(-40)),
    };
    return this.#scan;
  }
}

function jointOf(end: string): string {
  const rest = end.slice(Math.max(end.lastIndexOf(">"), end.lastIndexOf('"')) + 1);
  return rest.includes("&") || rest.includes("<") ? (/(?:&#?\w*|<[/!-]*[a-z]*)$/i.exec(rest)?.[0] ?? "") : "";
}

export function runOf(written: string, { mode }: HtmlState): Run {
  return { written, plain: mode === "rawText" || mode === "cdata" ? written : decodeReferences(written) };
}
