import { createHash } from "node:crypto";
import { existsSync, readdirSync, statSync } from "node:fs";
import { basename, dirname, join, relative } from "node:path";
import type { PackageChoice } from "../packages/choice.js";
import { globalName } from "./names.js";
import type { ParsedModule } from "./parsed-module.js";

const ADAPTER_OUTPUT = ["handler.js", "index.js", "server", "client"];
const SERVED = ["client", "prerendered"];

export function isSvelteKitOutput(folder: string): boolean {
  return ADAPTER_OUTPUT.every((name) => existsSync(join(folder, name)));
}

/**
 * The output of SvelteKit's adapter-node serves files from beside itself. They go in the packages folder, and the
 * module that looks for them is told that it lies there too, unless the author has put them beside the script.
 */
export function carrySvelteKitFiles(module: ParsedModule, packages: PackageChoice, output: string | undefined): void {
  const folder = dirname(module.path);
  const locations = module.nodes.filter(
    (node) => node.type === "MemberExpression" && globalName(module, node) === "import.meta.url",
  );
  if (locations.length === 0 || !isSvelteKitOutput(folder)) return;
  const isBesideScript = (name: string): boolean => output !== undefined && existsSync(join(output, "client", name));
  if (readdirSync(join(folder, "client")).some(isBesideScript)) return;
  const place = `sveltekit-${createHash("sha256").update(relative(packages.script, folder)).digest("hex").slice(0, 8)}`;
  for (const served of SERVED.filter((name) => existsSync(join(folder, name)))) {
    const paths = readdirSync(join(folder, served), { recursive: true, encoding: "utf8" });
    const files = paths.filter((path) => statSync(join(folder, served, path)).isFile()).sort();
    packages.carried.set(`${place}/${served}`, { root: join(folder, served), files, reason: "is served by SvelteKit" });
  }
  const url = `${module.runtimeExport("modules", "carriedUrl")}(${JSON.stringify(`${place}/${basename(module.path)}`)})`;
  for (const node of locations) module.replace(node, url);
}
