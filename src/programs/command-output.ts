import type { RequestContext } from "../request/context.js";
import { settlesWithin } from "../response/settles-within.js";
import { byteOrderMark, type Charset } from "../text/charsets.js";
import type { CommandRun } from "./command-run.js";
import { holdBack, type Read } from "./hold-back.js";

/** How long the first output waits, to see whether the program fails. */
const FIRST_HOLD_MS = 200;
/** The same for each later piece of a stream, unless another follows it sooner. */
const LATER_HOLD_MS = 30;
const LINE_FEED = 10;

const unreadByRequest: WeakMap<RequestContext, Set<CommandRun>> = /* @__PURE__ */ new WeakMap();

/**
 * What a program writes to its stdout. Read it once: iterate over its bytes, as `respond` does, or call one method.
 * Each way throws a `CommandError` if the program fails.
 */
export class CommandOutput implements AsyncIterable<Uint8Array> {
  readonly #run: CommandRun;
  readonly #charset: Charset;
  readonly #maxBytes: number;
  #unread: Set<CommandRun> | undefined;
  #isClaimed = false;
  #hasDecoded = false;
  #hasWarned = false;

  /** @internal */
  constructor(run: CommandRun, charset: Charset, maxBytes: number) {
    this.#run = run;
    this.#charset = charset;
    this.#maxBytes = maxBytes;
  }

  /** Once the output has been read, which of the `successCodes` the program gave. */
  get exitCode(): number | undefined {
    return this.#run.exitCode;
  }

  /** All of the output, up to `maxBytes`. */
  async bytes(): Promise<Uint8Array> {
    return this.#whole();
  }

  /** All of the output as text, up to `maxBytes`, with its last line break. */
  async text(): Promise<string> {
    return this.#decode(await this.#whole());
  }

  /** Each line as it is written, without its LF or CRLF. Leaving the loop stops the program. */
  lines(): AsyncIterableIterator<string> {
    return this.#stoppable(this.#lines());
  }

  [Symbol.asyncIterator](): AsyncIterator<Uint8Array> {
    return this.#stoppable(this.#pieces());
  }

  /** @internal A forgotten `.text()` would otherwise stop the program, or hide its failure, without a word. */
  warnIfUnread(context: RequestContext): void {
    if (!unreadByRequest.has(context)) {
      const runs = new Set<CommandRun>();
      unreadByRequest.set(context, runs);
      context.atEnd(() => {
        for (const run of runs) run.log("was never read, so it may not have finished. Await its text().");
      });
    }
    this.#unread = unreadByRequest.get(context)?.add(this.#run);
  }

  async #whole(): Promise<Buffer> {
    this.#claim();
    const chunks: Buffer[] = [];
    let size = 0;
    for (let chunk = await this.#run.read(); chunk; chunk = await this.#run.read()) {
      size += chunk.length;
      this.#limit(size, "");
      chunks.push(chunk);
    }
    return Buffer.concat(chunks);
  }

  async *#lines(): AsyncGenerator<string> {
    const read = await this.#afterFirstHold();
    let parts: Buffer[] = [];
    let size = 0;
    const add = (part: Buffer): void => {
      size += part.length;
      this.#limit(size, " in one line");
      parts.push(part);
    };
    const take = (): string => {
      const line = this.#decode(parts.length === 1 ? (parts[0] as Buffer) : Buffer.concat(parts));
      [parts, size] = [[], 0];
      return line.endsWith("\r") ? line.slice(0, -1) : line;
    };
    for (let chunk = await read(); chunk; chunk = await read()) {
      let start = 0;
      for (let end = chunk.indexOf(LINE_FEED); end >= 0; end = chunk.indexOf(LINE_FEED, start)) {
        add(chunk.subarray(start, end));
        start = end + 1;
        yield take();
      }
      if (start < chunk.length) add(chunk.subarray(start));
    }
    if (size > 0) yield take();
  }

  /**
   * tar finishes its archive before it reports a file that it could not read, and under CGI a broken response looks
   * like a whole one. So the last byte before a failure is kept back, which leaves a compressed file visibly cut.
   */
  async *#pieces(): AsyncGenerator<Buffer> {
    const read = await this.#afterFirstHold();
    for (let chunk = await read(); chunk; ) {
      const upcoming = read();
      const failure = upcoming.then(
        () => false,
        () => true,
      );
      const isLastBeforeFailure = (await settlesWithin(failure, LATER_HOLD_MS)) && (await failure);
      yield isLastBeforeFailure ? chunk.subarray(0, -1) : chunk;
      chunk = await upcoming;
    }
  }

  async #afterFirstHold(): Promise<Read> {
    const first = await this.#run.read();
    return first ? holdBack(first, () => this.#run.read(), FIRST_HOLD_MS) : async () => undefined;
  }

  /** A generator's own `return` waits behind a pending `next`, and does nothing before the first. */
  #stoppable<Item>(items: AsyncGenerator<Item>): AsyncIterableIterator<Item> {
    this.#claim();
    const iterator: AsyncIterableIterator<Item> = {
      next: () => items.next(),
      return: () => {
        this.#run.stop();
        return items.return(undefined);
      },
      [Symbol.asyncIterator]: () => iterator,
    };
    return iterator;
  }

  #claim(): void {
    if (this.#isClaimed) throw new TypeError("A command's output can be read only once.");
    this.#isClaimed = true;
    this.#unread?.delete(this.#run);
  }

  #limit(size: number, where: string): void {
    if (size <= this.#maxBytes) return;
    throw this.#run.fail(`wrote more than ${this.#maxBytes} bytes${where}. Its maxBytes option raises this`);
  }

  /** One odd byte in a log or a file's name should not hide all the rest, so it is marked and reported. */
  #decode(bytes: Buffer): string {
    const { name, decode } = this.#charset;
    const isStart = !this.#hasDecoded;
    this.#hasDecoded = true;
    if (isStart && name === "utf-8" && byteOrderMark(bytes)?.[0] === name) return this.#decode(bytes.subarray(3));
    const text = decode(bytes);
    if (text !== undefined) return text;
    if (!this.#hasWarned) this.#run.log(`wrote bytes that are not ${name}, shown as U+FFFD. See its charset option.`);
    this.#hasWarned = true;
    return name === "utf-8" ? bytes.toString() : new TextDecoder(name, { ignoreBOM: true }).decode(bytes);
  }
}
