/** Node accepts one connection in each turn of the loop, so this many may be gathered. */
const MAX_TURNS = 8;

/**
 * Starts handlers in a row, once connections have stopped arriving. They run faster so than between system calls, which
 * empty the processor's caches.
 */
export class StartQueue {
  readonly #countAccepted: () => number;
  readonly #starts: (() => void)[] = [];
  #accepted = 0;

  constructor(countAccepted: () => number) {
    this.#countAccepted = countAccepted;
  }

  add(start: () => void): void {
    if (this.#starts.push(start) === 1) setImmediate(() => this.#gather(0));
  }

  #gather(turn: number): void {
    const before = this.#accepted;
    this.#accepted = this.#countAccepted();
    if (this.#accepted !== before && turn < MAX_TURNS) setImmediate(() => this.#gather(turn + 1));
    // One callback for all would be faster still, but would mix the steps of handlers that never really wait.
    else for (const start of this.#starts.splice(0)) setImmediate(start);
  }
}
