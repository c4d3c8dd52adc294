import { readFile } from "node:fs/promises";
import { basename } from "node:path";
import type { OnLoadResult, Plugin, PluginBuild } from "esbuild";
import { dropStyleImports } from "../assets.js";
import type { PackageChoice } from "../packages/choice.js";
import { isLibraryCode } from "../packages/installed.js";
import { buildInFiles, type Inliner } from "./built-in-files.js";
import { type Folders, reportFilesLeftBehind } from "./files-left-behind.js";
import { markAsEsModule, PASSES_REQUIRE, revealRequires } from "./module-format.js";
import { adoptCreatedRequires, computedSpecifier, keepComputedImports, namedSpecifiers } from "./module-loading.js";
import { whyItNeedsItsFiles } from "./needs-own-files.js";
import { literalText, ParsedModule } from "./parsed-module.js";
import { carrySvelteKitFiles } from "./sveltekit.js";
import { makeZodShakeable } from "./zod-imports.js";

export interface SourceOptions {
  folders: Folders;
  packages: PackageChoice;
  inliners: ReadonlyMap<string, Inliner>;
}

/** A package's file that has none of these is not worth parsing. */
const WORTH_PARSING =
  /__dirname|__filename|import\.meta|module\.(?:filename|paths)|["']zod\b|\b(?:require|import)\s*(?:\.resolve|\((?!\s*(["'])[^"']*\1\s*\)))/;

/** Reads each module on its way into the bundle, and changes what would mean something else there. */
export function sourcePlugin(options: SourceOptions): Plugin {
  return {
    name: "sources",
    setup(build): void {
      build.onLoad({ filter: /\.[cm]?[jt]sx?$/, namespace: "file" }, async ({ path, with: attributes }) => {
        if (attributes.type !== undefined) return undefined;
        const source = await readFile(path, "utf8");
        // Mapping the library's code line by line would slow every start.
        return isLibraryCode(path)
          ? { contents: source + wholeFileMap(path, source) }
          : load(path, source, options, build);
      });
    },
  };
}

async function load(
  path: string,
  source: string,
  { folders, packages, inliners }: SourceOptions,
  build: PluginBuild,
): Promise<OnLoadResult | undefined> {
  const owner = packages.ownerOf(path);
  if (owner && !WORTH_PARSING.test(source) && !PASSES_REQUIRE.test(source)) return undefined;
  let module = await ParsedModule.parse(path, source);
  if (module) adoptCreatedRequires(module);
  if (module) revealRequires(module);
  if (module && module.text() !== source) module = await ParsedModule.parse(path, module.text());
  if (module === undefined) return undefined;

  await buildInFiles(module, inliners, build);
  const reason = owner && whyItNeedsItsFiles(module);
  if (reason) packages.keepOut(owner, reason);
  if (module.nodes.some((node) => computedSpecifier(module, node))) packages.addLoaderByName(owner);
  if (!owner) {
    carrySvelteKitFiles(module, packages, folders.output);
    await reportFilesLeftBehind(module, folders, build);
    dropStyleImports(module);
    for (const specifier of namedSpecifiers(module)) packages.addNamed(specifier, path);
    for (const node of module.nodes) packages.addMention(literalText(node));
  }
  markAsEsModule(module);
  makeZodShakeable(module);
  keepComputedImports(module);
  return { ...module.messages, contents: module.text(), loader: "default" };
}

/** A source map that sends every position to the start of the file. */
function wholeFileMap(path: string, source: string): string {
  // The first line may be an import, which leaves no code to carry the mapping, so the first function has one too.
  const firstFunction = source
    .split("\n")
    .findIndex((line) => /^(?:export )?(?:async )?(?:function|class) /.test(line));
  const mappings = firstFunction > 0 ? `AAAA${";".repeat(firstFunction)}AAAA` : "AAAA";
  const map = JSON.stringify({ version: 3, sources: [basename(path)], mappings });
  return `\n//# sourceMappingURL=data:application/json;base64,${Buffer.from(map).toString("base64")}`;
}
