import { builtin } from "../../lazy/builtin.js";

/**
 * What the starter sends to a task's process, as JSON. It travels by a socket, which neither `ps` nor a disk sees. Across
 * a deployment the two may be of different releases, so a new field is optional.
 */
export interface Handover {
  data: unknown;
  variables: Record<string, string>;
  isWatched: boolean;
  /** The task's timeout, for the time before its declaration is reached. A starter that sends it knows `REPORTING_IN`. */
  timeout?: number;
  /** The folder of the slot that the process holds. */
  slot?: string | undefined;
}

/** The task's process reads the handover here, and writes back a byte for each step that it has reached. */
export const HANDOVER_DESCRIPTOR = 3;
export const REPORTING_IN = "0";
export const FOUND_TASK = "1";

/** Under `invoke`, this variable names a socket. A connection to it takes one `TaskResult` on each line. */
export const WATCHER_VARIABLE = "TYPED_CGI_TASK_WATCHER";
export const WATCHER_DESCRIPTOR = 4;

/** As JSON, refusing whatever would arrive as something else. */
export function encodeHandover(handover: Handover, name: string): string {
  return JSON.stringify(handover, function (this: Record<string, unknown>, key: string, converted: unknown) {
    const kind = kindOutsideJson(this[key], Array.isArray(this));
    if (kind === undefined) return converted;
    const place = this === (handover as object) ? "is" : `has, at "${key}",`;
    throw new TypeError(`The data of task ${name} ${place} ${kind}, which JSON cannot carry. Convert it first.`);
  });
}

/** `undefined` if no starter sent one. */
export function receiveHandover(): Handover | undefined {
  const fs = builtin("node:fs");
  try {
    // Started by hand, the process has one of Node's own descriptors there.
    if (process.platform !== "win32" && !fs.fstatSync(HANDOVER_DESCRIPTOR).isSocket()) return undefined;
    return JSON.parse(fs.readFileSync(HANDOVER_DESCRIPTOR, "utf8")) as Handover;
  } catch {
    // The parser's message would quote the data.
    return undefined;
  }
}

function kindOutsideJson(value: unknown, isItem: boolean): string | undefined {
  if (value === undefined) return isItem ? "undefined" : undefined;
  if (typeof value === "number") return Number.isFinite(value) ? undefined : String(value);
  if (value === null || typeof value === "string" || typeof value === "boolean" || Array.isArray(value))
    return undefined;
  if (typeof value !== "object") return `a ${typeof value}`;
  const prototype: object | null = Object.getPrototypeOf(value);
  // Not compared with Object.prototype, as a test runner may have one of its own.
  return prototype && Object.getPrototypeOf(prototype) ? `an instance of ${prototype.constructor.name}` : undefined;
}
