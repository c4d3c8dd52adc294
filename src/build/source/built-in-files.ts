import { readFile } from "node:fs/promises";
import { dirname, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import type { Node } from "@babel/types";
import type { PluginBuild } from "esbuild";
import { readTemplate } from "../../template/read-template.js";
import { type KnownText, knownText } from "./known-text.js";
import { type Origin, originOf } from "./names.js";
import { keyName, type Messages, ParsedModule } from "./parsed-module.js";

/** How the build deals with one of typed-cgi's functions that read a file from beside the calling module. */
export interface Inliner {
  /** The code that stands for the file. */
  inline(path: string, module: ParsedModule): string;
  /** How grave it is if the file cannot be told from the call. */
  ifComputed: keyof Messages;
}

export function templateInliner(onFile: (path: string) => void): Inliner {
  return {
    inline(path, { path: modulePath }): string {
      onFile(resolve(dirname(modulePath), path));
      return JSON.stringify(readTemplate(path, modulePath))
        .replaceAll("\u2028", "\\u2028")
        .replaceAll("\u2029", "\\u2029");
    },
    // The templates may be the host's own.
    ifComputed: "warnings",
  };
}

/** Puts each file in place of the call that would read it. `inliners` is keyed by the name that typed-cgi exports. */
export async function buildInFiles(
  module: ParsedModule,
  inliners: ReadonlyMap<string, Inliner>,
  build: PluginBuild,
): Promise<void> {
  for (const call of module.nodes) {
    if (call.type !== "CallExpression" || call.arguments.length !== 2) continue;
    const [path, base] = call.arguments.map((argument) => knownText(module, argument)) as [KnownText, KnownText];
    const isBesideModule = base.isWhole && isOwnFile(module, base.text);
    const origin = originOf(module, call.callee);
    if (!isBesideModule && origin?.from !== "typed-cgi") continue;
    const name = await libraryExport(origin, module.path, build);
    const inliner = inliners.get(name ?? "");
    if (inliner === undefined) continue;
    if (!path.isWhole || !isBesideModule) {
      const advice = `To have it built in, write ${name}("./file", import.meta.url), with a path that is a constant.`;
      module.report(inliner.ifComputed, call, "This file would be read from disk at run time.", advice);
      continue;
    }
    try {
      module.replace(call, inliner.inline(path.text, module));
    } catch (error) {
      module.report("errors", call, `${name} could not read ${path.text}.`, (error as Error).message);
    }
  }
}

function isOwnFile(module: ParsedModule, location: string): boolean {
  return location === module.path || location === pathToFileURL(module.path).href;
}

/** The export of typed-cgi that an import leads to, through any modules that pass it on. */
export async function libraryExport(
  origin: Origin | undefined,
  importer: string,
  build: PluginBuild,
  seen: Set<string> = new Set(),
): Promise<string | undefined> {
  if (origin === undefined || origin.from === "typed-cgi") return origin?.name;
  const { path, namespace } = await build.resolve(origin.from, {
    kind: "import-statement",
    resolveDir: dirname(importer),
  });
  if (namespace !== "file" || seen.has(`${path} ${origin.name}`)) return undefined;
  seen.add(`${path} ${origin.name}`);
  const module = await ParsedModule.parse(path, await readFile(path, "utf8"));
  for (const next of module ? sourcesOfExport(module, origin.name) : []) {
    const name = await libraryExport(next, path, build, seen);
    if (name !== undefined) return name;
  }
  return undefined;
}

/** Where an export may come from. One that the module names hides those of its `export *`. */
function sourcesOfExport(module: ParsedModule, name: string): (Origin | undefined)[] {
  const declares = (node: Node | null | undefined): boolean =>
    node != null && "id" in node && node.id != null && keyName(node.id) === name;
  for (const node of module.nodes) {
    if (node.type !== "ExportNamedDeclaration") continue;
    const { declaration, source } = node;
    const specifier = node.specifiers.find(({ exported }) => keyName(exported) === name);
    if (specifier?.type === "ExportSpecifier") {
      return [source ? { from: source.value, name: specifier.local.name } : originOf(module, specifier.local)];
    }
    const variable = declaration?.type === "VariableDeclaration" && declaration.declarations.find(declares);
    if (variable) return [originOf(module, variable.id)];
    if (declares(declaration)) return [];
  }
  return module.nodes.flatMap((node) =>
    node.type === "ExportAllDeclaration" ? { from: node.source.value, name } : [],
  );
}
