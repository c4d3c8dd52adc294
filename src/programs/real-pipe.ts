import { builtin } from "../lazy/builtin.js";

/** The descriptors of a pipe's two ends. */
export type Pipe = [read: number, write: number];

/** Linux's flag to open a path for its place alone, which needs no right to it. */
const O_PATH = 0o10000000;
/** More descriptors than an event loop opens. */
const LOOP_DESCRIPTORS = 8;
/** Another thread may open or close a file meanwhile, which shifts the loop's numbers. */
const ATTEMPTS = 3;

/**
 * A pipe as pipe(2) makes one, or `undefined` where none can be had. What Node calls a pipe is a socket pair, which
 * Linux will not open as /dev/stdin or /dev/stdout; and opening a named pipe blocks once its writer has finished.
 *
 * Node has no call for this. But `spawnSync` makes an event loop, which has a pipe, before it turns its arguments to
 * text. So an argument's `toString` opens that pipe again, and it is ours alone when the loop has gone. This takes no
 * process, thread or file, and so works under a host's limits and in a sandbox.
 */
export function realPipe(): Pipe | undefined {
  if (process.platform !== "linux") return undefined;
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    const pipe = pipeOfPassingLoop();
    if (pipe) return pipe;
  }
  return undefined;
}

function pipeOfPassingLoop(): Pipe | undefined {
  const { openSync, closeSync, constants } = builtin("node:fs");
  const ends: number[] = [];
  let original: string | undefined;
  try {
    const candidates = nextDescriptors().map((descriptor) => `/proc/self/fd/${descriptor}`);
    const reopen = (): string => {
      original ??= candidates.find(isPipe);
      try {
        while (original && ends.length < 2)
          ends.push(openSync(original, ends.length === 0 ? constants.O_RDONLY : constants.O_WRONLY));
      } catch {
        // Node would abort on an error from here.
      }
      return "";
    };
    // The invalid descriptor makes it give up before it forks.
    const stdio = [{ fd: -1 } as unknown as number];
    builtin("node:child_process").spawnSync("/", [{ toString: reopen } as unknown as string], { stdio, env: {} });
  } catch {
    // Descriptors have run out, or this is not Node.
  }
  // One that is still open is another thread's.
  if (original && ends.length === 2 && !isPipe(original)) return ends as Pipe;
  for (const end of ends) closeSync(end);
  return undefined;
}

/** The numbers that the next files to be opened will get. */
function nextDescriptors(): number[] {
  const { openSync, closeSync } = builtin("node:fs");
  const numbers: number[] = [];
  try {
    while (numbers.length < LOOP_DESCRIPTORS) numbers.push(openSync("/", O_PATH));
    return numbers;
  } finally {
    for (const number of numbers) closeSync(number);
  }
}

function isPipe(link: string): boolean {
  try {
    return builtin("node:fs").readlinkSync(link).startsWith("pipe:");
  } catch {
    return false;
  }
}
