import type { Plugin } from "esbuild";

export const ENTRY = "typed-cgi:entry";

export interface EntryOptions {
  warm?: boolean | undefined;
  /** Whether a 500 shows its error and the line that threw. */
  showErrors?: boolean | undefined;
  inspect?: boolean | undefined;
}

/** Imports are evaluated in order, so the guard is in place before any of the script's modules run. */
export function entryPlugin(script: string, { warm, showErrors, inspect }: EntryOptions): Plugin {
  const modules: Record<string, string> = {
    // esbuild must find the script itself, or it would not apply its tsconfig.json. And a project that declares
    // "sideEffects": false would lose its whole script if nothing used it.
    // The unused import adds no code. If the script has tasks, it puts their clock and log before its own modules.
    entry: `import "typed-cgi:start"; import "typed-cgi:sandbox"; import { task } from "typed-cgi";
      import * as script from ${JSON.stringify(script)}; __typedCgi.exports = script;`,
    start: `import { preload, startResidentCopy } from "typed-cgi:build/runtime/preload.js";
      ${warm ? "startResidentCopy();" : ""}
      preload();
      import { awaitBreakpoints, showErrors } from "typed-cgi:build/runtime/development.js";
      ${showErrors ? `showErrors(${JSON.stringify(process.cwd())});` : ""}
      ${inspect ? "await awaitBreakpoints();" : ""}`,
  };
  return {
    name: "entry",
    setup(build): void {
      const namespace = "typed-cgi";
      build.onResolve({ filter: /^typed-cgi:(?:entry|start)$/ }, ({ path }) => ({
        path: path.split(":")[1],
        namespace,
      }));
      build.onLoad({ filter: /./, namespace }, ({ path }) => ({ contents: modules[path], resolveDir: process.cwd() }));
    },
  };
}
