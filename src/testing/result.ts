import { MalformedOutput, parseScriptHead, type ScriptHead } from "../response/script-output.js";
import type { TaskResult } from "../transport/process/stand-in.js";

/** What a script answered, parsed from the bytes that it wrote. */
export interface Result {
  status: number;
  headers: Headers;
  text(): string;
  json<Data = unknown>(): Data;
  bytes(): Uint8Array;
  /** The log. For a handler run in process, it holds the library's entries but not the script's console output. */
  stderr: string;
  /** The whole output, head included, as UTF-8 text. */
  readonly raw: string;
  /** Waits for the tasks that the request started, and for those that they started. */
  tasks(): Promise<TaskResult[]>;
}

/** @internal */
export function toResult(output: Buffer, stderr: string, tasks: Result["tasks"]): Result {
  let head: ScriptHead;
  try {
    head = parseScriptHead(output, true);
  } catch (error) {
    throw new MalformedOutput(`${(error as Error).message}\n${stderr}`.trim());
  }
  const body = output.subarray(head.length);
  return {
    status: head.status,
    headers: new Headers(head.headers),
    text: () => body.toString(),
    json: () => JSON.parse(body.toString()),
    bytes: () => new Uint8Array(body),
    stderr,
    tasks,
    get raw(): string {
      return output.toString();
    },
  };
}
