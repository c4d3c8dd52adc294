import { BadRequest } from "../../status/client-errors.js";
import { Engine, type PartHeaders } from "./engine.js";

const [TAB, LF, CR, SPACE, DASH] = [0x09, 0x0a, 0x0d, 0x20, 0x2d];
const CRLF = Buffer.from("\r\n");
const ONLY_CR = CRLF.subarray(0, 1);
const ONLY_LF = CRLF.subarray(1);
const BYTE_ORDER_MARK = "\xef\xbb\xbf";

/** What follows a boundary that opens a part, and how far to look for it. */
const PART_OPENING = /^[ \t]*\r?\n(?:[\w-]+:.*\r?\n)*content-disposition:/i;
const OPENING_BYTES = 512;

const MIXED_ENDS = "some of its lines end in CRLF and some in LF alone";

/**
 * Divides a body into parts, and hands out their headers and bytes untouched. The first boundary's line decides
 * whether lines end in CRLF or LF. A mixture is refused, since a CR before a boundary could then be a file's own.
 */
export class PartSplitter {
  readonly #engine: Engine;
  /** Without the CR, so that it is found after either line end. */
  readonly #delimiter: Buffer;
  #position: "preamble" | "boundary" | "headers" | "content" | "closing" | "epilogue" = "preamble";
  #lineEnd: "crlf" | "lf" | undefined;
  #arrived: (PartHeaders | Buffer)[] = [];
  #content: Buffer[] = [];
  #partCount = 0;
  /** Whether the content so far ends in a CR, which is kept back as it may belong to a delimiter. */
  #endsInCr = false;
  /** The first byte of a "--" or CRLF after a boundary. */
  #halfMark: number | undefined;
  /** The start of the preamble, or of what follows a delimiter that lacks its CR. */
  #suspect: string | undefined;
  /** The first bytes, for as long as they may be a byte-order mark. */
  #start: string | undefined = "";

