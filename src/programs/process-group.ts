import type { Socket } from "node:net";
import { builtin } from "../lazy/builtin.js";
import { holdExit } from "../transport/process/last-work.js";

/** From SIGTERM to SIGKILL: within the second for which a CGI process waits before it exits. */
const STOP_MS = 700;
/** The same, when the script is already exiting. */
const EXIT_STOP_MS = 100;
/** Most programs have finished by now, and never need the keeper. */
const KEEPER_DELAY_MS = 100;
/** Each line lists the groups that are running. Its input ends when this process does, even by SIGKILL. */
const KEEPER =
  'while read -r line; do groups=$line; done; [ -z "$groups" ] || { kill -TERM $groups; sleep 1; kill -KILL $groups; }';

const running: Set<ProcessGroup> = /* @__PURE__ */ new Set();
let keeper: Socket | undefined;
let keeperTimer: NodeJS.Timeout | undefined;

/** A program and its children. Until it is released, it does not outlive this process. */
export class ProcessGroup {
  /** As `kill` takes it. */
  readonly id: number;

  constructor(leader: number) {
    this.id = process.platform === "win32" ? leader : -leader;
    if (running.size === 0) {
      process.prependListener("exit", endAllNow);
      keeperTimer = setTimeout(startKeeper, KEEPER_DELAY_MS).unref();
    }
    running.add(this);
    tellKeeper();
  }

  /** Whether any process was left to get it. */
  signal(signal: NodeJS.Signals | 0): boolean {
    try {
      return running.has(this) && process.kill(this.id, signal);
    } catch {
      return false;
    }
  }

  terminate(): Promise<void> {
    return holdExit(this.#terminate());
  }

  /** Leaves alone whatever is still running. The system may give its id to another group. */
  release(): void {
    if (!running.delete(this)) return;
    tellKeeper();
    if (running.size > 0) return;
    process.off("exit", endAllNow);
    clearTimeout(keeperTimer);
    keeper?.end();
    keeper = undefined;
  }

  async #terminate(): Promise<void> {
    const deadline = Date.now() + STOP_MS;
    for (let isAlive = this.signal("SIGTERM"); isAlive; isAlive = this.signal(0)) {
      if (Date.now() > deadline) {
        this.signal("SIGKILL");
        break;
      }
      await new Promise((resume) => setTimeout(resume, 10));
    }
    this.release();
  }
}

function endAllNow(): void {
  const alive = [...running].filter((group) => group.signal("SIGTERM"));
  if (alive.length > 0) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, EXIT_STOP_MS);
  for (const group of running) {
    group.signal("SIGKILL");
    group.release();
  }
}

/** Only another process can tidy up after a SIGKILL. Where no shell may run, all else works without one. */
function startKeeper(): void {
  try {
    const child = builtin("node:child_process").spawn("/bin/sh", ["-c", KEEPER], {
      cwd: "/",
      env: {},
      stdio: ["pipe", "ignore", "ignore"],
      detached: true,
    });
    child.on("error", () => {}).unref();
    keeper = (child.stdin as Socket).on("error", () => {}).unref();
    tellKeeper();
  } catch {
    keeper = undefined;
  }
}

function tellKeeper(): void {
  keeper?.write(`${[...running].map(({ id }) => id).join(" ")}\n`);
}
