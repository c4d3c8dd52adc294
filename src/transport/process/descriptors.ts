import { builtin } from "../../lazy/builtin.js";
import { asBuffer } from "../../text/bytes.js";

/**
 * Reads and writes the standard descriptors directly. Node's streams for them cost a tenth of a script's run time,
 * and lose output at exit. A descriptor may be non-blocking or not, so each call allows for EAGAIN.
 */

const RETRY_MS = 2;
let callsInFlight = 0;

/** Whether a worker thread may be blocked on a descriptor. Node cannot exit until it returns. */
export function hasCallsInFlight(): boolean {
  return callsInFlight > 0;
}

function inWorker(
  start: (done: (error: NodeJS.ErrnoException | null, count: number) => void) => void,
): Promise<number> {
  return new Promise((resolve, reject) => {
    const attempt = (): void => {
      callsInFlight++;
      start((error, count) => {
        callsInFlight--;
        if (error?.code === "EAGAIN") setTimeout(attempt, RETRY_MS);
        else if (error) reject(error);
        else resolve(count);
      });
    };
    attempt();
  });
}

export function readSome(descriptor: number, into: Buffer): Promise<number> {
  return inWorker((done) => builtin("node:fs").read(descriptor, into, 0, into.length, null, done));
}

export async function writeAll(descriptor: number, chunk: string | Uint8Array): Promise<void> {
  const bytes = asBuffer(chunk);
  for (let at = 0; at < bytes.length; ) {
    at += await inWorker((done) => builtin("node:fs").write(descriptor, bytes, at, bytes.length - at, null, done));
  }
}

export function writeAllSync(descriptor: number, chunk: string | Uint8Array): void {
  const bytes = asBuffer(chunk);
  for (let at = 0; at < bytes.length; ) {
    try {
      at += builtin("node:fs").writeSync(descriptor, bytes, at);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EAGAIN") throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, RETRY_MS);
    }
  }
}

export function writeLog(entry: string): void {
  try {
    writeAllSync(2, entry);
  } catch {
    // A closed log must not take the response with it.
  }
}
