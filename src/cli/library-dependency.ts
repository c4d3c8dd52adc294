import { existsSync, readFileSync } from "node:fs";
import { basename, dirname, join, relative, resolve } from "node:path";
import { packageRoot } from "../build/package-root.js";

/** How a project in `folder` should depend on typed-cgi: on the same tarball, repository or release as this copy. */
export function libraryDependency(folder: string): string {
  const root = packageRoot();
  const read = (path: string): { version?: string; dependencies?: Record<string, string> } =>
    existsSync(path) ? JSON.parse(readFileSync(path, "utf8")) : {};
  if (basename(dirname(root)) !== "node_modules") return `file:${relative(folder, root)}`;
  const owner = dirname(dirname(root));
  const source = read(join(owner, "package.json")).dependencies?.["typed-cgi"] ?? "";
  if (source.startsWith("file:")) return `file:${relative(folder, resolve(owner, source.slice("file:".length)))}`;
  return /^(?:git|https?:)/.test(source) ? source : `^${read(join(root, "package.json")).version}`;
}
