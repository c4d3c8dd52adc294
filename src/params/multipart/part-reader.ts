import { BadRequest } from "../../status/client-errors.js";
import { parseHeaderValue } from "../../text/header-value.js";
import { DEFAULT_LIMITS, type Limits, pastLimit } from "../limits.js";
import { type PartHead, readPartHead } from "./part-head.js";
import { type PartHeaders, PartSplitter } from "./splitter.js";

const SLICE_BYTES = 1_048_576;

/** Pulls the parts of a body one at a time, and counts them against the limits. */
export class PartReader {
  readonly #source: AsyncIterator<Buffer>;
  readonly #splitter: PartSplitter;
  readonly #limits: Readonly<Limits>;
  #unsplit: Buffer = Buffer.alloc(0);
  #pendingLastFirst: (PartHeaders | Buffer)[] = [];
  #isEmpty = true;
  #nameBytes = 0;
  readonly #counts = { fields: 0, files: 0 };

  constructor(source: AsyncIterable<Buffer>, contentType: string, limits: Readonly<Limits>) {
    const boundary = parseHeaderValue(contentType).parameters.get("boundary");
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
    for (;;) {
      while (await this.nextPiece());
      const headers = this.#pendingLastFirst.pop() as PartHeaders | undefined;
      if (headers === undefined) return undefined;
      const head = readPartHead(headers, this.#counts.fields + this.#counts.files + 1);
      const isUnused = head.filename?.bytes.length === 0 && !Buffer.isBuffer(await this.#peek());
      this.#count(head, head.filename && !isUnused ? "files" : "fields");
      if (!isUnused) return head;
    }
  }

  /** The next piece of this part's content, or `undefined` at its end. Copy it to keep it past the next call. */
  async nextPiece(): Promise<Buffer | undefined> {
    return Buffer.isBuffer(await this.#peek()) ? (this.#pendingLastFirst.pop() as Buffer) : undefined;
  }

  #count(head: PartHead, kind: "fields" | "files"): void {
    if (++this.#counts[kind] > this.#limits[kind]) throw pastLimit(kind, this.#limits);
    // Names have an allowance of their own, so that limits.body is exact for the values.
    this.#nameBytes += head.name.length + (head.filename?.bytes.length ?? 0) + head.type.length;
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
