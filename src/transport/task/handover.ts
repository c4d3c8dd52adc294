/** What the starter sends to a task's process, as JSON. It travels by a socket, which neither `ps` nor a disk sees. */
export interface Handover {
  data: unknown;
  variables: Record<string, string>;
  isWatched: boolean;
}

/** The task's process reads the handover here, and writes one byte once it has found the task. */
export const HANDOVER_DESCRIPTOR = 3;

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
