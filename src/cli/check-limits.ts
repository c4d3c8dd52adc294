import { WASM_OUT_OF_MEMORY } from "../exchange/log-text.js";
import { resourceLimit, WASM_FLAG } from "../transport/process/limits.js";
import { threadsInUse } from "../transport/warm/limits.js";
import { error, type Finding, warning } from "./check-finding.js";

export const MIB = 2 ** 20;
const THREADS = { request: 7, withBody: 11 };
const THREADS_NEEDED = `Node needs ${THREADS.request} for a request, and ${THREADS.withBody} for one with a body.`;
const MORE_THREADS = "End your other processes, or ask the host to raise the limit (RLimitNPROC, ulimit -u).";
const MORE_MEMORY =
  "Build with --wasm, which frees about 300 MiB, or have the host raise RLimitMEM. Allow 1024 MiB for Node 20, 1536 for 24.";
const USE_WASM = "Build it with --wasm.";

/** What V8, libuv, the C and C++ libraries and the shell say as they give up. */
const NO_MEMORY =
  /out of memory|process OOM|reserve virtual memory|bad_alloc|cannot allocate memory|failed to map segment|allocation failed/i;
const NO_THREADS = /(?:uv_|p)thread_create|ERR_WORKER_INIT_FAILED|spawn\S* \S+ EAGAIN|can(?:no|')t fork|fork: /i;
const CALLS_WASM = /(?<![.\w$])fetch\((?!\))|new WebAssembly\.|WebAssembly\.(?:compile|instantiate)\w*\(|\.wasm"/;

/** Whether this user may have enough threads for Node. With an error there is no trial, which would hang. */
export function threadFindings(): Finding[] {
  const limit = resourceLimit("threads") ?? Infinity;
  // The kernel does not hold root to it.
  if (limit === Infinity || !process.getuid?.()) return [];
  const used = threadsInUse();
  const fact = `this user may have ${limit}, and ${used} are in use, counting this command's. ${THREADS_NEEDED}`;
  if (limit - used < THREADS.request) return [error(`There are too few threads: ${fact}`, MORE_THREADS)];
  if (limit - used < THREADS.withBody)
    return [warning(`There are too few threads for two requests at once: ${fact}`, MORE_THREADS)];
  return [];
}

/** Names the limit that a failed trial's log points to. `memory` is the limit that it ran under, in bytes. */
export function limitInLog(log: string, memory: number, isWasmAllowed: boolean): Finding | undefined {
  const limit = memory < Infinity ? `the limit on address space is ${Math.round(memory / MIB)} MiB` : "it ran out";
  const isWasm = WASM_OUT_OF_MEMORY.test(log);
  if (isWasm && memory < Infinity && !isWasmAllowed)
    return error(`It needs WebAssembly, as fetch() does, and ${limit}.`, USE_WASM);
  if (isWasm || NO_MEMORY.test(log)) return error(`It has too little memory: ${limit}.`, MORE_MEMORY);
  return NO_THREADS.test(log) ? error(`There are too few threads. ${THREADS_NEEDED}`, MORE_THREADS) : undefined;
}

export function allowsWasm(text: string): boolean {
  return new RegExp(`^(?:#!|':' //;).*${WASM_FLAG}`, "m").test(text);
}

/** For a script that answers only with no limit on address space. */
export function needsWasm(): Finding {
  return warning(
    "It fails on a host that limits address space, as most shared hosts do. WebAssembly and fetch() are the usual cause.",
    USE_WASM,
  );
}

/** For a script under a limit on address space, whose trial request may not have come to its WebAssembly. */
export function unreachedWasmFindings(text: string): Finding[] {
  if (!CALLS_WASM.test(text)) return [];
  return [
    warning("It has calls of fetch() or WebAssembly, which this limit on memory allows only in a task.", USE_WASM),
  ];
}
