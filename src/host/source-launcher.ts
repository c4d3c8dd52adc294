import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type BuildOptions, type BuiltScript, buildScript } from "../build/build-script.js";
import { builtName } from "../build/find-scripts.js";
import { runtimeAt } from "../build/interpreter.js";
import type { Launch } from "./script-process.js";
import { isSandboxed } from "./shebang.js";

const NODE = runtimeAt(process.execPath) === "node" ? process.execPath : undefined;

/** Builds source scripts into a temporary folder, and again whenever one of their files has changed. */
export class SourceLauncher {
  readonly folder: string = mkdtempSync(join(tmpdir(), "typed-cgi-build-"));
  readonly #builds: Map<string, { output: string; built: Promise<BuiltScript | undefined> }> = new Map();
  readonly #onWarning: (warning: string) => void;
  readonly #options: BuildOptions;

  constructor(onWarning: (warning: string) => void, options: BuildOptions = {}) {
    this.#options = options;
    this.#onWarning = onWarning;
  }

  async launch(script: string, nodeOptions: readonly string[] = []): Promise<Launch> {
    const entry = this.#builds.get(script) ?? {
      output: join(this.folder, `${this.#builds.size}.cjs`),
      built: Promise.resolve(undefined),
    };
    this.#builds.set(script, entry);
    // In turn, so that requests which arrive together share one build.
    const current = entry.built.then(async (previous) => {
      if (previous && !previous.isStale()) return previous;
      const options = { ...this.#options, node: NODE, pretendPath: builtName(script) };
      const built = await buildScript(script, entry.output, options);
      for (const warning of built.warnings) this.#onWarning(warning);
      return built;
    });
    entry.built = current.catch(() => undefined);
    await current;
    // Elsewhere it says that it is running without its sandbox.
    if (process.platform === "linux" && NODE && isSandboxed(entry.output)) {
      return { command: "/bin/sh", args: [entry.output, ...nodeOptions], script };
    }
    return { command: process.execPath, args: [...nodeOptions, "--", entry.output], script };
  }

  close(): void {
    rmSync(this.folder, { recursive: true, force: true });
  }
}
