import { builtin } from "../../lazy/builtin.js";

type Report = { userLimits?: Record<string, { soft: number | "unlimited" }> };

/** Seconds of CPU and address space for one process, and threads for the whole user. `Infinity` where there is no limit. */
export interface HostLimits {
  cpu: number;
  memory: number;
  threads: number;
}

/** Node's report has these on every Unix, and in a sandbox, where /proc cannot be read. */
export function hostLimits(): HostLimits {
  // Or the report would look up the name of each open socket's peer.
  const report = process.report as typeof process.report & { excludeNetwork?: boolean };
  const { excludeNetwork = false } = report;
  report.excludeNetwork = true;
  const { userLimits } = report.getReport() as Report;
  report.excludeNetwork = excludeNetwork;
  const limit = (name: string): number => Number(userLimits?.[name]?.soft) || Infinity;
  return {
    cpu: limit("cpu_time_seconds"),
    memory: limit("virtual_memory_kbytes"),
    threads: limit("max_user_processes"),
  };
}

/** The threads of all of this user's processes, which RLimitNPROC counts. 0 where /proc cannot be read. */
export function threadsInUse(): number {
  const fs = builtin("node:fs");
  const orZero = (count: () => number): number => {
    try {
      return count();
    } catch {
      return 0;
    }
  };
  const threadsOf = (pid: string): number => {
    // A folder's links are its own two, and one for each folder in it.
    const { uid, nlink } = fs.statSync(`/proc/${pid}/task`);
    return uid === process.getuid?.() ? nlink - 2 : 0;
  };
  const pids = (): string[] => fs.readdirSync("/proc").filter((name) => /^\d+$/.test(name));
  return orZero(() => pids().reduce((sum, pid) => sum + orZero(() => threadsOf(pid)), 0));
}
