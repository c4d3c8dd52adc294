import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { describedVariables } from "../exchange/described-request.js";
import { runScript } from "../host/script-process.js";
import { TOO_OLD } from "../lazy/old-runtime.js";
import { parseScriptHead } from "../response/script-output.js";
import type { Finding } from "./check-file.js";
import { warmMode } from "./check-warm.js";

const TRIAL_MS = 10_000;
const SHOWN_LOG_LINES = 12;

/** Sends one GET in a bare env, and judges what comes back. */
export async function trialRequest(
  script: string,
  path: string | undefined,
): Promise<{ findings: Finding[]; status?: number; mode?: string | undefined }> {
  // A --warm build leaves a resident copy, which exits when this folder goes.
  const scratch = mkdtempSync(join(tmpdir(), "typed-cgi-check-"));
  const variables = describedVariables({
    method: "GET",
    url: "",
    scriptName: `/cgi-bin/${basename(script)}`,
    headers: [],
  });
  let log = "";
  const failure = (problem: string, remedy: string): { findings: Finding[] } => ({
    findings: [{ level: "error", problem: `${problem}\n${log}`.trim(), remedy }],
  });
  try {
    const env = { ...variables, PATH: path, TMPDIR: scratch };
    const { stdout, stderr, timedOut } = await runScript(
      { command: script, args: [], script },
      env,
      Buffer.alloc(0),
      TRIAL_MS,
    );
    log = stderr.trim().split("\n").slice(0, SHOWN_LOG_LINES).join("\n");
    if (timedOut && stdout.length === 0) {
      return failure(`It gave no answer in ${TRIAL_MS / 1000} s.`, "Look for something that it waits on for ever.");
    }
    if (log.startsWith(TOO_OLD))
      return failure("Its interpreter is too old.", "Install a newer one, and name it with --node.");
    const { status } = parseScriptHead(stdout, true);
    if (status < 500) return { findings: [], status, mode: await warmMode(script, scratch, path) };
    return failure(
      `A trial request got a ${status}.`,
      "Mend the error above. The trial has none of your shell's variables, and nor will the host.",
    );
  } catch (error) {
    const remedy =
      log === ""
        ? "Nothing may be printed before the headers and the blank line that ends them."
        : "Mend the error above.";
    return failure(`A trial request failed. ${(error as Error).message}`, remedy);
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}
