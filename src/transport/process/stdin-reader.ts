import { Backlog } from "./backlog.js";
import { type StdinSource, socketSource, threadSource } from "./stdin-sources.js";

const LARGE_BYTES = 2_097_152;

/** Reads up to a known number of bytes from standard input, or with `Infinity` to its end. */
export class StdinReader {
  #left: number;
  #received = 0;
  #source: StdinSource = threadSource();
  #isLarge = false;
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

  read(mayReuse: boolean = false): Promise<Buffer | null> {
    return this.#inTurn(() => {
      if (this.#isDiscarding) throw new DOMException("The request has ended.", "AbortError");
      return this.#backlog?.shift() ?? this.#receive(mayReuse);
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

  async #receive(mayReuse: boolean = false): Promise<Buffer | null> {
    if (this.#left === 0) return null;
    if (this.#received >= LARGE_BYTES && !this.#isLarge) {
      this.#isLarge = true;
      this.#source = socketSource() ?? this.#source;
    }
    this.#waitingSince = Date.now();
    const chunk = (await this.#source(this.#left, mayReuse))?.subarray(0, this.#left) ?? null;
    this.#waitingSince = undefined;
    this.#received += chunk?.length ?? 0;
    this.#left = chunk === null ? 0 : this.#left - chunk.length;
    return chunk;
  }
}