  constructor(boundary: string) {
    this.#delimiter = Buffer.from(`\n--${boundary}`);
    this.#engine = new Engine(
      this.#delimiter,
      (isMatch, data, start, end, isStable) => {
        if (data && start < end) this.#read(isStable ? data : Buffer.from(data), start, end);
        if (isMatch) this.#atDelimiter();
      },
      (headers) => {
        this.#arrived.push(headers);
        this.#partCount++;
        this.#position = "content";
      },
    );
    // The first boundary needs no line before it.
    this.#engine.search(ONLY_LF);
    this.#suspect = "";
  }

  /** The headers and pieces of content that this chunk completes, in order. */
  push(chunk: Buffer): (PartHeaders | Buffer)[] {
    if (this.#isAllContent(chunk)) return [chunk];
    this.#engine.search(this.#withoutMark(chunk));
    this.#flushContent();
    return this.#arrived.splice(0);
  }

  end(): void {
    if (this.#position === "closing" || this.#position === "epilogue") return;
    if (this.#position === "preamble") throw malformed("the boundary that Content-Type names is nowhere in it");
    if (this.#suspect?.startsWith("--")) throw malformed(MIXED_ENDS);
    throw malformed("it ends without the closing boundary, so it may have been cut short");
  }

  /** Most chunks of a large file hold no part of a delimiter, which Node finds out faster than busboy does. */
  #isAllContent(chunk: Buffer): boolean {
    const isMidPart = this.#position === "content" && !this.#endsInCr && this.#suspect === undefined;
    if (!isMidPart || this.#engine.isHoldingBytes || chunk.length === 0 || chunk.at(-1) === CR) return false;
    const tail = chunk.subarray(-this.#delimiter.length);
    const lastLine = tail.lastIndexOf(LF);
    if (lastLine >= 0 && (tail[lastLine + 1] ?? DASH) === DASH) return false;
    return !chunk.includes(this.#delimiter);
  }

  /** A body that is posted from a file may start with the mark that its editor added. */
  #withoutMark(chunk: Buffer): Buffer {
    if (this.#start === undefined) return chunk;
    const seen = this.#start;
    const start = seen + chunk.toString("latin1", 0, BYTE_ORDER_MARK.length - seen.length);
    const isMark = BYTE_ORDER_MARK.startsWith(start);
    this.#start = isMark && start !== BYTE_ORDER_MARK ? start : undefined;
    if (isMark) return chunk.subarray(start.length - seen.length);
    return seen === "" ? chunk : Buffer.concat([Buffer.from(seen, "latin1"), chunk]);
  }

  #read(data: Buffer, start: number, end: number): void {
    let at = start;
    while (at < end && this.#position === "boundary") this.#readBoundaryLine(data[at++] as number);
    while (at < end && this.#position === "headers") at = this.#readHeaders(data, at, end);
    if (at === end) return;
    if (this.#position === "closing") {
      if (this.#endsInCr && data[at] === CR) throw malformed(MIXED_ENDS);
      this.#position = "epilogue";
    }
    if (this.#suspect !== undefined) this.#watch(data, at, end);
    if (this.#position !== "content") return;
    if (this.#endsInCr) this.#content.push(ONLY_CR);
    this.#endsInCr = data[end - 1] === CR;
    const last = this.#endsInCr ? end - 1 : end;
    if (at < last) this.#content.push(data.subarray(at, last));
  }

  #readBoundaryLine(byte: number): void {
    const half = this.#halfMark;
    this.#halfMark = undefined;
    if (half === DASH && byte === DASH) this.#position = "closing";
    else if (half !== DASH && byte === LF) {
      const lineEnd = half === CR ? "crlf" : "lf";
      this.#lineEnd ??= lineEnd;
      if (lineEnd !== this.#lineEnd) throw malformed(MIXED_ENDS);
      this.#position = "headers";
      this.#endsInCr = false;
    } else if (half === undefined && (byte === DASH || byte === CR)) this.#halfMark = byte;
    else if (half !== undefined || (byte !== SPACE && byte !== TAB)) {
      throw malformed("a boundary is followed by other text on its line");
    }
  }

  #readHeaders(data: Buffer, start: number, end: number): number {
    if (this.#lineEnd === "crlf") return this.#parseHeaders(data, start, end);
    const length = data.subarray(start, end).indexOf(LF);
    const line = data.subarray(start, length < 0 ? end : start + length);
    if (line.includes(CR)) throw malformed(MIXED_ENDS);
    this.#parseHeaders(line, 0, line.length);
    if (length < 0) return end;
    this.#parseHeaders(CRLF, 0, CRLF.length);
    return start + length + 1;
  }

  #parseHeaders(data: Buffer, start: number, end: number): number {
    const position = this.#engine.readHeaders(data, start, end);
    if (position >= 0) return position;
    throw malformed(`the headers of part ${this.#partCount + 1} are malformed, mix line ends, or are over 16 KiB`);
  }

  #atDelimiter(): void {
    if (this.#position === "closing" || this.#position === "epilogue") {
      this.#position = "epilogue";
      return;
    }
    if (this.#position === "content" && this.#lineEnd === "crlf" && !this.#endsInCr) {
      // This is content, unless a part turns out to start here.
      this.#content.push(this.#delimiter);
      this.#suspect = "";
      return;
    }
    // A part may have headers and no content (RFC 2046 §5.1.1); the delimiter has then taken their last line end.
    if (this.#position === "headers") this.#readHeaders(ONLY_LF, 0, 1);
    if (this.#position === "boundary" || this.#position === "headers") {
      throw malformed(`part ${this.#partCount + 1} has no headers`);
    }
    if (this.#lineEnd === "crlf") this.#endsInCr = false;
    else if (this.#endsInCr) this.#content.push(ONLY_CR);
    this.#flushContent();
    this.#suspect = undefined;
    this.#position = "boundary";
  }

  /** Refuses a part that would vanish into the preamble, or into the part before it. */
  #watch(data: Buffer, start: number, end: number): void {
    const seen = this.#suspect as string;
    const text = seen + data.toString("latin1", start, Math.min(end, start + OPENING_BYTES - seen.length));
    this.#suspect = text.length < OPENING_BYTES ? text : undefined;
    if (this.#position === "content") {
      if (PART_OPENING.test(text)) throw malformed(MIXED_ENDS);
      return;
    }
    const [, afterBoundary = ""] = text.split(this.#delimiter.toString("latin1", 1));
    if (PART_OPENING.test(afterBoundary)) throw malformed("its first boundary is not at the start of a line");
  }

  #flushContent(): void {
    const pieces = this.#content;
    if (pieces.length === 0) return;
    this.#arrived.push(pieces.length === 1 ? (pieces[0] as Buffer) : Buffer.concat(pieces));
    this.#content = [];
  }
}

export function malformed(fault: string): BadRequest {
  return new BadRequest(`The multipart body is malformed: ${fault}.`);
}
