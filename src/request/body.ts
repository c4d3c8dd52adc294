import { bodyLength } from "../env/body-length.js";
import type { CgiEnv } from "../env/cgi-env.js";
import { type Limits, limitAdvice, pastLimit } from "../params/limits.js";
import { BadRequest, RequestTimeout } from "../status/client-errors.js";
import { contentCoding } from "./content-coding.js";

/** Where a transport delivers the body. `null` is the end of the input. */
export interface ByteSource {
  /** With `mayReuse`, the caller has finished with the last chunk, and its memory may be overwritten. */
  read(mayReuse?: boolean): Buffer | null | Promise<Buffer | null>;
}

/** How long to wait for more of a body that has been refused already. */
const PATIENCE_MS = 2000;

type SizeLimit = "body" | "upload";

/** The body of a request: no longer than declared, within the limits, and decompressed if its coding is known. */
export class Body {
  readonly #env: CgiEnv;
  readonly #source: ByteSource;
  readonly #limits: Readonly<Limits>;
  #isClaimed = false;
  #sent: Promise<Buffer> | undefined;
  #whole: Promise<Buffer> | undefined;

  constructor(env: CgiEnv, source: ByteSource, limits: Readonly<Limits>) {
    this.#env = env;
    this.#source = source;
    this.#limits = limits;
  }

  /** True only if that is known without reading. */
  get isEmpty(): boolean {
    return bodyLength(this.#env) === 0;
  }

  /** Whether `bytes` and `chunks` undo a Content-Encoding, and so differ from what was sent. */
  get isCompressed(): boolean {
    return this.#codings().length > 0;
  }

  /** The body exactly as it was sent. */
  rawBytes(): Promise<Buffer> {
    this.#sent ??= gather(this.#open("body", false));
    return this.#sent;
  }

  bytes(): Promise<Buffer> {
    this.#whole ??= this.isCompressed ? gather(this.#decompress(replay(this.rawBytes()), "body")) : this.rawBytes();
    return this.#whole;
  }

  /**
   * The body exactly as it was sent, once, in pieces. Throws at once if its declared length is past the limit. A
   * `borrowed` piece is valid only until the next one is asked for.
   */
  rawChunks(borrowed: boolean = false): AsyncGenerator<Buffer> {
    return this.#sent ? replay(this.#sent) : this.#open("upload", borrowed);
  }

  /** As `rawChunks`, but decompressed. */
  chunks(borrowed: boolean = false): AsyncIterable<Buffer> {
    if (this.#whole) return replay(this.#whole);
    return this.isCompressed ? this.#decompress(this.rawChunks(), "upload") : this.rawChunks(borrowed);
  }

  /** Up to `limits.body` of a body whose declared length is past `limits.upload`, for as long as it keeps coming. */
  beginning(): AsyncIterable<Buffer> {
    if (this.#isClaimed || this.#whole || this.isCompressed) throw pastLimit("upload", this.#limits);
    this.#isClaimed = true;
    const { body, bodyTimeout } = this.#limits;
    const length = Math.min(bodyLength(this.#env) ?? 0, body);
    return this.#receive(length, "body", true, Math.min(bodyTimeout, PATIENCE_MS));
  }

  #codings(): string[] {
    return contentCoding(this.#env).codings ?? [];
  }

  #open(limit: SizeLimit, borrowed: boolean): AsyncGenerator<Buffer> {
    if (this.#isClaimed) {
      throw new Error("The body has already been streamed. To read it twice, call request.bytes() first.");
    }
    const length = bodyLength(this.#env);
    if (length !== undefined && length > this.#limits[limit]) throw pastLimit(limit, this.#limits);
    this.#isClaimed = true;
    return this.#receive(length, limit, borrowed);
  }

  /** Never asks for more than `length`: on some hosts the end of the input never comes. */
  async *#receive(
    length: number | undefined,
    limit: SizeLimit,
    mayReuse: boolean,
    timeout: number = this.#limits.bodyTimeout,
  ): AsyncGenerator<Buffer> {
    let size = 0;
    while (size !== length) {
      const pending = this.#source.read(mayReuse);
      const chunk = pending instanceof Promise ? await this.#inTime(pending, timeout) : pending;
      if (chunk === null) {
        if (length === undefined) return;
        throw new BadRequest(`The body ended after ${size} of the ${length} bytes that Content-Length declares.`);
      }
      const wanted = length === undefined ? chunk : chunk.subarray(0, length - size);
      size += wanted.length;
      if (size > this.#limits[limit]) throw pastLimit(limit, this.#limits);
      yield wanted;
    }
  }

  #inTime(pending: Promise<Buffer | null>, bodyTimeout: number): Promise<Buffer | null> {
    if (bodyTimeout >= 2 ** 31) return pending;
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => {
        reject(new RequestTimeout(`The body stalled for ${bodyTimeout} ms. ${limitAdvice("bodyTimeout")}`));
      }, bodyTimeout);
      pending.then(resolve, reject).then(() => clearTimeout(timer));
    });
  }

  async *#decompress(source: AsyncGenerator<Buffer>, limit: SizeLimit): AsyncGenerator<Buffer> {
    const { decompress } = await import("./decompress.js");
    let size = 0;
    for await (const chunk of decompress(source, this.#codings())) {
      size += chunk.length;
      if (size > this.#limits[limit]) throw pastLimit(limit, this.#limits);
      yield chunk;
    }
  }
}

async function gather(source: AsyncIterable<Buffer>): Promise<Buffer> {
  const chunks: Buffer[] = [];
  for await (const chunk of source) chunks.push(chunk);
  return Buffer.concat(chunks);
}

async function* replay(whole: Promise<Buffer>): AsyncGenerator<Buffer> {
  const bytes = await whole;
  if (bytes.length > 0) yield bytes;
}
