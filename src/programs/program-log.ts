import type { Readable } from "node:stream";

const MAX_LINE = 8192;

/** Passes a program's stderr on in whole lines, so that a credential is not split between two entries and missed. */
export function passLog(stderr: Readable, log: (text: string) => void): void {
  let unfinished = "";
  stderr.setEncoding("utf8").on("data", (text: string) => {
    const all = unfinished + text;
    const end = all.lastIndexOf("\n") + 1 || (all.length > MAX_LINE ? all.length : 0);
    unfinished = all.slice(end);
    if (end > 0) log(all.slice(0, end).trimEnd());
  });
  stderr.on("end", () => unfinished !== "" && log(unfinished));
}
