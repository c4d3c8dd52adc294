import type { Readable, Writable } from "node:stream";
import loadBusboy from "../../lazy/busboy.cjs";
import { BadRequest } from "../../status/client-errors.js";

/** By lower-case name, with one byte in each character. */
export type PartHeaders = Readonly<Record<string, string[] | undefined>>;

type OnData = (atBoundary: boolean, data: Buffer | undefined, start: number, end: number, stable: boolean) => void;

interface HeaderParser {
  cb(headers: PartHeaders): void;
}

/** The fields of busboy 1.6.0 that are used here. They are private, which is why package.json pins that version. */
interface Busboy extends Writable {
  _hparser: HeaderParser | null;
  _bparser: { _cb: OnData; _lookbehindSize: number };
  _complete: boolean;
}

const AS_FILE: PartHeaders = { "content-disposition": ["form-data; name=part; filename=part"] };
const CRLF = Buffer.from("\r\n");

/**
 * Divides a body into parts with busboy, and hands out their headers and bytes untouched.
 *
 * busboy's events hide a part's headers, decode its text in few charsets, and skip without a word any part that it
 * does not understand. So it is told that every part is a file, and is watched at each boundary.
 */
export class PartSplitter {
  readonly #busboy: Busboy;
  readonly #delimiter: Buffer;
  #arrived: (PartHeaders | Buffer)[] = [];
  #content: Readable | undefined;
  #partCount = 0;
  #position: "preamble" | "boundary" | "headers" | "content" = "preamble";
  #fault: string | undefined;

  constructor(boundary: string) {
    const headers = { "content-type": `multipart/form-data; boundary="${boundary.replace(/["\\]/g, "\\$&")}"` };
    // The caller paces the input, so the streams need never push back.
    this.#busboy = loadBusboy()({ headers, fileHwm: 2 ** 30 }) as unknown as Busboy;
    this.#busboy.on("file", (_name: string, content: Readable) => {
      this.#content = content;
    });
    this.#busboy.on("error", () =>
      this.#fail(`the headers of part ${this.#partCount + 1} are malformed or over 16 KiB`),
    );
    this.#delimiter = Buffer.from(`\r\n--${boundary}`);
    this.#watchHeaders();
    this.#watchBoundaries();
  }

  /** The headers and pieces of content that this chunk completes, in order. */
  push(chunk: Buffer): (PartHeaders | Buffer)[] {
    if (this.#isAllContent(chunk)) return [chunk];
    this.#busboy.write(chunk);
    if (this.#fault !== undefined) throw malformed(this.#fault);
    this.#collectContent();
    return this.#arrived.splice(0);
  }

  end(): void {
    if (this.#busboy._complete) return;
    if (this.#position === "preamble") throw malformed("the boundary that Content-Type names is nowhere in it");
    throw malformed("it ends without the closing boundary, so it may have been cut short");
  }

  /** Most chunks of a large file hold no part of a boundary, which Node finds out faster than busboy does. */
  #isAllContent(chunk: Buffer): boolean {
    const isMidPart = this.#position === "content" && this.#busboy._bparser._lookbehindSize === 0;
    return isMidPart && !chunk.subarray(-this.#delimiter.length).includes(0x0d) && !chunk.includes(this.#delimiter);
  }

  #fail(fault: string): void {
    this.#fault ??= fault;
  }

  #collectContent(): void {
    for (let piece = this.#content?.read(); piece; piece = this.#content?.read()) this.#arrived.push(piece);
  }

  #watchHeaders(): void {
    let active: HeaderParser | null = null;
    let watched = false;
    const watch = (parser: HeaderParser): void => {
      const { cb } = parser;
      parser.cb = (headers: PartHeaders): void => {
        this.#collectContent();
        this.#arrived.push(headers);
        this.#partCount++;
        this.#position = "content";
        cb(AS_FILE);
      };
      watched = true;
    };
    Object.defineProperty(this.#busboy, "_hparser", {
      get: () => active,
      set: (parser: HeaderParser | null): void => {
        if (parser && !watched) watch(parser);
        active = parser;
      },
    });
  }

  #watchBoundaries(): void {
    const search = this.#busboy._bparser;
    const forward = search._cb;
    const isOver = (): boolean => this.#busboy._complete || this.#fault !== undefined;
    search._cb = (atBoundary, data, start, end, stable): void => {
      if (isOver()) return;
      const from = data && this.#position === "boundary" ? this.#afterBoundary(data, start, end) : start;
      if (data && from < end && !isOver()) forward(false, data, from, end, stable);
      if (!atBoundary || isOver()) return;
      // A part may have headers and no content (RFC 2046 §5.1.1); the boundary has then taken their last line end.
      if (this.#busboy._hparser) forward(false, CRLF, 0, CRLF.length, true);
      if (this.#position === "boundary" || this.#position === "headers") {
        this.#fail(`part ${this.#partCount + 1} has no headers`);
      }
      this.#position = "boundary";
      forward(true, undefined, 0, 0, true);
    };
  }

  /** Skips the padding that may follow a boundary, and checks what ends its line. */
  #afterBoundary(data: Buffer, start: number, end: number): number {
    let at = start;
    while (at < end && (data[at] === 0x20 || data[at] === 0x09)) at++;
    if (at === end) return at;
    this.#position = "headers";
    if (data[at] === 0x0a) this.#fail("its lines end in LF alone, and must end in CRLF");
    else if (data[at] !== 0x0d && data[at] !== 0x2d) this.#fail("a boundary is followed by other text on its line");
    return at;
  }
}

export function malformed(fault: string): BadRequest {
  return new BadRequest(`The multipart body is malformed: ${fault}.`);
}
