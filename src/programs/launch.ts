import type { ChildProcess } from "node:child_process";
import type { Readable, Writable } from "node:stream";
import { builtin } from "../lazy/builtin.js";
import { pathFromScript, type WithEnv } from "../transport/process/surroundings.js";
import { realPipe } from "./real-pipe.js";

export interface Invocation {
  /** A whole path, or a name on the PATH of `env`. */
  program: string;
  args: readonly string[];
  cwd: string;
  env: NodeJS.ProcessEnv;
}

export interface Launched {
  child: ChildProcess;
  stdin: Writable;
  stdout: Readable;
  stderr: Readable;
}

/** For hosts that set no PATH. */
export const DEFAULT_PATH = "/usr/local/bin:/usr/bin:/bin";

/** A name stays one, to be found on PATH. A path starts from the script. */
export function locateProgram(program: string | URL, source: WithEnv): string {
  return typeof program === "string" && !/[\\/]/.test(program) ? program : pathFromScript(program, source);
}

/** Starts a program in a process group of its own. Most failures to start come later, as the child's `error`. */
export function launch(invocation: Invocation): Launched {
  const { program, args, cwd, env } = invocation;
  const [input, output, log] = [realPipe(), realPipe(), realPipe()];
  const theirs = [input?.[0], output?.[1], log?.[1]];
  const ours = [input?.[1], output?.[0], log?.[0]];
  let child: ChildProcess;
  try {
    const stdio = theirs.map((descriptor) => descriptor ?? "pipe");
    child = builtin("node:child_process").spawn(program, args, {
      cwd,
      env,
      stdio,
      detached: process.platform !== "win32",
    });
    // Out of descriptors, Node makes no streams.
    if (child.stdio === undefined) {
      child.on("error", () => {});
      throw Object.assign(new Error("Too many open files."), { code: "EMFILE" });
    }
  } catch (error) {
    closeAll(ours);
    throw startFailure(invocation, error as Error);
  } finally {
    closeAll(theirs);
  }
  const { Socket } = builtin("node:net");
  const [stdin, stdout, stderr] = ours.map((fd, at) =>
    fd === undefined ? child.stdio[at] : new Socket({ fd, readable: at > 0, writable: at === 0 }),
  ) as [Writable, Readable, Readable];
  // A program need not read its input.
  for (const stream of [stdin, stdout, stderr]) stream.on("error", () => {});
  // When a child exits, Node discards the output of its own streams unless something is listening.
  stdout.on("readable", () => {});
  return { child, stdin, stdout, stderr };
}

function closeAll(descriptors: readonly (number | undefined)[]): void {
  for (const descriptor of descriptors) if (descriptor !== undefined) builtin("node:fs").closeSync(descriptor);
}

const ADVICE: Readonly<Record<string, string>> = {
  ENOENT: "It is missing, or so is the interpreter on its #! line.",
  EACCES: "The script's user may not run it: see chmod.",
  E2BIG: "Its arguments or variables are too long. Pass long text as its input.",
  EAGAIN: "The script's user has as many processes as the host allows.",
};

export function startFailure({ program, cwd, env }: Invocation, cause: NodeJS.ErrnoException): Error {
  let advice = ADVICE[cause.code ?? ""] ?? "";
  if (!builtin("node:fs").existsSync(cwd) && !program.startsWith(cwd)) advice = `There is no folder ${cwd} to run in.`;
  else if (cause.code === "ENOENT" && !builtin("node:path").isAbsolute(program)) advice += ` PATH is ${env.PATH}.`;
  return new Error(`${program} could not be started (${cause.code}). ${advice}`.trimEnd(), { cause });
}
