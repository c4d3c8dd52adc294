import { settlesWithin } from "../response/settles-within.js";

/** Gives a program's next bytes, or `undefined` at their end. Rejects if the program fails. */
export type Read = () => Promise<Buffer | undefined>;

const HOLD_BYTES = 65_536;

/**
 * Reads ahead for a moment, so that a program which prints a little and then fails makes this reject, while the status
 * can still say so. The result reads all of the output, from `first` on.
 */
export async function holdBack(first: Buffer, read: Read, milliseconds: number): Promise<Read> {
  const held = first.length > 0 ? [first] : [];
  const deadline = Date.now() + milliseconds;
  let upcoming: ReturnType<Read> | undefined = read();
  for (let size = first.length; size < HOLD_BYTES; upcoming = read()) {
    const chunk = (await settlesWithin(upcoming, Math.max(0, deadline - Date.now()))) ? await upcoming : undefined;
    if (chunk === undefined) break;
    held.push(chunk);
    size += chunk.length;
  }
  upcoming.catch(() => {});
  return async () => {
    if (held.length > 0) return Buffer.concat(held.splice(0));
    const result = upcoming ?? read();
    upcoming = undefined;
    return result;
  };
}
