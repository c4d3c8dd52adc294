import { setImmediate as nextTurn } from "node:timers/promises";
import type { TaskResult } from "../transport/process/stand-in.js";

/** The tasks of one request, in the order in which they started. */
export class StartedTasks {
  readonly #endings: Promise<TaskResult>[] = [];

  get isEmpty(): boolean {
    return this.#endings.length === 0;
  }

  add(ending: Promise<TaskResult>): void {
    this.#endings.push(ending);
  }

  async results(): Promise<TaskResult[]> {
    for (;;) {
      const results = await Promise.all(this.#endings);
      await pendingConnections();
      if (results.length === this.#endings.length) return results;
    }
  }
}

/** A process that has ended may have started a task whose connection is yet to be accepted. */
export async function pendingConnections(): Promise<void> {
  await nextTurn();
  await nextTurn();
}
