import { readdirSync, statSync } from "node:fs";
import { join, parse, relative } from "node:path";
import { asAnyRuntime } from "./any-runtime.js";
import type { PackageChoice } from "./choice.js";
import { findPackage, type Installed, isInside, packageHolding, readPackageJson } from "./installed.js";
import { resolveAsNode } from "./plugin.js";

/** A package that goes to the host. */
export interface TracedPackage extends Installed {
  /** Relative to its root. */
  files: Set<string>;
  /** The roots of the packages that it loads, by the names that it knows them by. */
  needs: Map<string, string>;
}

/** What compiling an addon takes or leaves, and what only an editor or a reader opens. */
const NEVER_LOADED =
  /\.(?:c|cc|cpp|h|hpp|o|a|mk|gypi?|d\.[cm]?ts|[cm]?[jt]s\.map)$|^build\/\w+\/(?:obj|obj\.target|\.deps)$|^(?:\.git\w*|tests?|benchmarks?|(?:readme|changelog|history)\.md)$/i;

/** Finds the files that the kept packages need, starting from `entries`. The result is keyed by each package's root. */
export async function tracePackages(
  choice: PackageChoice,
  entries: Iterable<string>,
  cache: object,
): Promise<Map<string, TracedPackage>> {
  const { nodeFileTrace } = await import("@vercel/nft");
  const named = await Promise.all(
    [...choice.named].flatMap(([specifier, from]) =>
      (["require-call", "import-statement"] as const).map((kind) => resolveAsNode(specifier, from, kind)),
    ),
  );
  const base = parse(choice.script).root;
  const holderOf = (path: string): Installed | undefined => {
    const holder = packageHolding(join(base, path));
    return holder && !isInside(holder.root, choice.script) ? holder : undefined;
  };
  const starts = [...entries, ...named.filter((file) => file !== undefined)];
  const { fileList, reasons } = await nodeFileTrace(starts, {
    base,
    cache,
    ...(await asAnyRuntime()),
    // Only packages are copied: never the project's own files, nor the machine's.
    ignore: (path) => holderOf(path) === undefined,
  });

  const traced = new Map<string, TracedPackage>();
  const add = (target: Installed): TracedPackage => {
    const known = traced.get(target.root) ?? { ...target, files: new Set(), needs: new Map() };
    traced.set(target.root, known);
    return known;
  };
  for (const path of fileList) {
    const holder = holderOf(path);
    if (holder === undefined || !isFile(join(base, path))) continue;
    add(holder).files.add(relative(holder.root, join(base, path)));
    for (const parent of reasons.get(path)?.parents ?? []) {
      const user = holderOf(parent);
      if (user && user.root !== holder.root) add(user).needs.set(holder.name, holder.root);
    }
  }
  for (const target of choice.kept.values()) if (target.reason !== undefined) add(target);
  for (const target of traced.values()) {
    // No tracer follows every path that a package computes, so one that is known to compute some goes whole.
    const isWhole = choice.kept.get(target.root)?.reason !== undefined || choice.external.has(target.name);
    for (const path of loadableFiles(target.root)) {
      if (isWhole || /^(?:package\.json$|licen[cs]e|notice|copying)/i.test(path)) target.files.add(path);
    }
    const { dependencies, optionalDependencies, peerDependencies } = readPackageJson(target.root);
    for (const name of Object.keys({ ...dependencies, ...optionalDependencies, ...peerDependencies })) {
      const root = findPackage(name, target.root)?.root;
      // A package for one platform is chosen by a computed name.
      if (root && isWhole && optionalDependencies?.[name] && !traced.has(root)) addWhole(add({ name, root }));
      if (root && traced.has(root)) target.needs.set(name, root);
    }
  }
  return traced;
}

function isFile(path: string): boolean {
  return statSync(path, { throwIfNoEntry: false })?.isFile() === true;
}

function addWhole(target: TracedPackage): void {
  for (const path of loadableFiles(target.root)) target.files.add(path);
}

function loadableFiles(root: string, folder: string = ""): string[] {
  return readdirSync(join(root, folder), { withFileTypes: true }).flatMap((entry) => {
    const path = folder + entry.name;
    if (entry.name === "node_modules" || NEVER_LOADED.test(path) || /^\.env\b/.test(entry.name)) return [];
    if (entry.isDirectory()) return loadableFiles(root, `${path}/`);
    return isFile(join(root, path)) ? path : [];
  });
}
