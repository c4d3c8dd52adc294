import { builtin } from "../../lazy/builtin.js";

let isPlanned = false;

/** Whether the process has something to do after its response, which the host's SIGTERM would cut short. */
export function hasPartingWork(): boolean {
  return isPlanned;
}

/**
 * Does `work` as the very last thing, after every exit listener. The descriptors are closed first, so that the host has
 * the whole response and does not wait. Nothing that the work throws is heard of.
 */
export function planPartingWork(work: () => void): void {
  const node = process as { reallyExit?: (code: number) => void };
  const { reallyExit } = node;
  if (reallyExit === undefined) return;
  isPlanned = true;
  node.reallyExit = (code): void => {
    const closing = [1, 0, 2].map((descriptor) => (): void => builtin("node:fs").closeSync(descriptor));
    for (const step of [...closing, work]) {
      try {
        step();
      } catch {
        // A descriptor may be closed already, and there is no log to write to.
      }
    }
    reallyExit.call(process, code);
  };
}
