import { builtin } from "../../lazy/builtin.js";
import { rotateLog } from "../process/private-folder.js";
import { processExists } from "../process/process-status.js";
import type { WarmFiles } from "./files.js";
import keeper from "./keeper.pl";
import { hostLimits, threadsInUse } from "./limits.js";

/** All that it takes to start a copy. The copy gets it too, to start its successor. */
export interface Plan {
  perl: string;
  /** The site's variables that the copy gets. */
  variables: Record<string, string | undefined>;
  /** The names of those that it does not. */
  withheld: string[];
  /** Whether it takes over from a copy that still answers. */
  isSuccessor?: boolean;
}

export const PLAN_VARIABLE = "TYPED_CGI_WARM_PLAN";

const START_MS = 10_000;
const RETRY_MS = 60_000;
const MAX_COPIES = 16;
/** Node has 7 threads, and 4 more for files. Its keeper or relay is one more. */
const THREADS_OF_A_PROCESS = 12;
const THREADS_FOR_FILES = 4;
/** Above this, counting the user's threads is not worth a first request's time. */
const PLENTY_OF_THREADS = 2000;

/** Starts a copy under its keeper, unless one is starting. `onFailure` hears why the script is staying cold. */
export function launchCopy(files: WarmFiles, plan: Plan, onFailure: (reason: string) => void): void {
  const fs = builtin("node:fs");
  try {
    if (!claimStart(files.mark)) return;
    const { memory, threads } = hostLimits();
    requireRoom(files, threads);
    // glibc would reserve 64 MiB for each thread, and leave a long-lived process little of a limited address space.
    const allocator = memory < Infinity && { MALLOC_ARENA_MAX: "1" };
    rotateLog(files.log);
    const log = fs.openSync(files.log, "a", 0o600);
    const { variables, ...rest } = plan;
    const args = ["-e", keeper, "--", files.socket, process.execPath, "--", process.argv[1] as string];
    builtin("node:child_process")
      .spawn(plan.perl, args, {
        env: { ...allocator, ...variables, [PLAN_VARIABLE]: JSON.stringify(rest), PERL_BADLANG: "0" },
        stdio: ["ignore", "ignore", log],
        detached: true,
      })
      .on("error", (error) => onFailure(error.message))
      .unref();
    fs.closeSync(log);
  } catch (error) {
    onFailure((error as Error).message);
  }
}

/** Keeps a burst of first requests from starting a copy each. It throws the reason of a start that has just failed. */
function claimStart(mark: string): boolean {
  const fs = builtin("node:fs");
  try {
    fs.writeFileSync(mark, "", { flag: "wx" });
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "EEXIST") throw error;
  }
  const stats = fs.statSync(mark, { throwIfNoEntry: false });
  if (stats === undefined) return false;
  if (Math.abs(Date.now() - stats.mtimeMs) > (stats.size > 0 ? RETRY_MS : START_MS)) {
    fs.writeFileSync(mark, "");
    return true;
  }
  if (stats.size > 0) throw new Error(fs.readFileSync(mark, "utf8"));
  return false;
}

/** A copy must leave threads for a cold process, or it would make the user's other scripts abort. */
function requireRoom({ folder, build, mark }: WarmFiles, threads: number): void {
  const fs = builtin("node:fs");
  let copies = 0;
  for (const name of fs.readdirSync(folder)) {
    const pid = /^(\d+)\.copy$/.exec(name)?.[1];
    const isOfOtherBuild = /^[\da-f]{16}\b/.test(name) && !name.startsWith(build);
    if (pid !== undefined && processExists(Number(pid))) copies++;
    else if (pid !== undefined || isOfOtherBuild) fs.rmSync(`${folder}/${name}`, { force: true });
  }
  // This process may yet start its threads for files. When it has gone, a cold one takes its place.
  const inUse = threads > PLENTY_OF_THREADS ? 0 : threadsInUse() + THREADS_FOR_FILES;
  const needed = Math.max(inUse, (copies + 1) * THREADS_OF_A_PROCESS) + THREADS_OF_A_PROCESS;
  if (copies < MAX_COPIES && needed <= threads) return;
  const reason =
    needed > threads
      ? `the host allows ${threads} threads (RLimitNPROC), and with a new resident copy this user needs ${needed}.`
      : `the script has ${copies} resident copies already. Does it read a variable that differs in each request?`;
  // Other processes may end at any moment, but no request need look again at a limit that is too low in itself.
  if (threads < 2 * THREADS_OF_A_PROCESS) fs.writeFileSync(mark, reason);
  else fs.rmSync(mark, { force: true });
  throw new Error(reason);
}
