import { readFileSync } from "node:fs";
import { basename } from "node:path";
import type { NodeFileTraceOptions } from "@vercel/nft";
import { PASSES_REQUIRE, revealRequires } from "../source/module-format.js";
import { ParsedModule } from "../source/parsed-module.js";

/** The tracer follows "module-sync" by the version of the Node that builds. Under this name it does as it is told. */
const MODULE_SYNC = "typed-cgi:module-sync";

/** What each runtime matches in a package's `exports` and `imports`, besides `import`, `require` and `default`. */
const RUNTIMES = [
  ["node", "node-addons", MODULE_SYNC],
  // Node 22 before 22.12.
  ["node", "node-addons"],
  ["bun", "node", "node-addons"],
  ["deno", "node", MODULE_SYNC],
];

/** The tracer's options for following each import to every file that some host would load for it. */
export async function asAnyRuntime(): Promise<Pick<NodeFileTraceOptions, "readFile" | "resolve">> {
  const { resolve } = await import("@vercel/nft");
  return {
    readFile: textToTrace,
    async resolve(specifier, parent, job, isRequire): Promise<string[]> {
      const hasConditions = !specifier.startsWith(".");
      const results = await Promise.allSettled(
        RUNTIMES.slice(0, hasConditions ? undefined : 1).map((conditions) =>
          resolve(specifier, parent, Object.assign(Object.create(job), { conditions }), isRequire),
        ),
      );
      const files = results.flatMap((result) => (result.status === "fulfilled" ? result.value : []));
      if (files.length === 0) throw (results[0] as PromiseRejectedResult).reason;
      return [...new Set(files)];
    },
  };
}

async function textToTrace(path: string): Promise<string | null> {
  let text: string;
  try {
    text = readFileSync(path, "utf8");
  } catch (error) {
    if (/^(?:ENOENT|EISDIR|ENOTDIR)$/.test((error as NodeJS.ErrnoException).code ?? "")) return null;
    throw error;
  }
  if (basename(path) === "package.json") return text.replace(/"module-sync"(?=\s*:)/g, `"${MODULE_SYNC}"`);
  const module = PASSES_REQUIRE.test(text) ? await ParsedModule.parse(path, text) : undefined;
  if (module) revealRequires(module);
  return module?.text() ?? text;
}
