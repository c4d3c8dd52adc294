import { builtin } from "../../lazy/builtin.js";

/** Some fields of /proc/<pid>/stat. */
export interface ProcessStatus {
  /** "S" is asleep, and "Z" has ended but has not been waited for. */
  state: string;
  threads: number;
  /** In ticks since the machine started. It tells a process from a later one with the same id. */
  startedAt: string;
}

/** `undefined` if there is no such process, or where /proc cannot be read. */
export function processStatus(pid: number): ProcessStatus | undefined {
  try {
    const line = builtin("node:fs").readFileSync(`/proc/${pid}/stat`, "latin1");
    // The program's name comes before them, in brackets, and may hold anything.
    const fields = line.slice(line.lastIndexOf(")") + 2).split(" ");
    return { state: fields[0] ?? "", threads: Number(fields[17]), startedAt: fields[19] ?? "" };
  } catch {
    return undefined;
  }
}

/** Whether any process has this id. It needs no /proc. */
export function processExists(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    // A sandbox refuses even this signal to the processes of other requests.
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}
