import { readFile } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import type { Node } from "@babel/types";
import type { PluginBuild } from "esbuild";
import { isSourceFile } from "../find-scripts.js";
import { assumeText, knownText } from "./known-text.js";
import { keyName, ParsedModule } from "./parsed-module.js";
import { isSvelteKitOutput } from "./sveltekit.js";

/**
 * Teaches `knownText` the constants that a module imports, if another made them from its own location, as in
 * `export const root = import.meta.dirname`. Gives the folders of those modules.
 */
export async function learnImportedLocations(module: ParsedModule, build: PluginBuild): Promise<string[]> {
  const folders = new Set<string>();
  for (const node of module.nodes) {
    if (node.type !== "ImportDeclaration" || node.importKind === "type" || !node.source.value.startsWith(".")) continue;
    const resolveDir = dirname(module.path);
    const { path } = await build.resolve(node.source.value, { kind: "import-statement", resolveDir });
    const source = isSourceFile(path) ? await readFile(path, "utf8") : "";
    if (!/__dirname|__filename|import\.meta/.test(source) || isSvelteKitOutput(dirname(path))) continue;
    // Once built, all modules have one location.
    const exporter = await ParsedModule.parse(join(resolveDir, basename(path)), source);
    for (const specifier of node.specifiers) {
      if (!exporter || specifier.type !== "ImportSpecifier") continue;
      const known = knownText(exporter, exportedAs(exporter, keyName(specifier.imported)));
      if (!known.isLocal) continue;
      assumeText(specifier.local, known);
      folders.add(dirname(path));
    }
  }
  return [...folders];
}

function exportedAs(module: ParsedModule, name: string | undefined): Node | undefined {
  for (const node of module.nodes) {
    if (node.type === "ExportSpecifier" && keyName(node.exported) === name) return node.local;
    const isExported = module.parentOf(module.parentOf(node))?.type === "ExportNamedDeclaration";
    if (node.type === "VariableDeclarator" && isExported && keyName(node.id) === name) return node.id;
  }
  return undefined;
}
