import { Script } from "node:vm";

/** V8's bytecode for a program. Only this exact Node can use it. */
export function codeCache(code: string): Buffer {
  return new Script(code).createCachedData();
}
