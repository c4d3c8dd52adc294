import { builtin } from "../../lazy/builtin.js";

/** Without it, V8 reserves 10 GiB of address space for each WebAssembly memory, which no limit leaves room for. */
export const WASM_FLAG = "--disable-wasm-trap-handler";

const ROWS = { memory: "Max address space", threads: "Max processes" } as const;

/** This process's limit in bytes, or in threads of the whole user. `undefined` where /proc cannot be read. */
export function resourceLimit(kind: keyof typeof ROWS): number | undefined {
  try {
    const table = builtin("node:fs").readFileSync("/proc/self/limits", "latin1");
    return Number(new RegExp(`^${ROWS[kind]} +(\\d+)`, "m").exec(table)?.[1] ?? Infinity);
  } catch {
    return undefined;
  }
}
