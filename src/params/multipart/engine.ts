import type { Writable } from "node:stream";
import loadBusboy from "../../lazy/busboy.cjs";

/** By lower-case name, with one byte in each character. */
export type PartHeaders = Readonly<Record<string, string[] | undefined>>;

/** The bytes before a match, or before the end of a chunk. Unless `isStable`, they are about to be overwritten. */
type OnData = (isMatch: boolean, data: Buffer | undefined, start: number, end: number, isStable: boolean) => void;

interface Search {
  push(chunk: Buffer): void;
  _lookbehindSize: number;
}

interface HeaderParser {
  /** How much of the current headers it has read. */
  byteCount: number;
  push(data: Buffer, start: number, end: number): number;
  reset(): void;
  cb(headers: PartHeaders): void;
}

/** The fields of busboy 1.6.0 that are used here. They are private, which is why package.json pins that version. */
interface Busboy extends Writable {
  _hparser: HeaderParser;
  _bparser: { constructor: new (needle: Buffer, onData: OnData) => Search };
}

/** All that a browser sends for a text field. In a form of thousands, parsing it byte by byte is most of the cost. */
const LONE_HEADER = /^Content-Disposition: (form-data[ -~]*)\r\n\r\n/;

/**
 * busboy's boundary search and header parser, without its events. Those hide a part's headers, decode its text in few
 * charsets, and skip without a word any part that busboy does not understand.
 */
export class Engine {
  readonly #search: Search;
  readonly #headerParser: HeaderParser;

  constructor(delimiter: Buffer, onData: OnData, onHeaders: (headers: PartHeaders) => void) {
    const busboy = loadBusboy()({
      headers: { "content-type": "multipart/form-data; boundary=x" },
    }) as unknown as Busboy;
    // It shows its header parser only while it is in a part's headers.
    busboy.write("--x\r\nName");
    this.#headerParser = busboy._hparser;
    this.#headerParser.reset();
    this.#headerParser.cb = onHeaders;
    this.#search = new busboy._bparser.constructor(delimiter, onData);
  }

  /** Whether the last chunk ended with what may be the start of a delimiter. */
  get isHoldingBytes(): boolean {
    return this.#search._lookbehindSize > 0;
  }

  search(chunk: Buffer): void {
    this.#search.push(chunk);
  }

  /** Reads lines that end in CRLF. Gives the position where it stopped, or -1 if they are malformed or over 16 KiB. */
  readHeaders(data: Buffer, start: number, end: number): number {
    const parser = this.#headerParser;
    const lone = parser.byteCount === 0 && LONE_HEADER.exec(data.toString("latin1", start, Math.min(end, start + 128)));
    if (!lone) return parser.push(data, start, end);
    parser.cb({ "content-disposition": [lone[1] as string] });
    return start + lone[0].length;
  }
}
