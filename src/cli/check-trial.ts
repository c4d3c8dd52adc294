import { mkdtempSync, rmSync } from "node:fs";
import { homedir, tmpdir } from "node:os";
import { basename, join } from "node:path";
import { describedVariables } from "../exchange/described-request.js";
import { type Launch, runScript } from "../host/script-process.js";
import { TOO_OLD } from "../lazy/old-runtime.js";
import { parseScriptHead } from "../response/script-output.js";
import { resourceLimit } from "../transport/process/limits.js";
import { warmBuildId } from "../transport/warm/build-id.js";
import { error, type Finding, warning } from "./check-finding.js";
import { limitInLog } from "./check-limits.js";
import { warmMode } from "./check-warm.js";

export interface TrialOptions {
  /** The PATH without which the script's interpreter is not found. */
  path: string | undefined;
  /** A limit on address space, in bytes, below this process's own. */
  memory?: number | undefined;
  /** Whether the script has done what it can to run WebAssembly. */
  allowsWasm: boolean;
}

export interface Trial {
  findings: Finding[];
  /** Absent if it failed. */
  status?: number;
  mode?: string | undefined;
  timedOut?: boolean;
}

const TRIAL_MS = 10_000;
const SHOWN_LOG_LINES = 12;

/** Sends one GET in a bare env, and judges what comes back. */
export async function trialRequest(script: string, options: TrialOptions): Promise<Trial> {
  // A --warm build leaves a resident copy, which exits when this folder goes.
  const { scratch, fault } = makeScratch();
  try {
    const trial = await judge(script, options, scratch);
    if (fault) {
      const problem = `${fault} Large uploads, a task's default log and maxRunning fail, and the script starts more slowly.`;
      trial.findings.push(warning(problem, "Set TMPDIR to a folder that you can write to. Under suEXEC it is /tmp."));
    }
    if (trial.status === undefined) return trial;
    if (scratch && !fault) return { ...trial, mode: await warmMode(script, scratch, options.path) };
    return { ...trial, mode: warmBuildId(script) && `cold, because ${fault}` };
  } finally {
    if (scratch) rmSync(scratch, { recursive: true, force: true });
  }
}

function makeScratch(): { scratch?: string; fault?: string | undefined } {
  let fault: string | undefined;
  for (const parent of [tmpdir, () => "/tmp", homedir]) {
    try {
      return { scratch: mkdtempSync(join(parent(), "typed-cgi-check-")), fault };
    } catch (cause) {
      fault ??= `TMPDIR, ${tmpdir()}, cannot be written to (${(cause as NodeJS.ErrnoException).code}).`;
    }
  }
  return { fault };
}

async function judge(script: string, options: TrialOptions, scratch: string | undefined): Promise<Trial> {
  const { path, memory } = options;
  const scriptName = `/cgi-bin/${basename(script)}`;
  const variables = describedVariables({ method: "GET", url: "", scriptName, headers: [] });
  let log = "";
  const failure = (problem: string, remedy: string): Trial => {
    const limit = Math.min(memory ?? Infinity, resourceLimit("memory") ?? Infinity);
    const cause = limitInLog(log, limit, options.allowsWasm);
    const shown = log.split("\n").filter((line) => /\w/.test(line));
    const lines = [cause ? `${problem} ${cause.problem}` : problem, ...shown.slice(0, SHOWN_LOG_LINES)];
    return { findings: [error(lines.join("\n"), cause?.remedy ?? remedy)] };
  };
  try {
    const env = { ...variables, PATH: path, TMPDIR: scratch };
    const { stdout, stderr, timedOut } = await runScript(launchOf(script, memory), env, Buffer.alloc(0), TRIAL_MS);
    log = stderr.trim();
    if (timedOut && stdout.length === 0) {
      const remedy = "Look for something that it waits on for ever. Node does so itself if it is refused a thread.";
      return { ...failure(`It gave no answer in ${TRIAL_MS / 1000} s.`, remedy), timedOut };
    }
    if (log.startsWith(TOO_OLD))
      return failure("Its interpreter is too old.", "Install a newer one, and name it with --node.");
    const { status } = parseScriptHead(stdout, true);
    if (status < 500) return { findings: [], status };
    return failure(
      `A trial request got a ${status}.`,
      "Mend the error above. The trial has none of your shell's variables, and nor will the host.",
    );
  } catch (cause) {
    const remedy =
      log === ""
        ? "Nothing may be printed before the headers and the blank line that ends them."
        : "Mend the error above.";
    return failure(`A trial request failed. ${(cause as Error).message}`, remedy);
  }
}

function launchOf(script: string, memory: number | undefined): Launch {
  if (memory === undefined) return { command: script, args: [], script };
  return { command: "/bin/sh", args: ["-c", `ulimit -v ${memory / 1024} && exec "$0"`, script], script };
}
