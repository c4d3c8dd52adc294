import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

export const SOURCE_EXTENSIONS: readonly string[] = [".ts", ".mts", ".cts", ".tsx", ".js", ".mjs", ".cjs", ".jsx"];

export function isSourceFile(path: string): boolean {
  return SOURCE_EXTENSIONS.some((extension) => path.endsWith(extension));
}

export function isTypeScript(path: string): boolean {
  return /\.(?:[cm]?ts|[jt]sx)$/.test(path);
}

/** Whether a source file is a script, and not a module that scripts import, or a test. */
export function isScriptSource(path: string): boolean {
  if (!isSourceFile(path) || /\.(?:d|test|spec)\.\w+$/.test(path)) return false;
  const source = readFileSync(path, "utf8");
  const name = /\brun as ([\w$]+)/.exec(source)?.[1]?.replaceAll("$", "\\$") ?? "run";
  const callsRun = new RegExp(`^(?![ \\t]*(?:/?\\*|//))(?:.*[;{])?[ \\t]*(?:[\\w$]+\\.)?${name}\\(`, "m").test(source);
  return callsRun && (/^\ufeff?#!/.test(source) || /["']typed-cgi["']/.test(source));
}

/** The files below a folder, relative to it, less hidden ones and node_modules. */
export function filesBelow(folder: string): string[] {
  return readdirSync(folder, { withFileTypes: true })
    .filter(({ name }) => !name.startsWith(".") && name !== "node_modules")
    .flatMap((entry) => {
      if (entry.isDirectory()) return filesBelow(join(folder, entry.name)).map((path) => `${entry.name}/${path}`);
      return entry.isFile() ? entry.name : [];
    })
    .sort();
}

/** `hello.ts` and `hello.cgi.ts` both become `hello.cgi`. */
export function builtName(source: string): string {
  return source.replace(/(?:\.cgi)?\.\w+$/, ".cgi");
}
