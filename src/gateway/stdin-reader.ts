import { Backlog } from "./backlog.js";
import { readSome } from "./descriptors.js";

const SLAB_BYTES = 262_144;
const MIN_READ_BYTES = 16_384;

/** Reads up to a known number of bytes from standard input, or with `Infinity` to its end. */
export class StdinReader {
  #left: number;
  #received = 0;
  #slab: Buffer | undefined;
  #backlog: Backlog | undefined;
  #lastStep: Promise<unknown> | undefined;
  #waitingSince: number | undefined;
  #isDiscarding = false;

  constructor(length: number) {
    this.#left = length;
  }

  get isExhausted(): boolean {
    return this.#left === 0;
  }

  read(): Promise<Buffer | null> {
    return this.#inTurn(() => {
      if (this.#isDiscarding) throw new DOMException("The request has ended.", "AbortError");
      return this.#backlog?.shift() ?? this.#receive();
    });
  }

  /** Moves input to disk while `isNeeded`. Apache takes no output until it has delivered the whole body. */
  async readAhead(isNeeded: () => boolean, maxBytes: number): Promise<void> {
    this.#backlog ??= new Backlog();
    while (isNeeded() && !this.isExhausted) {
      await this.#inTurn(async () => {
        // Past the limit the script gets a 413 before it could miss these bytes.
        const isWanted = this.#received <= maxBytes;
        const chunk = await this.#receive();
        if (chunk && isWanted) this.#backlog?.push(chunk);
      });
    }
  }

  /** Throws the rest away, giving up after a pause of `idleMs`, or `totalMs` in all. */
  async discard(idleMs: number, totalMs: number): Promise<void> {
    this.#isDiscarding = true;
    const deadline = Date.now() + totalMs;
    while (!this.isExhausted) {
      const wait = Math.min((this.#waitingSince ?? Date.now()) + idleMs, deadline) - Date.now();
      if (wait <= 0) return;
      let timer: NodeJS.Timeout | undefined;
      await new Promise((resolve) => {
        timer = setTimeout(resolve, wait);
        this.#inTurn(() => this.#receive()).then(resolve);
      });
      clearTimeout(timer);
    }
  }

  #inTurn<Result>(step: () => Result | Promise<Result>): Promise<Result> {
    const result = (this.#lastStep ?? Promise.resolve()).then(step, step);
    this.#lastStep = result;
    return result;
  }

  async #receive(): Promise<Buffer | null> {
    if (this.#left === 0) return null;
    // Short reads share a slab, so that a trickle of bytes does not pin a large buffer for each.
    if (this.#slab === undefined || this.#slab.length < Math.min(MIN_READ_BYTES, this.#left)) {
      this.#slab = Buffer.allocUnsafe(Math.min(SLAB_BYTES, this.#left));
    }
    const slab = this.#slab;
    this.#waitingSince = Date.now();
    // A reset connection is a body that ended early.
    const count = await readSome(0, slab.length > this.#left ? slab.subarray(0, this.#left) : slab).catch(() => 0);
    this.#waitingSince = undefined;
    this.#slab = slab.subarray(count);
    this.#received += count;
    this.#left = count === 0 ? 0 : this.#left - count;
    return count === 0 ? null : slab.subarray(0, count);
  }
}
