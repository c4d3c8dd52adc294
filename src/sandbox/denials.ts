import { builtin } from "../lazy/builtin.js";
import { realPath, scriptFile } from "../transport/process/surroundings.js";
import type { SandboxRules } from "./rules.js";

/** What Node tells of a system call that failed. */
interface Failure extends NodeJS.ErrnoException {
  dest?: string;
  address?: string;
  port?: number;
}

const REFUSED = "The sandbox refused";
/** The calls that need a right on the folder, and not on the name in it. */
const FOLDER_CALLS = /^(?:mkdir|mkdtemp|rmdir|rm|unlink|rename|link)$/;

/** @internal Says what to declare, if it was the sandbox that caused an error. */
export function explainDenial(error: Error, rules: SandboxRules): string | undefined {
  const { code, syscall = "", path, dest, address, port } = error as Failure;
  if (syscall === "uv_os_homedir" || syscall === "uv_os_get_passwd") return advice("/etc/passwd", "read");
  if (code !== "EACCES") return undefined;
  if (syscall === "connect" && port) return `${REFUSED} this. To allow it, add ${port} to connect in sandbox().`;
  if (syscall === "connect") return address && isPermitted(address, "W_OK") ? advice(address, "write") : undefined;
  if (syscall === "listen" || syscall === "bind")
    return `${REFUSED} this. A script cannot listen on a port of its own.`;
  if (syscall === "symlink") return `${REFUSED} this. No rule lets a script make a symbolic link.`;
  if (syscall === "uv_resident_set_memory") return advice("/proc", "read");
  if (path === undefined) return undefined;
  if (syscall.startsWith("spawn")) return programAdvice(path);
  const { dirname, resolve } = builtin("node:path");
  const file = resolve(path);
  if (FOLDER_CALLS.test(syscall)) return writeAdvice([file, resolve(dest ?? file)].map(dirname), rules);
  if (isReadable(file)) return writeAdvice([dest === undefined ? file : dirname(resolve(dest))], rules);
  // Node's error does not say what the file was opened for, but only a writer is refused one that is not there.
  if (!builtin("node:fs").existsSync(file)) return writeAdvice([dirname(file)], rules);
  if (!isPermitted(file, "R_OK")) return undefined;
  if (isDeclared(file, [...(rules.read ?? []), ...(rules.write ?? [])]) && realPath(file) === file) {
    return `${REFUSED} this, as it was made or replaced after the script started. Restart it, or name the folder in sandbox().`;
  }
  return advice(file, syscall === "open" ? "read (or write, to change it)" : "read");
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
  const name = /^(?:\.\.\/){2}|^$/.test(near) || real.split("/").length < 4 ? real : near.replace(/^(?!\.\.)/, "./");
  return `${REFUSED} this. To allow it, add ${JSON.stringify(name)} to ${rule} in sandbox().`;
}

function writeAdvice(paths: string[], { write = [] }: SandboxRules): string | undefined {
  const path = paths.find((each) => !isDeclared(realPath(each), [...write, process.env.TMPDIR ?? "/dev/null"]));
  if (path === undefined || !isPermitted(path, "W_OK")) return undefined;
  const [real, home] = [realPath(path), builtin("node:path").dirname(scriptFile())];
  // The launcher would turn such a rule down.
  return holds(real, "/tmp") || holds(real, home) || holds(home, real)
    ? `${REFUSED} this, and no rule can allow it. Write to a folder apart from the script's, or to os.tmpdir().`
    : advice(path, "write");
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
