import { builtin } from "../../lazy/builtin.js";
import { readSome } from "./descriptors.js";

/**
 * Gives the next bytes of standard input, or `null` at its end. `wanted` is how many are still expected, and `mayReuse`
 * says that nothing refers to the last chunk any more.
 */
export type StdinSource = (wanted: number, mayReuse: boolean) => Promise<Buffer | null>;

const SLAB_BYTES = 1_048_576;
const MIN_READ_BYTES = 65_536;
const BATCH_MS = 5;

/** Reads in a worker thread, which needs nothing loaded but costs two thread switches for each read. */
export function threadSource(): StdinSource {
  let slab: Buffer | undefined;
  return async (wanted) => {
    // Short reads share a slab, so that a trickle of bytes does not pin a large buffer for each.
    if (slab === undefined || slab.length < Math.min(MIN_READ_BYTES, wanted)) {
      slab = Buffer.allocUnsafe(Math.min(SLAB_BYTES, wanted));
    }
    const space = slab;
    // A reset connection is a body that ended early.
    const count = await readSome(0, space.length > wanted ? space.subarray(0, wanted) : space).catch(() => 0);
    slab = space.subarray(count);
    return count === 0 ? null : space.subarray(0, count);
  };
}

/** Reads on the event loop, and gathers the pipe's small reads into batches. For a large body that repays loading `net`. */
export function socketSource(): StdinSource | undefined {
  // Bun's sockets take no descriptor.
  if (process.versions.bun) return undefined;
  const stats = builtin("node:fs").fstatSync(0);
  if (!stats.isFIFO() && !stats.isSocket()) return undefined;
  const ready: Buffer[] = [];
  // Left to the collector, spent slabs add tens of megabytes to the process.
  const spare: Buffer[] = [];
  let lent: { memory: ArrayBufferLike; isKept: boolean } | undefined;
  let slab: Buffer = Buffer.allocUnsafeSlow(SLAB_BYTES);
  let [start, end] = [0, 0];
  let isEnded = false;
  let batchBytes = 0;
  let timer: NodeJS.Timeout | undefined;
  let wake: (() => void) | undefined;
  const cut = (): void => {
    if (end > start) ready.push(slab.subarray(start, end));
    start = end;
  };
  const onread = {
    buffer(): Buffer {
      if (SLAB_BYTES - end < MIN_READ_BYTES) {
        cut();
        [slab, start, end] = [spare.pop() ?? Buffer.allocUnsafeSlow(SLAB_BYTES), 0, 0];
      }
      return slab.subarray(end);
    },
    callback(count: number): boolean {
      end += count;
      if (end - start >= batchBytes || ready.length > 0) wake?.();
      else if (wake) timer ??= setTimeout(wake, BATCH_MS);
      return ready.length === 0;
    },
  };
  const options = { fd: 0, readable: true, writable: false, onread };
  const socket = new (builtin("node:net").Socket)(options);
  const finish = (): void => {
    isEnded = true;
    wake?.();
  };
  socket.on("end", finish).on("error", finish);
  return async (wanted, mayReuse) => {
    if (lent && !mayReuse) lent.isKept = true;
    if (ready.length === 0 && end === start && !isEnded) {
      batchBytes = Math.min(wanted, SLAB_BYTES / 2);
      // Only a read in progress may keep the process alive, or a stuck handler would go unnoticed.
      socket.ref().resume();
      await new Promise<void>((resolve) => {
        wake = resolve;
      });
      socket.unref();
      clearTimeout(timer);
      [wake, timer] = [undefined, undefined];
    }
    cut();
    const chunk = ready.shift() ?? null;
    if (chunk && chunk.buffer !== lent?.memory) {
      if (lent && !lent.isKept) spare.push(Buffer.from(lent.memory));
      lent = { memory: chunk.buffer, isKept: false };
    }
    return chunk;
  };
}
