import { statSync } from "node:fs";
import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { resourceLimit } from "../transport/process/limits.js";
import { asUsage, UsageError } from "../transport/shell/arguments.js";
import { type Inspection, inspectFile } from "./check-file.js";
import { error, type Finding, hasError } from "./check-finding.js";
import { allowsWasm, MIB, needsWasm, threadFindings, unreachedWasmFindings } from "./check-limits.js";
import { sandboxReport } from "./check-sandbox.js";
import { type Trial, trialRequest } from "./check-trial.js";
import { type Command, print, wholeNumber } from "./command.js";

/** Room for any script, but not for what WebAssembly reserves. */
const AMPLE_MEMORY = 8192 * MIB;

export const checkCommand: Command = {
  help: `Usage: typed-cgi check <script>... [options]

Says why a script would fail on a host, and how to mend it. Run it on the host if you can.
It sends each script a GET request, with nothing but CGI variables in its environment.
Exits with 1 if there is an error. A warning is something that only some hosts mind.

  --memory <MiB>   Send it under this limit on address space, as a host's RLimitMEM would`,

  async run(args: string[]): Promise<number> {
    const options = { memory: { type: "string" } } as const;
    const { values, positionals } = asUsage(() => parseArgs({ args, options, allowPositionals: true }));
    const memory = values.memory === undefined ? undefined : wholeNumber("--memory", values.memory, 1, 2 ** 30) * MIB;
    if (positionals.length === 0) throw new UsageError("check needs a script.");
    let hasErrors = false;
    for (const script of positionals) {
      const { findings, status, mode, sandbox } = await check(script, memory);
      const failed = hasError(findings);
      hasErrors ||= failed;
      print(`${script}: ${failed ? "would fail" : `ok, answers ${status}`}`);
      if (mode) print(`  mode: ${mode.replaceAll("\n", "\n    ")}`);
      if (sandbox) print(`  sandbox:\n${sandbox.replace(/^/gm, "    ")}`);
      for (const { level, problem, remedy } of findings) {
        print(`  ${level}: ${problem.replaceAll("\n", "\n    ")}\n    Mend: ${remedy}`);
      }
    }
    return hasErrors ? 1 : 0;
  },
};

interface Verdict extends Trial {
  sandbox?: string | undefined;
}

async function check(script: string, memory: number | undefined): Promise<Verdict> {
  if (!statSync(script, { throwIfNoEntry: false })?.isFile())
    return { findings: [error("There is no such file.", "Name a script, such as cgi-bin/hello.cgi.")] };
  const inspection = inspectFile(script);
  const threads = inspection.nodeProgram === undefined ? [] : threadFindings();
  const findings: Finding[] = [...inspection.findings, ...threads];
  if (!inspection.canRun || hasError(threads)) return { findings };
  const trial = await trialUnderLimit(resolve(script), inspection, memory);
  return { ...trial, findings: [...findings, ...trial.findings], sandbox: sandboxReport(script) };
}

/** The web server may limit address space though this shell does not, so a Node script is tried under a limit anyway. */
async function trialUnderLimit(script: string, inspection: Inspection, wanted: number | undefined): Promise<Trial> {
  const { path, nodeProgram = "" } = inspection;
  const own = resourceLimit("memory");
  const memory = wanted !== undefined && wanted < (own ?? Infinity) ? wanted : undefined;
  const options = { path, memory, allowsWasm: allowsWasm(nodeProgram) };
  if (nodeProgram === "" || options.allowsWasm || own === undefined) return trialRequest(script, options);
  if (memory !== undefined || own < Infinity) {
    const trial = await trialRequest(script, options);
    if (trial.status !== undefined) trial.findings.push(...unreachedWasmFindings(nodeProgram));
    return trial;
  }
  const limited = await trialRequest(script, { ...options, memory: AMPLE_MEMORY });
  if (limited.status !== undefined || limited.timedOut) return limited;
  const trial = await trialRequest(script, options);
  if (trial.status !== undefined) trial.findings.push(needsWasm());
  return trial;
}
