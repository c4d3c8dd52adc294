import { builtin } from "../../lazy/builtin.js";
import { ServiceUnavailable } from "../../status/server-errors.js";
import { claimPrivateFolder, privateFolder } from "../process/private-folder.js";
import { processExists, processStatus } from "../process/process-status.js";
import { scriptFile } from "../process/surroundings.js";
import type { Definition } from "./definition.js";

/**
 * A task with `maxRunning` has that many slots. A slot that is taken is a folder with one file in it, named after the
 * process that holds it. Renaming a folder fails if there is a file in the target, so of any number of processes one gets
 * a slot, and there is no lock to be left behind. The name of a process that has died is removed by whoever finds it.
 */

const OVERDUE_MS = 60_000;

export function tooManyRunning({ name, maxRunning }: Definition): Error {
  return new ServiceUnavailable(`Task ${name} was not started: its maxRunning option allows ${maxRunning} at once.`);
}

/** Takes a slot in this process's name, and gives its folder. */
export function takeSlot(definition: Definition): string {
  const fs = builtin("node:fs");
  const key = builtin("node:crypto").createHash("sha256").update(`${scriptFile()}\0${definition.name}`).digest("hex");
  const folder = `${privateFolder()}/tasks/slots-${key.slice(0, 16)}`;
  claimPrivateFolder(privateFolder());
  fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
  const draft = fs.mkdtempSync(`${folder}/draft-`);
  try {
    fs.writeFileSync(`${draft}/${holderName(process.pid)}`, "");
    for (let index = 0; index < definition.maxRunning; index++) {
      const slot = `${folder}/${index}`;
      removeDeadHolder(slot, definition);
      if (succeeds(() => fs.renameSync(draft, slot), "ENOTEMPTY", "EEXIST")) return slot;
    }
    throw tooManyRunning(definition);
  } finally {
    fs.rmSync(draft, { recursive: true, force: true });
  }
}

export function passSlot(slot: string, pid: number): void {
  builtin("node:fs").renameSync(`${slot}/${holderName(process.pid)}`, `${slot}/${holderName(pid)}`);
}

/** Does nothing unless this process holds the slot. */
export function leaveSlot(slot: string): void {
  try {
    builtin("node:fs").unlinkSync(`${slot}/${holderName(process.pid)}`);
  } catch {
    // If it is still there, it goes once this process has ended.
  }
}

function holderName(pid: number): string {
  return `${pid}-${processStatus(pid)?.startedAt ?? ""}`;
}

function removeDeadHolder(slot: string, { timeout }: Definition): void {
  const fs = builtin("node:fs");
  succeeds(() => {
    for (const holder of fs.readdirSync(slot)) {
      // The top level and the work each have the timeout.
      const isOverdue = Date.now() - fs.statSync(`${slot}/${holder}`).mtimeMs > 2 * timeout + OVERDUE_MS;
      if (!isAlive(holder, isOverdue)) fs.unlinkSync(`${slot}/${holder}`);
    }
  }, "ENOENT");
}

function isAlive(holder: string, isOverdue: boolean): boolean {
  const [pid, startedAt] = holder.split("-");
  const status = processStatus(Number(pid));
  if (status) return status.state !== "Z" && (!startedAt || status.startedAt === startedAt);
  // Without /proc, the id may have passed to another process.
  return !isOverdue && processExists(Number(pid));
}

function succeeds(action: () => void, ...expectedCodes: string[]): boolean {
  try {
    action();
    return true;
  } catch (error) {
    if (expectedCodes.includes((error as NodeJS.ErrnoException).code ?? "")) return false;
    throw error;
  }
}
