import { hasCallsInFlight } from "./descriptors.js";

/** Well within the 3 s after which Apache kills a script that has replied. */
const GRACE_MS = 1000;
const BUSY_TURNS = 20;

let holds = 0;

/** Has a process that is about to exit wait for `work` too, within the grace. */
export function holdExit<Result>(work: Promise<Result>): Promise<Result> {
  holds++;
  return work.finally(() => holds--);
}

/** Whether the script has file operations under way. A read from a stalled client is ours, and is not one. */
export function hasLastWork(): boolean {
  const calls = process.getActiveResourcesInfo().filter((kind) => /^(?:FSReq|(?:FileHandle)?CloseReq)/.test(kind));
  return holds > 0 || calls.length > Number(hasCallsInFlight());
}

/** Gives what is under way, such as a logger's writes, a short time to finish. */
export async function lastWork(): Promise<void> {
  const deadline = Date.now() + GRACE_MS;
  // One operation leads to the next through streams, which may take a turn of the loop to pass it on.
  for (let turn = 0, quietTurns = 1; quietTurns < 3 && Date.now() < deadline; turn++) {
    await new Promise((resume) => (turn < BUSY_TURNS ? setImmediate(resume) : setTimeout(resume, 1)));
    quietTurns = hasLastWork() ? 0 : quietTurns + 1;
  }
}
