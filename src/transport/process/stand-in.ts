/** How a task ended. */
export interface TaskResult {
  name: string;
  /** Why it failed or timed out, as its log says it. `undefined` if it succeeded. */
  error: string | undefined;
}

/** @internal What `invoke` puts in place of a script's process, for a handler that it runs in its own. */
export interface StandIn {
  /** What relative paths start from. */
  folder: string;
  adoptTask(ending: Promise<TaskResult>): void;
}

/** @internal By the env of a request or a task. */
export const standIns: WeakMap<object, StandIn> = /* @__PURE__ */ new WeakMap();
