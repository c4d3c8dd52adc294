import { BadRequest } from "../../status/client-errors.js";
import { parseContentType } from "../../text/content-type.js";
import { DEFAULT_LIMITS, type Limits, pastLimit } from "../limits.js";
import type { PartHeaders } from "./engine.js";
import { type PartHead, plainHead, readPartHead } from "./part-head.js";
import type { SentName } from "./part-names.js";
import { malformed, PartSplitter } from "./splitter.js";
import { type TransferDecoder, transferDecoder } from "./transfer-encoding.js";

const SLICE_BYTES = 1_048_576;

/** Pulls the parts of a body one at a time, and counts them against the limits. */
export class PartReader {
  /** The names of the unused file inputs that have been passed, and how many other parts came before each. */
  readonly unused: [name: SentName, index: number][] = [];
  readonly #source: AsyncIterator<Buffer>;
  readonly #splitter: PartSplitter;
  readonly #limits: Readonly<Limits>;
  #unsplit: Buffer = Buffer.alloc(0);
  #pendingLastFirst: (PartHeaders | Buffer)[] = [];
  #isEmpty = true;
  #nameBytes = 0;
  #partCount = 0;
  readonly #counts = { text: 0, file: 0, either: 0 };
  #decoding: { decode: TransferDecoder; encoding: string } | undefined;

  constructor(source: AsyncIterable<Buffer>, contentType: string, limits: Readonly<Limits>) {
    const boundary = parseContentType(contentType).parameters.get("boundary");
    if (!boundary || !/^[ -~]{1,200}$/.test(boundary)) {
      throw new BadRequest(
        "The multipart Content-Type has no usable boundary. Let the client library set that header.",
      );
    }
    this.#source = source[Symbol.asyncIterator]();
    this.#splitter = new PartSplitter(boundary);
    this.#limits = limits;
  }

  /** Moves to the next part, past what is left of this one and past unused file inputs. */
  async nextPart(): Promise<PartHead | undefined> {
    this.#decoding = undefined;
    for (;;) {
      const next = this.#pendingLastFirst.pop() ?? ((await this.#peek()) && this.#pendingLastFirst.pop());
      if (next === undefined) return undefined;
      if (next instanceof Buffer) continue;
      const head = readPartHead(next as PartHeaders, ++this.#partCount);
      const hasNoFilename = head.kind === "either" || head.filename?.length === 0;
      if (hasNoFilename && !Buffer.isBuffer(await this.#peek())) head.kind = "text";
      this.#count(head);
      if (head.kind === "text" && head.filename !== undefined)
        this.unused.push([head.name, this.#partCount - 1 - this.unused.length]);
      else {
        if (head.encoding) this.#decoding = { decode: transferDecoder(head.encoding), encoding: head.encoding };
        return head;
      }
    }
  }

  /** `nextPart` without the wait, if the next thing that has arrived is the head of a plain text field. */
  takeTextPart(): PartHead | undefined {
    const next = this.#pendingLastFirst.at(-1);
    const head = next === undefined || next instanceof Buffer ? undefined : plainHead(next as PartHeaders);
    if (head === undefined) return undefined;
    this.#pendingLastFirst.pop();
    this.#decoding = undefined;
    this.#partCount++;
    this.#count(head);
    return head;
  }

  /** The next piece of this part's content, or `undefined` at its end. Copy it to keep it past the next call. */
  async nextPiece(): Promise<Buffer | undefined> {
    const piece = Buffer.isBuffer(await this.#peek()) ? (this.#pendingLastFirst.pop() as Buffer) : undefined;
    if (this.#decoding === undefined) return piece;
    const { decode, encoding } = this.#decoding;
    if (piece === undefined) this.#decoding = undefined;
    const decoded = decode(piece ?? Buffer.alloc(0), piece === undefined);
    if (decoded === undefined) throw malformed(`part ${this.#partCount} is not valid ${encoding}`);
    return decoded;
  }

  /** All of this part's content, if it is here in one piece, as that of most fields is. It is only lent. */
  takeWhole(): Buffer | undefined {
    const pending = this.#pendingLastFirst;
    const isWhole = pending.length > 1 && pending.at(-1) instanceof Buffer && !(pending.at(-2) instanceof Buffer);
    return isWhole && this.#decoding === undefined ? (pending.pop() as Buffer) : undefined;
  }

  #count(head: PartHead): void {
    const { fields, files } = this.#limits;
    this.#counts[head.kind]++;
    if (this.#counts.file > files) throw pastLimit("files", this.#limits);
    // A part that may be either takes the room of either.
    if (this.#counts.text > fields || this.#partCount > fields + files) throw pastLimit("fields", this.#limits);
    // Names have an allowance of their own, so that limits.body is exact for the values.
    this.#nameBytes += head.name.length + (head.filename?.length ?? 0) + head.type.length;
    if (this.#nameBytes > Math.max(this.#limits.body, DEFAULT_LIMITS.body)) throw pastLimit("body", this.#limits);
  }

  async #peek(): Promise<PartHeaders | Buffer | undefined> {
    while (this.#pendingLastFirst.length === 0) {
      if (this.#unsplit.length === 0) {
        const { done, value } = await this.#source.next();
        if (done) {
          if (!this.#isEmpty) this.#splitter.end();
          return undefined;
        }
        this.#unsplit = value;
        this.#isEmpty &&= value.length === 0;
      }
      // In slices, so that a body given all at once meets the limits as early as a streamed one.
      this.#pendingLastFirst = this.#splitter.push(this.#unsplit.subarray(0, SLICE_BYTES)).reverse();
      this.#unsplit = this.#unsplit.subarray(SLICE_BYTES);
    }
    return this.#pendingLastFirst.at(-1);
  }
}
