import { existsSync, readFileSync, realpathSync } from "node:fs";
import { isBuiltin } from "node:module";
import { dirname, join, sep } from "node:path";
import { nearestFolderWith } from "../package-root.js";

/** A package on this machine. */
export interface Installed {
  /** The name that it is imported by. */
  name: string;
  /** Its real path. */
  root: string;
}

type Versions = Readonly<Record<string, string>>;

export interface PackageJson {
  name?: string;
  version?: string;
  os?: string[];
  dependencies?: Versions;
  optionalDependencies?: Versions;
  peerDependencies?: Versions;
  peerDependenciesMeta?: Readonly<Record<string, unknown>>;
  "typed-cgi"?: { external?: unknown };
}

export function readPackageJson(root: string | undefined): PackageJson {
  try {
    return root ? JSON.parse(readFileSync(join(root, "package.json"), "utf8").replace(/^\ufeff/, "")) : {};
  } catch {
    return {};
  }
}

/** The package that a specifier such as `@scope/name/file` leads to from a folder, as Node looks for it. */
export function findPackage(specifier: string, from: string): Installed | undefined {
  const [name] = /^(?:@[\w.~-]+\/)?\w[\w.~-]*(?=\/|$)/.exec(specifier) ?? [];
  if (name === undefined || isBuiltin(specifier)) return undefined;
  const holder = nearestFolderWith(join("node_modules", name), from);
  return holder === undefined ? undefined : { name, root: realpathSync(join(holder, "node_modules", name)) };
}

/** The package that a real path is in. Outside node_modules, as in a workspace, that is the nearest with a name. */
export function packageHolding(path: string): Installed | undefined {
  const [, root, name] = /^(.*[\\/]node_modules[\\/]((?:@[^\\/]+[\\/])?[^\\/]+))[\\/]/.exec(path) ?? [];
  if (root && name) return { name: name.replace(sep, "/"), root };
  for (let folder = dirname(path); folder !== dirname(folder); folder = dirname(folder)) {
    const own = existsSync(join(folder, "package.json")) ? readPackageJson(folder).name : undefined;
    if (own) return { name: own, root: folder };
  }
  return undefined;
}

export function isInside(folder: string, path: string): boolean {
  return path.startsWith(join(folder, sep));
}

const isLibraryRoot: Map<string, boolean> = new Map();

/** Whether a file is one of typed-cgi's own, from any copy of it. */
export function isLibraryModule(path: string): boolean {
  const [root] = /^.*[\\/](?=dist[\\/]modules[\\/])/.exec(path) ?? [];
  if (root === undefined) return false;
  if (!isLibraryRoot.has(root)) isLibraryRoot.set(root, packageHolding(path)?.name === "typed-cgi");
  return isLibraryRoot.get(root) === true;
}

const LIBRARY_DEPENDENCY =
  /[\\/]node_modules[\\/](?:zod|busboy|streamsearch|cookie|negotiator|content-type|mrmime|mustache)[\\/].*js$/;

/** Whether a file is of the code that is in most bundles and is not the author's: typed-cgi's, and what that uses. */
export function isLibraryCode(path: string): boolean {
  return LIBRARY_DEPENDENCY.test(path) || isLibraryModule(path);
}
