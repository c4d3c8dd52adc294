import type { Duplex } from "node:stream";
import { builtin } from "../lazy/builtin.js";

/** Two streams, each of which reads what the other writes, at its own pace. Node has `duplexPair` only from 22.6. */
export function socketPair(): [Duplex, Duplex] {
  const { Duplex } = builtin("node:stream");
  const waiting: ((() => void) | undefined)[] = [];
  const end = (own: 0 | 1, other: 0 | 1): Duplex =>
    new Duplex({
      read(): void {
        const resume = waiting[other];
        waiting[other] = undefined;
        resume?.();
      },
      writev(writes, done): void {
        // A copy, in a later tick: a socket's writer may reuse its buffer, and does not expect to be re-entered.
        const copy = Buffer.concat(writes.map(({ chunk }) => chunk));
        setImmediate(() => {
          waiting[own] = done;
          if (pair[other].push(copy) && waiting[own] === done) {
            waiting[own] = undefined;
            done();
          }
        });
      },
      final(done): void {
        pair[other].push(null);
        done();
      },
      destroy(error, done): void {
        setImmediate(() => pair[other].push(null));
        done(error);
      },
    });
  const pair: [Duplex, Duplex] = [end(0, 1), end(1, 0)];
  return pair;
}
