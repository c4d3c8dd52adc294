import { statSync } from "node:fs";
import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { asUsage, UsageError } from "../transport/shell/arguments.js";
import { type Finding, inspectFile } from "./check-file.js";
import { sandboxReport } from "./check-sandbox.js";
import { trialRequest } from "./check-trial.js";
import { type Command, print } from "./command.js";

export const checkCommand: Command = {
  help: `Usage: typed-cgi check <script>...

Says why a script would fail on a host, and how to mend it. Run it on the host if you can.
It sends each script one GET request, with nothing but CGI variables in its environment.
Exits with 1 if there is an error. A warning is something that only some hosts mind.`,

  async run(args: string[]): Promise<number> {
    const { positionals } = asUsage(() => parseArgs({ args, allowPositionals: true }));
    if (positionals.length === 0) throw new UsageError("check needs a script.");
    let hasErrors = false;
    for (const script of positionals) {
      const { findings, answer, mode, sandbox } = await check(script);
      const failed = findings.some(({ level }) => level === "error");
      hasErrors ||= failed;
      print(`${script}: ${failed ? "would fail" : `ok, answers ${answer}`}`);
      if (mode) print(`  mode: ${mode.replaceAll("\n", "\n    ")}`);
      if (sandbox) print(`  sandbox:\n${sandbox.replace(/^/gm, "    ")}`);
      for (const { level, problem, remedy } of findings) {
        print(`  ${level}: ${problem.replaceAll("\n", "\n    ")}\n    Mend: ${remedy}`);
      }
    }
    return hasErrors ? 1 : 0;
  },
};

interface Verdict {
  findings: Finding[];
  answer?: number;
  mode?: string | undefined;
  sandbox?: string | undefined;
}

async function check(script: string): Promise<Verdict> {
  if (!statSync(script, { throwIfNoEntry: false })?.isFile()) {
    return {
      findings: [
        { level: "error", problem: "There is no such file.", remedy: "Name a script, such as cgi-bin/hello.cgi." },
      ],
    };
  }
  const { findings, canRun, path } = inspectFile(script);
  if (!canRun) return { findings };
  const trial = await trialRequest(resolve(script), path);
  const sandbox = sandboxReport(script);
  return { findings: [...findings, ...trial.findings], answer: trial.status, mode: trial.mode, sandbox };
}
