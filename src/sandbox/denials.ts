import { builtin } from "../lazy/builtin.js";
import { realPath, scriptFile } from "../transport/process/surroundings.js";
import type { SandboxRules } from "./rules.js";

/** What Node tells of a system call that failed. */
interface Failure extends NodeJS.ErrnoException {
  dest?: string;
  address?: string;
  port?: number;
}

const REFUSED = "The sandbox refused this";
/** The calls that need a right on the folder, and not on the name in it. */
const FOLDER_CALLS = /^(?:mkdtemp|rmdir|rm|unlink|rename|link)$/;
/** The calls of Node's that read a file without naming it. */
const HIDDEN_READS: Readonly<Record<string, string>> = {
  uv_os_homedir: "/etc/passwd",
  uv_os_get_passwd: "/etc/passwd",
  uv_resident_set_memory: "/proc",
};

/** @internal Says what to declare, if it was the sandbox that caused an error. */
export function explainDenial(error: Error, rules: SandboxRules): string | undefined {
  const { code, syscall = "", path, dest } = error as Failure;
  const hidden = HIDDEN_READS[syscall];
  if (hidden) return advice(hidden, "read");
  if (code !== "EACCES") return undefined;
  if (syscall === "symlink") return `${REFUSED}. No rule lets a script make a symbolic link.`;
  if (path === undefined) return socketAdvice(error, rules);
  if (syscall.startsWith("spawn")) return programAdvice(path);
  const { dirname, resolve } = builtin("node:path");
  const file = resolve(path);
  if (syscall === "mkdir") return writeAdvice([file], rules);
  if (FOLDER_CALLS.test(syscall)) return writeAdvice([file, resolve(dest ?? file)].map(dirname), rules);
  // Node's error does not say what the file was opened for. Only a writer is refused one that is readable, or not there.
  if (isReadable(file)) return writeAdvice([dest === undefined ? file : dirname(resolve(dest))], rules);
  return exists(file) ? readAdvice(file, syscall, rules) : writeAdvice([dirname(file)], rules);
}

/** @internal For what programs and addons report, which has no code or path to go by. */
export function explainText(text: string): string | undefined {
  const isDenial = /permission denied|EACCES|unable to open|CANTOPEN|readonly database/i.test(text);
  return isDenial && !text.includes(REFUSED)
    ? "The sandbox may have refused this. Run the script with --sandbox to see what it allows."
    : undefined;
}

function advice(path: string, rule: string): string {
  const real = realPath(path);
  const near = builtin("node:path").relative(builtin("node:path").dirname(scriptFile()), real);
  // A path near the script is best written from it, since it then holds on another machine too.
  const isFar = near.startsWith("../../") || real.split("/").length < 4;
  const name = (isFar ? real : near.replace(/^(?!\.\.)/, "./")) + (exists(real) ? "" : "/");
  return `${REFUSED}. To allow it, add ${JSON.stringify(name)} to ${rule} in sandbox().`;
}

function readAdvice(file: string, syscall: string, { read = [], write = [] }: SandboxRules): string | undefined {
  if (!isPermitted(file, "R_OK")) return undefined;
  return isDeclared(realPath(file), [...read, ...write])
    ? `${REFUSED}, as it was made or replaced after the script started. Restart it, or name the folder in sandbox().`
    : advice(file, syscall === "open" ? "read (or write, to change it)" : "read");
}

function writeAdvice(paths: string[], { write = [] }: SandboxRules): string | undefined {
  const { dirname } = builtin("node:path");
  const path = paths.map(realPath).find((each) => !isDeclared(each, [...write, process.env.TMPDIR ?? "/dev/null"]));
  const nearest = (place: string): string => (exists(place) ? place : nearest(dirname(place)));
  if (path === undefined || !isPermitted(nearest(path), "W_OK")) return undefined;
  const home = dirname(scriptFile());
  // The launcher would turn such a rule down.
  return holds(path, "/tmp") || holds(path, home) || holds(home, path)
    ? `${REFUSED}, and no rule can allow it. Write to a folder apart from the script's, or to os.tmpdir().`
    : advice(path, "write");
}

function socketAdvice({ syscall, address = "", port }: Failure, rules: SandboxRules): string | undefined {
  const isFile = address.includes("/");
  if (syscall === "connect" && isFile) return writeAdvice([address], rules);
  if (syscall === "connect") return port ? `${REFUSED}. To allow it, add ${port} to connect in sandbox().` : undefined;
  if (syscall !== "listen") return undefined;
  return isFile
    ? writeAdvice([builtin("node:path").dirname(address)], rules)
    : `${REFUSED}. No rule lets a script listen on a port of its choice.`;
}

function programAdvice(program: string): string | undefined {
  const folders = (process.env.PATH ?? "/usr/bin:/bin").split(":");
  const places = program.includes("/") ? [program] : folders.map((folder) => `${folder}/${program}`);
  const path = places.find((place) => isPermitted(place, "X_OK"));
  return path && advice(path, "run");
}

function isDeclared(path: string, names: readonly string[]): boolean {
  const { dirname, resolve } = builtin("node:path");
  return names.some((name) => holds(realPath(resolve(dirname(scriptFile()), name)), path));
}

function holds(folder: string, path: string): boolean {
  return `${path}/`.startsWith(folder.replace(/\/?$/, "/"));
}

/** By the file's own permissions, which `access` alone goes by. */
function isPermitted(path: string, mode: "R_OK" | "W_OK" | "X_OK"): boolean {
  const fs = builtin("node:fs");
  return succeeds(() => fs.accessSync(path, fs.constants[mode]));
}

function exists(path: string): boolean {
  return builtin("node:fs").existsSync(path);
}

function isReadable(path: string): boolean {
  const fs = builtin("node:fs");
  return succeeds(() => fs.closeSync(fs.openSync(path, fs.constants.O_RDONLY | fs.constants.O_NONBLOCK)));
}

function succeeds(attempt: () => void): boolean {
  try {
    attempt();
    return true;
  } catch {
    return false;
  }
}
