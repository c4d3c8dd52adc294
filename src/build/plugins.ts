import { readFile } from "node:fs/promises";
import { builtinModules } from "node:module";
import { basename, dirname, extname, join } from "node:path";
import type { Loader, Plugin } from "esbuild";
import { packageRoot } from "./package-root.js";
import { inlineTemplates, shakeableZodImports } from "./source-rewrites.js";

/** Resolves typed-cgi as the script does, or else to this copy, so that a lone script builds with nothing installed. */
export function libraryPlugin(script: string): Plugin {
  return {
    name: "typed-cgi",
    setup(build): void {
      const locate = async (name: string, from: string): Promise<string> => {
        const options = { kind: "import-statement", pluginData: "located" } as const;
        const own = await build.resolve(name, { ...options, resolveDir: from });
        return own.path || (await build.resolve(name, { ...options, resolveDir: packageRoot() })).path;
      };
      build.onResolve({ filter: /^typed-cgi(?:\/auth)?$/ }, async ({ path, resolveDir, pluginData }) =>
        pluginData === "located" ? undefined : { path: await locate(path, resolveDir), sideEffects: false },
      );
      build.onResolve({ filter: /^typed-cgi:(?:preload|rehearsal)$/ }, async ({ path }) => ({
        path: join(dirname(await locate("typed-cgi", dirname(script))), `build/runtime/${path.split(":")[1]}.js`),
      }));
    },
  };
}

/** Turns imports of Node's own modules into `require` calls, since the bundle ends up inside a function. */
export function builtinsPlugin(): Plugin {
  return {
    name: "builtins",
    setup(build): void {
      const filter = new RegExp(`^(?:node:.+|${builtinModules.join("|")})$`);
      build.onResolve({ filter }, ({ path, kind }) =>
        kind === "require-call" ? { path, external: true } : { path, namespace: "builtin", sideEffects: false },
      );
      build.onLoad({ filter: /./, namespace: "builtin" }, ({ path }) => ({
        contents: `module.exports = require(${JSON.stringify(path)});`,
      }));
    },
  };
}

/** Code that is in most bundles and is not the author's. Mapping it line by line would slow every start. */
const OWN_CODE =
  /[\\/]node_modules[\\/](?:typed-cgi|zod|busboy|streamsearch|cookie|negotiator|content-type|mrmime)[\\/].*js$/;

/** A source map that sends every position to the start of the file. */
function wholeFileMap(path: string): string {
  const map = JSON.stringify({ version: 3, sources: [basename(path)], mappings: "AAAA" });
  return `\n//# sourceMappingURL=data:application/json;base64,${Buffer.from(map).toString("base64")}`;
}

export function rewritePlugin(onFile: (path: string) => void): Plugin {
  const ownModules = join(packageRoot(), "dist");
  return {
    name: "rewrites",
    setup(build): void {
      build.onLoad({ filter: /\.[cm]?[jt]sx?$/, namespace: "file" }, async ({ path }) => {
        const source = await readFile(path, "utf8");
        if (OWN_CODE.test(path) || path.startsWith(ownModules)) return { contents: source + wholeFileMap(path) };
        try {
          const contents = inlineTemplates(shakeableZodImports(source), path, onFile);
          return contents === source
            ? undefined
            : { contents, loader: extname(path).replace(/^\.[cm]?/, "") as Loader };
        } catch (error) {
          return { errors: [{ text: `${path} reads a template: ${(error as Error).message}` }] };
        }
      });
    },
  };
}
