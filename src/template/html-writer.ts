import { asOwnCode, atJoint, inContent, inRawText } from "./content.js";
import { escapeForClient, escapeHtml } from "./escapes.js";
import { afterText, type HtmlState, keepsSpaces, TEXT } from "./html-state.js";
import { NestedDocument } from "./languages/document.js";
import { type Kind, kindOf } from "./languages/kinds.js";
import type { Language, Run } from "./languages/language.js";
import { isMarked } from "./marked.js";
import { AttributeList, type Filling, Html } from "./markup.js";
import { Piece, runOf } from "./piece.js";
import { located, refuse } from "./refusal.js";
import { hasTags, isList, isMarkup, isOff, isRecord, NO_VALUE, Word } from "./values.js";

/** Tags that are read differently in an `<svg>`, a `<math>` or a `<noscript>`. */
const DEPENDS_ON_PLACE = /<(?:script|style|title|textarea|xmp|plaintext|\/?no|\/?iframe|svg|math|!\[)/i;

/** Builds HTML from an author's markup and from values, escaping each value for the place where it lands. */
export class HtmlWriter {
  readonly #escape: (text: string) => string;
  #state: HtmlState = TEXT;
  #output = "";
  /** The attribute's value, script or style sheet that is open. What is written there is held back until it is whole. */
  #region: Language | NestedDocument | undefined;
  #held = "";
  /** The start of an attribute such as `checked`, held back since `false` leaves it out. */
  #flag = "";
  #isFlagOff = false;
  #lastMarkup = "";
  #joint = "";
  /** Whether a fragment is being written into an attribute, which its quotes must not end. */
  #isConfined = false;
  /** Whether a fragment opened the attribute or element, so that another may close it. */
  #isOpenedByFragment = false;

  constructor(escapeText: (text: string) => string = escapeHtml) {
    this.#escape = escapeText;
  }

  markup(markup: string): void {
    this.#piece(new Piece(markup));
  }

  /** `next` is the markup that will follow, if it is known. */
  value(value: unknown, next: string = ""): void {
    // Nearly every value is this one, and a script that has no other never compiles the rest.
    if (this.#state === TEXT && this.#joint === "" && (typeof value === "string" || typeof value === "number")) {
      this.#output += this.#escape(String(value));
      return;
    }
    try {
      this.#value(value, next);
    } catch (error) {
      throw located(error, this.#lastMarkup);
    }
  }

  fill([pieces, values]: Filling, next: string = ""): void {
    for (let index = 0; index < pieces.length; index++) {
      this.#piece(pieces[index] as Piece);
      if (index >= values.length || values[index] === NO_VALUE) continue;
      this.value(values[index], pieces[index + 1]?.text || (index === values.length - 1 ? next : ""));
    }
  }

  finish(filling?: Filling): Html {
    return new Html(this.#output + this.#flag + this.#release(), this.#state === TEXT, filling);
  }

  #piece(piece: Piece): void {
    const from = this.#state;
    if (piece.text === "" || (piece.isIndentation && keepsSpaces(from))) return;
    const scan = piece.scan(from);
    this.#lastMarkup = piece.text;
    this.#joint = scan.joint || (this.#joint && /^[#\w/]+$/.test(piece.text) ? this.#joint : "");
    if (this.#isConfined) {
      this.#hold(runOf(piece.text.replaceAll(from.quote, escapeHtml), from));
      return;
    }
    if (scan.continuing) this.#hold(scan.continuing);
    if (scan.endsRegion) {
      if (!this.#isFlagOff) this.#output += this.#flag + this.#release();
      this.#region = undefined;
      this.#flag = this.#held = "";
    }
    this.#output += this.#isFlagOff ? scan.middle.slice(1) : scan.middle;
    this.#isFlagOff = false;
    this.#state = scan.state;
    if (scan.endsRegion || scan.state.mode !== from.mode) this.#isOpenedByFragment = false;
    if (scan.opening) {
      this.#flag = scan.flag;
      this.#region = this.#open(kindOf(scan.state));
      this.#hold(scan.opening);
    }
  }

  #hold(run: Run): void {
    this.#region?.markup(run);
    this.#held += run.written;
  }

  #release(): string {
    return this.#region?.finish?.(this.#held) ?? this.#held;
  }

  #open(kind: Kind): Language | NestedDocument {
    if (kind === "clientTemplate") return new NestedDocument(new HtmlWriter(escapeForClient));
    return kind === "document" ? new NestedDocument(new HtmlWriter(), this.#escape) : kind();
  }

  #value(value: unknown, next: string, isItem: boolean = false): void {
    const { mode, quote } = this.#state;
    const isContent = mode === "text" || mode === "quotedValue" || mode === "rawText" || mode === "cdata";
    const region = isContent ? this.#region : undefined;
    if (value instanceof Promise) refuse("as a promise", "Await it first");
    else if (
      isMarked(value, "code") &&
      (region ? region.isCode : mode.endsWith("Name") && /^[\w:.-]*$/.test(value.text))
    ) {
      this.markup(asOwnCode(value.text, this.#state, this.#escape));
    } else if (region instanceof NestedDocument) this.#nest(region, value, next);
    else if (value instanceof AttributeList) this.#attributeList(value, next);
    else if (value instanceof Html) this.#fragment(value, next, region);
    else if (this.#flag && !this.#isConfined && this.#held === "" && next[0] === quote && isOff(value)) {
      this.#isFlagOff = true;
    } else if (mode === "unquotedValue") {
      refuse("in an unquoted attribute", "Put quotes around it");
    } else {
      const data = isItem ? undefined : region?.data?.(value instanceof Word ? value.value : value, next);
      const keepsWord = data === "" && value instanceof Word && (value.value || next[0] === quote);
      if (region && data !== undefined && !keepsWord) this.#addTo(region, data, next);
      else if (isList(value)) this.#items([...value], next);
      else if (value instanceof Word) this.#text(isContent || mode === "comment" ? value.value : "", next, region);
      else if (typeof value !== "boolean") this.#text(value ?? "", next, region);
      else if (region && !isItem && (value || region.spellsFalse?.(next))) this.#text(value, next, region);
    }
  }

  #items(items: readonly unknown[], next: string): void {
    const region = this.#region;
    // A list with HTML in it is HTML, and so its other items are escaped twice as well.
    if (region && !(region instanceof NestedDocument) && !region.isCode && items.some(hasTags)) {
      this.#text(writeHtml([[new Piece("")], [items]]), next, region);
      return;
    }
    for (let index = 0; index < items.length; index++) {
      this.#value(items[index], index === items.length - 1 ? next : "", true);
    }
  }

  #text(value: unknown, next: string, region: Language | undefined): void {
    const text = String(value);
    if (text === "") return;
    if (region) this.#addTo(region, region.text(text, next, value), next);
    else {
      this.#output += inContent(text, { state: this.#state, joint: this.#joint, next }, this.#escape);
      this.#settle();
    }
  }

  #addTo(region: Language, text: string, next: string): void {
    if (text === "") return;
    const place = { state: this.#state, joint: this.#joint, next };
    const { mode, tag } = place.state;
    if (mode === "quotedValue") this.#held += atJoint(text, place, this.#escape, region.isProse === true);
    else this.#held += tag === "style" ? inRawText(text, place) : text;
    this.#settle();
  }

  #settle(): void {
    this.#state = afterText(this.#state);
    this.#joint = "";
  }

  #nest(document: NestedDocument, value: unknown, next: string): void {
    const isScript = this.#state.mode === "rawText";
    if (isScript && isList(value) && !isRecord(value)) this.#items([...value], next);
    else if (isScript && value instanceof Html && (!value.filling || /<\/?script/i.test(String(value)))) {
      if (value.filling && /<script/i.test(String(value))) {
        refuse("as a script inside a script", "Use a <template> element for the outer one");
      }
      this.#replay(value, next);
    } else {
      document.value(value, next);
      this.#settle();
    }
  }

  #attributeList(list: AttributeList, next: string): void {
    const { mode, tag, variant, tail } = this.#state;
    if (mode !== "attributeName") {
      refuse("as a list of attributes outside a tag", "Put it after the tag's name and a space");
    }
    const type = variant ?? /^(?:(?:[^>"']|"[^"]*"|'[^']*')*?\s)?type\s*=\s*["']?([\w-]*)/i.exec(next)?.[1];
    const markup = list.markupFor(tag, type?.toLowerCase());
    this.markup((/[^\s/]$/.test(tail) ? " " : "") + markup + (/^[^\s/>]/.test(next) ? " " : ""));
  }

  #fragment(fragment: Html, next: string, region: Language | undefined): void {
    const { mode, tag, dropsNewline } = this.#state;
    const markup = fragment.toString();
    if (mode === "text" && fragment.isWhole && !region && this.#joint === "" && this.#escape === escapeHtml) {
      if (this.#state === TEXT) this.#output += markup;
      else if ((dropsNewline && markup[0] === "\n") || DEPENDS_ON_PLACE.test(markup)) this.#replay(fragment, next);
      else this.markup(markup);
    } else if (!hasTags(fragment) || this.#isClosedBy(markup)) this.#replay(fragment, next);
    else if (region?.isCode) {
      const data = isMarkup(fragment) ? region.data?.(fragment, next) : undefined;
      if (data === undefined) this.#replay(fragment, next);
      else this.#addTo(region, data, next);
    } else if (region || (mode === "rawText" && tag === "textarea")) this.#text(fragment, next, region);
    else this.#replay(fragment, next);
  }

  /** Whether a fragment starts by closing the attribute or element that another fragment opened. */
  #isClosedBy(markup: string): boolean {
    if (!this.#isOpenedByFragment) return false;
    const { mode, quote } = this.#state;
    const firstTag = markup.indexOf("<");
    return mode === "quotedValue" ? markup.slice(0, firstTag).includes(quote) : markup[firstTag + 1] === "/";
  }

  /** Writes a fragment's markup and values afresh, for the place where they land. */
  #replay(fragment: Html, next: string): void {
    const { mode } = this.#state;
    const wasConfined = this.#isConfined;
    this.#isConfined ||= mode === "quotedValue" && fragment.filling !== undefined && !this.#isOpenedByFragment;
    if (fragment.filling) this.fill(fragment.filling, next);
    else this.markup(String(fragment));
    this.#isConfined = wasConfined;
    this.#isOpenedByFragment ||= this.#state.mode !== mode;
  }
}

export function writeHtml(filling: Filling): Html {
  const writer = new HtmlWriter();
  writer.fill(filling);
  return writer.finish(filling);
}
