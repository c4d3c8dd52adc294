import type { CgiEnv } from "../../env/cgi-env.js";

/** What a task's function gets beside its data. */
export interface TaskContext {
  /** The server's variables, without those that the client sent. `config` can read it. */
  readonly env: CgiEnv;
  /** Aborts at the timeout, or when the task's process is told to stop. */
  readonly signal: AbortSignal;
}

/** The options of `task`. */
export interface TaskOptions {
  /** Milliseconds before the task is stopped. 300,000 unless given; `Infinity` lifts it. */
  timeout?: number;
  /** The file for its output and failures: relative to the script, or absolute. Unless given, one in the temporary folder. */
  log?: string | URL;
  /** How many may run at once, across all of the script's processes. Past it, `start` rejects with a 503. No limit unless given. */
  maxRunning?: number;
}

/** @internal */
export interface Definition {
  name: string;
  work(data: unknown, context: TaskContext): unknown;
  timeout: number;
  log: string | URL | undefined;
  maxRunning: number;
}
