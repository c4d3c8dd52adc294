import { realpathSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { type BuildFailure, type BuildResult, build, formatMessages, type Message } from "esbuild";
import type { SandboxRules } from "../sandbox/rules.js";
import { assetImportsPlugin, assetInliner } from "./assets.js";
import { BuildError } from "./build-error.js";
import { ENTRY, type EntryOptions, entryPlugin } from "./entry.js";
import { PackageChoice } from "./packages/choice.js";
import { type PackagesPlan, planPackages } from "./packages/folder.js";
import { type PackageEntries, packagesPlugin } from "./packages/plugin.js";
import { type TracedPackage, tracePackages } from "./packages/trace.js";
import { builtinsPlugin, libraryPlugin } from "./plugins.js";
import { OUTPUT, type ProgramText, programText } from "./program-text.js";
import { sandboxPlugin } from "./sandbox/plugin.js";
import { templateInliner } from "./source/built-in-files.js";
import { sourcePlugin } from "./source/plugin.js";

export interface BundleOptions extends EntryOptions {
  external: readonly string[];
  /** `undefined` under `serve` and `invoke`. */
  outputFolder: string | undefined;
}

export interface Bundle extends ProgramText {
  /** Its assets in base64, by the names of their sections. */
  assets: Record<string, string>;
  /** Every file that went into it. */
  inputs: string[];
  warnings: string[];
  packages: PackagesPlan | undefined;
  sandbox: SandboxRules | undefined;
}

/** One run of esbuild. */
interface Pass {
  result: BuildResult<{ write: false; metafile: true }> | undefined;
  errors: Message[];
  /** The files that were built in, which esbuild knows nothing of. */
  files: string[];
  assets: Bundle["assets"];
  entries: PackageEntries;
  sandbox?: SandboxRules;
}

/**
 * Bundles a script with all that it imports, but for the packages that need their own files. Those are found along the
 * way, so it bundles again until it finds no more.
 */
export async function bundle(script: string, options: BundleOptions): Promise<Bundle> {
  const choice = new PackageChoice(realpathSync(script), options.external);
  const traceCache = {};
  for (;;) {
    const keptBefore = choice.kept.size;
    const { result, errors, files, assets, entries, sandbox } = await runPass(choice, options);
    for (const error of errors) choice.excuse(error);
    choice.addUnimported();
    if (choice.kept.size > keptBefore) continue;
    if (result === undefined) throw new BuildError((await describe(errors, "error")).join("\n\n"));
    const traced: Map<string, TracedPackage> =
      keptBefore > 0 ? await tracePackages(choice, entries.values(), traceCache) : new Map();
    choice.share(traced);
    if (choice.kept.size > keptBefore) continue;

    const packages = traced.size + choice.carried.size > 0 ? planPackages(choice, traced, entries) : undefined;
    const modules = Object.keys(result.metafile.inputs).filter((path) => !/^[\w-]{2,}:/.test(path));
    return {
      ...(await programText(result.outputFiles[0]?.text ?? "", result.metafile)),
      assets,
      packages,
      sandbox,
      inputs: [...modules.map((path) => resolve(path)), ...files, ...(packages?.copies.map(({ from }) => from) ?? [])],
      warnings: await describe(result.warnings.filter(isWorthTelling), "warning"),
    };
  }
}

async function runPass(packages: PackageChoice, options: BundleOptions): Promise<Pass> {
  const { script } = packages;
  const pass: Pass = { result: undefined, errors: [], files: [], assets: {}, entries: new Map() };
  const onFile = (path: string): void => void pass.files.push(path);
  const inliners = new Map([
    ["readTemplate", templateInliner(onFile)],
    ["asset", assetInliner(pass.assets, onFile)],
  ]);
  try {
    pass.result = await build({
      ...OUTPUT,
      entryPoints: [ENTRY],
      absWorkingDir: process.cwd(),
      outfile: "bundle.js",
      write: false,
      bundle: true,
      metafile: true,
      supported: { "dynamic-import": false },
      define: { "import.meta": "__typedCgiMeta" },
      keepNames: true,
      minifySyntax: true,
      sourcemap: "inline",
      sourcesContent: false,
      logLevel: "silent",
      plugins: [
        entryPlugin(script, options),
        sandboxPlugin(script, options.outputFolder === undefined, pass),
        libraryPlugin(script),
        builtinsPlugin(),
        packagesPlugin(packages, pass.entries),
        assetImportsPlugin(),
        sourcePlugin({ packages, inliners, folders: { source: dirname(script), output: options.outputFolder } }),
      ],
    });
  } catch (error) {
    pass.errors = (error as BuildFailure).errors;
    if (pass.errors === undefined) throw error;
  }
  return pass;
}

/** Rollup leaves a bare import of each of Node's modules in its output, and nothing is lost with one. */
function isWorthTelling({ id, text }: Message): boolean {
  return id !== "ignored-bare-import" || !text.includes('"builtin:');
}

async function describe(messages: Message[], kind: "error" | "warning"): Promise<string[]> {
  // Which of our plugins found it means nothing to the author.
  const plain = messages.map((message) => ({ ...message, pluginName: "" }));
  return (await formatMessages(plain, { kind, color: false })).map((text) => text.trimEnd());
}
