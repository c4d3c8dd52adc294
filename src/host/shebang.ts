import { closeSync, openSync, readSync } from "node:fs";
import { basename } from "node:path";
import { SANDBOX_MARK } from "../build/sandbox/program.js";

export interface Shebang {
  /** The first line, with any byte-order mark or carriage return. */
  line: string;
  /** The interpreter and its arguments. Empty if there is no `#!`. */
  words: string[];
  /** What ends up running the script: the interpreter, or the program that `env` looks up. */
  program: string | undefined;
}

function firstLines(path: string): string[] {
  const start = Buffer.alloc(512);
  const descriptor = openSync(path, "r");
  const count = readSync(descriptor, start);
  closeSync(descriptor);
  return start.toString("utf8", 0, count).split("\n");
}

/** Whether a file was built from a script that calls `sandbox`. */
export function isSandboxed(path: string): boolean {
  return firstLines(path).some((line) => line.endsWith(`; ${SANDBOX_MARK}`));
}

export function readShebang(path: string): Shebang {
  const [line = ""] = firstLines(path);
  const words = /^\ufeff?#!(.*)/.exec(line)?.[1]?.trim().split(/\s+/) ?? [];
  const usesEnv = basename(words[0] ?? "") === "env";
  return { line, words, program: usesEnv ? words.slice(1).find((word) => !/^-|=/.test(word)) : words[0] };
}

export function runsNode({ program }: Shebang): boolean {
  return /^node(?:js)?[\d.-]*$/.test(basename(program ?? ""));
}

export function isUnsafeShebang(shebang: Shebang): boolean {
  return runsNode(shebang) && !shebang.words.includes("--");
}

export const UNSAFE_SHEBANG =
  'The shebang has no "--". Apache passes a query without "=" as arguments, and Node would obey an --env-file among them.';
export const SAFE_SHEBANG_ADVICE = "Use #!/usr/bin/env -S node -- or #!/usr/bin/node --";
