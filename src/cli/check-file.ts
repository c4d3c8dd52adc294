import { readFileSync, realpathSync, statSync } from "node:fs";
import { basename, delimiter, dirname, extname, join } from "node:path";
import { isTypeScript } from "../build/find-scripts.js";
import { COMMONJS_MARKER, modulePackageAbove } from "../build/module-trap.js";
import { isExecutable } from "../host/dev-server/locate.js";
import {
  isUnsafeShebang,
  readShebang,
  runsNode,
  SAFE_SHEBANG_ADVICE,
  type Shebang,
  UNSAFE_SHEBANG,
} from "../host/shebang.js";
import { packageFindings } from "./check-packages.js";

export interface Finding {
  level: "error" | "warning";
  problem: string;
  remedy: string;
}

export interface Inspection {
  findings: Finding[];
  /** Whether a trial request could tell anything more. */
  canRun: boolean;
  /** The PATH without which its interpreter is not found. */
  path?: string | undefined;
}

/** Where glibc looks when there is no PATH, as under lighttpd and Tomcat. */
const DEFAULT_PATH = "/bin:/usr/bin";

/** The faults that show without running the script. */
export function inspectFile(script: string): Inspection {
  const result: Inspection = { findings: [], canRun: true };
  const fatal = (problem: string, remedy: string): void => {
    result.findings.push({ level: "error", problem, remedy });
    result.canRun = false;
  };
  if (isTypeScript(script)) {
    fatal("A host cannot run TypeScript.", `Run typed-cgi build ${script}, and check what it writes.`);
    return result;
  }
  if ((statSync(script).mode & 0o100) === 0) fatal("It is not executable.", `chmod 755 ${script}`);
  result.findings.push(...permissionFindings(script));

  const shebang = readShebang(script);
  if (shebang.line.startsWith("\x7fELF")) return result;
  if (shebang.line.startsWith("\ufeff"))
    fatal("A byte-order mark hides the #! line.", "Save it as UTF-8 without a BOM.");
  if (shebang.words.length === 0) fatal("It does not start with a #! line.", SAFE_SHEBANG_ADVICE);
  else if (shebang.line.endsWith("\r")) {
    fatal(
      "The #! line ends in CRLF, so the interpreter's name has a CR in it.",
      "Save it with LF line ends, and upload it in binary mode.",
    );
  }
  if (shebang.words.length > 0) inspectInterpreter(shebang, result, fatal);
  if (isUnsafeShebang(shebang))
    result.findings.push({ level: "error", problem: UNSAFE_SHEBANG, remedy: SAFE_SHEBANG_ADVICE });

  const head = readFileSync(script).toString("utf8", 0, 16_384);
  const node = result.canRun ? nodeOf(shebang, head) : undefined;
  for (const { problem, remedy } of packageFindings(script, head, node)) fatal(problem, remedy);
  const isBuilt = head.includes("\n// Built by typed-cgi");
  const folder = dirname(realpathSync(script));
  const trap = modulePackageAbove(folder);
  const extension = extname(script);
  const isTrapped = extension === "" || extension === ".js" ? isBuilt : !/^\.[cm]js$/.test(extension);
  if (trap && isTrapped && (isBuilt || runsNode(shebang))) {
    const remedy = dirname(trap) === folder ? "Move it to a folder of its own" : "Put a package.json beside it";
    fatal(
      `${trap} has "type": "module", so Node will not run this file as it is.`,
      `${remedy}, with ${COMMONJS_MARKER.trim()}`,
    );
  }
  return result;
}

/** The Node that runs a script: its interpreter, or the one that the launcher of a `--warm` build names. */
function nodeOf(shebang: Shebang, head: string): string | undefined {
  return runsNode(shebang) ? shebang.program : /^':' \/\/; .* exec '([^']+)' -- "\$0"/m.exec(head)?.[1];
}

function inspectInterpreter(
  shebang: Shebang,
  result: Inspection,
  fatal: (problem: string, remedy: string) => void,
): void {
  const { words, program } = shebang;
  const [interpreter = "", ...args] = words;
  const pinning = runsNode(shebang)
    ? "Build with --node and the path that `command -v node` prints on the host."
    : "Put its full path in the #! line.";
  if (!isExecutable(interpreter)) fatal(`The interpreter ${interpreter} does not exist here.`, pinning);
  if (basename(interpreter) !== "env" || program === undefined) return;
  if (args.length > 1 && !args[0]?.startsWith("-S")) {
    fatal(`Linux passes "${args.join(" ")}" to env as one word.`, `Use #!${interpreter} -S ${args.join(" ")}`);
  }
  const isIn = (path: string): boolean =>
    path.split(delimiter).some((folder) => isExecutable(program.includes("/") ? program : join(folder, program)));
  if (isIn(DEFAULT_PATH)) return;
  if (!isIn(process.env.PATH ?? "")) fatal(`The interpreter ${program} is not installed here.`, pinning);
  else {
    result.path = process.env.PATH;
    result.findings.push({
      level: "error",
      problem: `${program} is found only through your PATH, which hosts do not pass on.`,
      remedy: pinning,
    });
  }
}

function permissionFindings(script: string): Finding[] {
  const folder = dirname(script);
  const [file, parent] = [statSync(script), statSync(folder)];
  const checks: [isFaulty: unknown, level: Finding["level"], problem: string, remedy: string][] = [
    [file.mode & 0o022, "error", "Others can write to it, which suEXEC refuses.", `chmod 755 ${script}`],
    [parent.mode & 0o022, "error", "Others can write to its folder, which suEXEC refuses.", `chmod 755 ${folder}`],
    [file.mode & 0o6000, "error", "It is setuid or setgid, which suEXEC refuses.", `chmod u-s,g-s ${script}`],
    [
      file.uid !== parent.uid,
      "warning",
      "It and its folder have different owners, which suEXEC refuses.",
      "Give both to your own user.",
    ],
    [
      file.mode & 0o100 && (file.mode & 0o005) !== 0o005,
      "warning",
      "A server that runs as another user cannot run it.",
      `chmod 755 ${script}`,
    ],
  ];
  return checks.flatMap(([isFaulty, level, problem, remedy]) => (isFaulty ? [{ level, problem, remedy }] : []));
}
