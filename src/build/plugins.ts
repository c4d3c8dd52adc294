import { readFile, realpath } from "node:fs/promises";
import { builtinModules } from "node:module";
import { dirname, extname, join } from "node:path";
import type { Loader, Plugin } from "esbuild";
import { packageRoot } from "./package-root.js";
import { inlineTemplates, shakeableZodImports } from "./source-rewrites.js";

export const ENTRY = "typed-cgi:entry";

/** Imports are evaluated in order, so the guard is in place before any of the script's modules run. */
export function entryPlugin(script: string, warm: boolean): Plugin {
  const modules: Record<string, string> = {
    entry: 'import "typed-cgi:start"; import "typed-cgi:script";',
    start: `import { preload, startResidentCopy } from "typed-cgi:preload";
      ${warm ? "startResidentCopy();" : ""} preload(__typedCgiMeta.filename, __typedCgiMap);`,
  };
  return {
    name: "entry",
    setup(build): void {
      build.onResolve({ filter: /^typed-cgi:(?:entry|start)$/ }, ({ path }) => ({
        path: path.split(":")[1],
        namespace: "typed-cgi",
      }));
      build.onLoad({ filter: /./, namespace: "typed-cgi" }, ({ path }) => ({ contents: modules[path] }));
      // A project that declares "sideEffects": false would otherwise lose its whole script.
      build.onResolve({ filter: /^typed-cgi:script$/ }, async () => ({
        path: await realpath(script),
        sideEffects: true,
      }));
    },
  };
}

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
      build.onResolve({ filter: /^typed-cgi:preload$/ }, async () => ({
        path: join(dirname(await locate("typed-cgi", dirname(script))), "gateway/preload.js"),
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

export function rewritePlugin(onFile: (path: string) => void): Plugin {
  return {
    name: "rewrites",
    setup(build): void {
      build.onLoad({ filter: /\.[cm]?[jt]sx?$/, namespace: "file" }, async ({ path }) => {
        if (/[\\/]node_modules[\\/]zod[\\/]/.test(path)) return undefined;
        const source = await readFile(path, "utf8");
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
