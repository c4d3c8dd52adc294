import { readFileSync, realpathSync, statSync } from "node:fs";
import { basename, delimiter, dirname, extname, join } from "node:path";
import { Script } from "node:vm";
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
import { error, type Finding } from "./check-finding.js";
import { packageFindings } from "./check-packages.js";
import { permissionFindings } from "./check-permissions.js";

export interface Inspection {
  findings: Finding[];
  /** Whether a trial request could tell anything more. */
  canRun: boolean;
  /** The PATH without which its interpreter is not found. */
  path?: string | undefined;
  /** The file's text, if Node is what runs it. */
  nodeProgram?: string;
}

/** Where glibc looks when there is no PATH, as under lighttpd and Tomcat. */
const DEFAULT_PATH = "/bin:/usr/bin";

/** The build's own comment, or the launcher that comes before it. */
const BUILT = /^\/\/ Built by typed-cgi|^':' \/\/; (?:# |export NODE_OPTIONS=)/m;

/** The faults that show without running the script. */
export function inspectFile(script: string): Inspection {
  const result: Inspection = { findings: [], canRun: true };
  const fatal = (problem: string, remedy: string): void => {
    result.findings.push(error(problem, remedy));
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
  const text = readFileSync(script, "utf8");
  const isBuilt = BUILT.test(text);
  if (text === "" || (isBuilt && !isWhole(text))) {
    fatal(
      `It is cut short or damaged, as by an upload that stopped. It has ${statSync(script).size} bytes.`,
      "Upload it again, in binary mode, and compare its size with the build's. A full disk quota also does this.",
    );
    return result;
  }
  if (shebang.line.startsWith("\ufeff"))
    fatal("A byte-order mark hides the #! line.", "Save it as UTF-8 without a BOM.");
  if (shebang.words.length === 0) fatal("It does not start with a #! line.", SAFE_SHEBANG_ADVICE);
  else if (shebang.line.endsWith("\r")) {
    fatal(
      "The #! line ends in CRLF, so its last word has a CR in it.",
      "Save it with LF line ends, and upload it in binary mode.",
    );
  }
  if (shebang.words.length > 0) inspectInterpreter(shebang, result, fatal);
  if (isUnsafeShebang(shebang)) result.findings.push(error(UNSAFE_SHEBANG, SAFE_SHEBANG_ADVICE));

  const node = result.canRun ? nodeOf(shebang, text) : undefined;
  if (node) result.nodeProgram = text;
  for (const { problem, remedy } of packageFindings(script, text, node)) fatal(problem, remedy);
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

/** A built file ends by calling a function, so a cut leaves it either unfinished or without that call. */
function isWhole(built: string): boolean {
  try {
    new Script(built.replace(/^\ufeff/, ""));
    return /\}\)\(.*\);$/m.test(built.slice(-500));
  } catch {
    return false;
  }
}

/** The Node that runs a script: its interpreter, or the one that its launcher names. */
function nodeOf(shebang: Shebang, text: string): string | undefined {
  return runsNode(shebang) ? shebang.program : /^':' \/\/; .* exec '([^']+)' -- "\$0"/m.exec(text)?.[1];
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
    result.findings.push(error(`${program} is found only through your PATH, which hosts do not pass on.`, pinning));
  }
}
