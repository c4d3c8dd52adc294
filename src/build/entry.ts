import { realpath } from "node:fs/promises";
import type { Plugin } from "esbuild";
import { PROGRAM_NAME } from "./code-cache.js";

export const ENTRY = "typed-cgi:entry";

export interface EntryOptions {
  warm: boolean;
  /** The file of zod that the script imports, so that the rehearsal can use it too. */
  zod: string | undefined;
}

/**
 * Imports are evaluated in order. So the guard is in place before any of the script's modules run, and a rehearsal,
 * which is a start with no source map, ends before them.
 */
export function entryPlugin(script: string, { warm, zod }: EntryOptions): Plugin {
  const schema = zod ? "z.object({ name: z.string(), age: z.optional(z.number()) })" : "undefined";
  const modules: Record<string, string> = {
    entry: 'import "typed-cgi:start"; import "typed-cgi:script";',
    start: `import { preload, startResidentCopy } from "typed-cgi:preload";
      import { rehearse } from "typed-cgi:rehearsal";
      ${zod ? `import * as z from ${JSON.stringify(zod)};` : ""}
      ${warm ? "startResidentCopy();" : ""}
      preload("${PROGRAM_NAME}", __typedCgiMap);
      if (!__typedCgiMap) { rehearse(${schema}); throw 0; }`,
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
      // A project that declares "sideEffects": false would otherwise lose its whole script.
      build.onResolve({ filter: /^typed-cgi:script$/ }, async () => ({
        path: await realpath(script),
        sideEffects: true,
      }));
    },
  };
}
