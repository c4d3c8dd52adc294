/** A script is started as a task with this and the task's name as its arguments. Under CGI those are never read. */
export const TASK_FLAG = "--task";

/** What `run` and `task` know of each other, so that a script without tasks carries none of their code. */
export const taskEntry: {
  perform?: (name: string) => Promise<void>;
  /** Whether the script is past its top level: a handler or a task has been called. */
  hasBegun?: true;
} = {};
