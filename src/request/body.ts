import { bodyLength } from "../env/body-length.js";
import type { CgiEnv } from "../env/cgi-env.js";
import { type Limits, pastLimit } from "../params/limits.js";
import { BadRequest, RequestTimeout } from "../status/client-errors.js";

/** Where a transport delivers the body. `null` is the end of the input. */
export interface ByteSource {
  /** With `mayReuse`, the caller has finished with the last chunk, and its memory may be overwritten. */
  read(mayReuse?: boolean): Buffer | null | Promise<Buffer | null>;
}

type SizeLimit = "body" | "upload";

/** The body of a request: no longer than declared, within the limits, and decompressed. */
export class Body {
  readonly #env: CgiEnv;
  readonly #source: ByteSource;
  readonly #limits: Readonly<Limits>;
  #isClaimed = false;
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

  bytes(): Promise<Buffer> {
    this.#whole ??= gather(this.#open("body"));
    return this.#whole;
  }

  /**
   * The body once, in pieces. Throws at once if its declared length is past the limit. A `borrowed` piece is valid
   * only until the next one is asked for.
   */
  chunks(borrowed: boolean = false): AsyncIterable<Buffer> {
    return this.#whole ? replay(this.#whole) : this.#open("upload", borrowed);
  }

  #open(limit: SizeLimit, borrowed: boolean = false): AsyncIterable<Buffer> {
    if (this.#isClaimed) {
      throw new Error("The body has already been streamed. To read it twice, call request.bytes() first.");
    }
    const length = bodyLength(this.#env);
    if (length !== undefined && length > this.#limits[limit]) throw pastLimit(limit, this.#limits);
    this.#isClaimed = true;
    const coding = this.#env.header("content-encoding");
    const received = this.#receive(length, limit, borrowed && coding === undefined);
    return coding === undefined || length === 0 ? received : this.#decompress(received, coding, limit);
  }

  /** Never asks for more than `length`: on some hosts the end of the input never comes. */
  async *#receive(length: number | undefined, limit: SizeLimit, mayReuse: boolean): AsyncGenerator<Buffer> {
    let size = 0;
    while (size !== length) {
      const pending = this.#source.read(mayReuse);
      const chunk = pending instanceof Promise ? await this.#inTime(pending) : pending;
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

  #inTime(pending: Promise<Buffer | null>): Promise<Buffer | null> {
    const { bodyTimeout } = this.#limits;
    if (bodyTimeout >= 2 ** 31) return pending;
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => {
        reject(
          new RequestTimeout(`The body stalled for ${bodyTimeout} ms. The limits.bodyTimeout option raises this.`),
        );
      }, bodyTimeout);
      pending.then(resolve, reject).then(() => clearTimeout(timer));
    });
  }

  async *#decompress(source: AsyncGenerator<Buffer>, coding: string, limit: SizeLimit): AsyncGenerator<Buffer> {
    const { decompress } = await import("./decompress.js");
    let size = 0;
    for await (const chunk of decompress(source, coding)) {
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
  yield await whole;
}
