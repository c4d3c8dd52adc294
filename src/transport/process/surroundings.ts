import { CgiEnv, type EnvMap } from "../../env/cgi-env.js";
import { logEntry } from "../../exchange/log-text.js";
import { builtin } from "../../lazy/builtin.js";
import type { CgiRequest } from "../../request/request.js";
import { writeLog } from "./descriptors.js";
import { standIns } from "./stand-in.js";

/** A request, a task's context, or `process`. */
export interface WithEnv {
  readonly env: CgiEnv | EnvMap;
}

/** A built file's `import.meta`. Under `serve` and `invoke`, it names a file beside the source. */
declare const __typedCgiMeta: { filename: string } | undefined;

const warned: Set<string> = /* @__PURE__ */ new Set();
let unbundledScript: string | undefined;

/** @internal The script as its author knows it, with links followed. */
export function scriptFile(): string {
  if (typeof __typedCgiMeta !== "undefined") return __typedCgiMeta.filename;
  unbundledScript ??= realPath(process.argv[1] ?? "script");
  return unbundledScript;
}

/** @internal What a relative path starts from. The working directory will not do: each mode has another. */
export function scriptFolder({ env }: WithEnv): string {
  return standIns.get(env)?.folder ?? builtin("node:path").dirname(scriptFile());
}

/** @internal */
export function pathFromScript(path: string | URL, source: WithEnv): string {
  if (typeof path !== "string") return builtin("node:url").fileURLToPath(path);
  return builtin("node:path").resolve(scriptFolder(source), path);
}

/** @internal */
export function envOf({ env }: WithEnv): CgiEnv {
  return env instanceof CgiEnv ? env : new CgiEnv(env);
}

/** @internal Writes to the request's log, or else to the process's. */
export function logFor(source: WithEnv, message: string): void {
  const { context } = source as Partial<CgiRequest>;
  if (context) context.log(message);
  else writeLog(logEntry(message));
}

/** @internal */
export function warnOnce(source: WithEnv, message: string): void {
  // Under invoke, each request stands for a process.
  if (warned.has(message) && !standIns.has(source.env)) return;
  warned.add(message);
  logFor(source, message);
}

/** @internal Warns of a private file that the server may hand to anyone. */
export function warnIfServed(path: string, source: WithEnv): void {
  const env = envOf(source);
  const userRoot = env.get("CONTEXT_PREFIX")?.startsWith("/~") ? env.get("CONTEXT_DOCUMENT_ROOT") : undefined;
  const root = userRoot ?? env.document_root;
  if (root === undefined) return;
  const { join, sep } = builtin("node:path");
  const isBelow = (file: string, folder: string): boolean => file.startsWith(join(folder, sep));
  if (isBelow(path, root) || isBelow(realPath(path), realPath(root))) {
    warnOnce(source, `Warning: ${path} is under the document root, ${root}, where anyone may download it. Move it.`);
  }
}

/** @internal */
export function realPath(path: string): string {
  try {
    return builtin("node:fs").realpathSync.native(path);
  } catch {
    return builtin("node:path").resolve(path);
  }
}
