import { statSync } from "node:fs";
import { basename, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { parseArgs } from "node:util";
import { BuildError } from "../build/build-error.js";
import { type BuildOptions, type BuiltScript, buildScript } from "../build/build-script.js";
import { builtName, filesBelow, isScriptSource, isSourceFile } from "../build/find-scripts.js";
import { runtimeAt } from "../build/interpreter.js";
import { packagesFolderOf } from "../build/packages/folder.js";
import { asUsage, UsageError } from "../transport/shell/arguments.js";
import { type Command, print, printError } from "./command.js";

const OPTIONS = {
  "out-dir": { type: "string", default: "cgi-bin" },
  node: { type: "string" },
  external: { type: "string", multiple: true },
  "no-cache": { type: "boolean" },
  warm: { type: "boolean" },
  wasm: { type: "boolean" },
  watch: { type: "boolean" },
} as const;

const WATCH_MS = 250;
const RETRY_FAILED_MS = 1000;

export const buildCommand: Command = {
  help: `Usage: typed-cgi build <script|folder>... [options]

Bundles each script into one executable file: hello.ts becomes cgi-bin/hello.cgi.
Packages with addons or data files go in cgi-bin/hello.packages. In a folder, the scripts are
the files that call run().

  --out-dir <folder>   Where to write (cgi-bin)
  --node <path>        The absolute path of Node, Bun or Deno on the host, for the shebang
  --external <package> Keep a package out of the bundle, and copy all of it beside the script
  --no-cache           Keep no bytecode on the host, and start more slowly
  --warm               Keep a resident copy running between requests; needs Perl on the host
  --wasm               Let WebAssembly, which fetch() uses too, run where the host limits memory
  --watch              Build again whenever a source changes`,

  async run(args: string[]): Promise<number> {
    const { values, positionals } = asUsage(() => parseArgs({ args, options: OPTIONS, allowPositionals: true }));
    if (positionals.length === 0) throw new UsageError("build needs a script or a folder.");
    if (values.node !== undefined && !/^\/\S+$/.test(values.node)) {
      throw new UsageError("--node takes an absolute path without spaces, which is all that a shebang can hold.");
    }
    if (values.warm && runtimeAt(values.node ?? "") !== "node") {
      throw new UsageError("--warm needs Node. Under Bun and Deno a script runs as plain CGI.");
    }
    if (values.wasm && runtimeAt(values.node ?? "") !== "node") {
      throw new UsageError("--wasm needs Node. Bun and Deno have no such setting.");
    }
    const builder = new Builder({ ...values, cache: !values["no-cache"] });
    await builder.update(plan(positionals, values["out-dir"]));
    if (!values.watch) return builder.hasFailures ? 1 : 0;
    print("Watching for changes. Stop with Ctrl-C.");
    for (;;) {
      await sleep(builder.hasFailures ? RETRY_FAILED_MS : WATCH_MS);
      try {
        await builder.update(plan(positionals, values["out-dir"]));
      } catch (error) {
        // An editor may remove a file for a moment while it saves.
        builder.report("", (error as Error).message);
      }
    }
  },
};

/** The source of each output. */
function plan(targets: string[], outDir: string): Map<string, string> {
  const sources = new Map<string, string>();
  const add = (source: string, name: string): void => {
    const output = join(outDir, builtName(name));
    const other = sources.get(output) ?? source;
    if (other !== source) throw new Error(`${other} and ${source} would both become ${output}.`);
    sources.set(output, source);
  };
  for (const target of targets) {
    const stats = statSync(target, { throwIfNoEntry: false });
    if (stats === undefined) throw new Error(`There is no file or folder ${target}.`);
    if (stats.isDirectory()) {
      const scripts = filesBelow(target).filter((name) => isScriptSource(join(target, name)));
      if (scripts.length === 0) throw new Error(`No file in ${target} calls run() from typed-cgi.`);
      for (const name of scripts) add(join(target, name), name);
    } else if (isSourceFile(target)) add(join(target), basename(target));
    else throw new Error(`${target} is not a TypeScript or JavaScript file.`);
  }
  return sources;
}

function summary(output: string, { bytes, packages }: BuiltScript): string {
  const size = (count: number): string =>
    count < 1e6 ? `${Math.ceil(count / 1e3)} kB` : `${(count / 1e6).toFixed(1)} MB`;
  const lines = [`${output}  ${size(bytes)}`];
  if (packages) {
    const sizes = Object.values(packages.manifest.files);
    const total = size(sizes.reduce((sum, each) => sum + each, 0));
    lines.push(
      `${packagesFolderOf(output)}/  ${total} in ${sizes.length} files. Copy this folder too, with its dot files:`,
    );
    lines.push(...packages.reasons.map((reason) => `  ${reason}`));
  }
  return lines.join("\n");
}

class Builder {
  readonly #options: BuildOptions;
  readonly #built: Map<string, BuiltScript> = new Map();
  readonly #failures: Map<string, string> = new Map();

  constructor(options: BuildOptions) {
    this.#options = options;
  }

  get hasFailures(): boolean {
    return this.#failures.size > 0;
  }

  async update(sources: Map<string, string>): Promise<void> {
    this.#failures.delete("");
    for (const [output, source] of sources) {
      if (this.#built.get(output)?.isStale() === false) continue;
      try {
        const built = await buildScript(source, output, this.#options);
        this.#built.set(output, built);
        this.#failures.delete(output);
        for (const warning of built.warnings) printError(`${source}: ${warning}`);
        print(summary(output, built));
      } catch (error) {
        if (!(error instanceof BuildError)) throw error;
        this.report(output, `${source} could not be built:\n${error.message}`);
      }
    }
  }

  /** Prints a failure once, however often it is retried. */
  report(key: string, message: string): void {
    if (this.#failures.get(key) !== message) printError(message);
    this.#failures.set(key, message);
  }
}
