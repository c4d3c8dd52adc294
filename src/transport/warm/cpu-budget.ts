/** Shares of what the limit leaves after start-up. A successor has the time between the two to get ready. */
const RENEW_AT = 0.1;
const STOP_AT = 0.2;
/** Requests that begin together have not shown their cost yet, so each is given this many seconds at least. */
const LEAST_RESERVE = 0.5;

function usedSeconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

/** A host's limit on CPU time is meant for one request, but a copy has it once for all of them. So it retires early. */
export class CpuBudget {
  readonly #start: number = usedSeconds();
  readonly #allowed: number;
  #used = 0;
  /** The most that was used between one request's start or end and the next. */
  #dearest: number = LEAST_RESERVE;

  constructor(limit: number) {
    this.#allowed = limit - this.#start;
  }

  measure(): void {
    if (this.#allowed === Infinity) return;
    const used = usedSeconds() - this.#start;
    this.#dearest = Math.max(this.#dearest, used - this.#used);
    this.#used = used;
  }

  get needsSuccessor(): boolean {
    return this.#used > this.#allowed * RENEW_AT;
  }

  get isSpent(): boolean {
    return this.#used > this.#allowed * STOP_AT;
  }

  /** Whether one more request fits, if it and those that are running each cost as much as the dearest so far. */
  hasRoomBeside(running: number): boolean {
    const fits = this.#used + (running + 1) * this.#dearest < this.#allowed * (1 - STOP_AT);
    return !this.isSpent && (running === 0 || fits);
  }
}
