import { builtinModules } from "node:module";
import { dirname, join } from "node:path";
import type { Plugin } from "esbuild";
import { packageRoot } from "./package-root.js";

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
      // `openapi` uses the script's own zod. A script that has none gives it no zod schema to describe.
      build.onResolve({ filter: /^zod\/v4\/core$/ }, async ({ path, importer, kind }) => {
        if (!/[\\/]modules[\\/]endpoint[\\/]openapi[\\/]/.test(importer)) return undefined;
        for (const resolveDir of [dirname(script), dirname(importer)]) {
          const found = await build.resolve(path, { kind, resolveDir });
          if (found.errors.length === 0) return found;
        }
        return { path, namespace: "no-zod", sideEffects: false };
      });
      build.onLoad({ filter: /./, namespace: "no-zod" }, () => ({ contents: "export let toJSONSchema;" }));
      build.onResolve({ filter: /^typed-cgi:.+\.js$/ }, async ({ path }) => ({
        path: join(dirname(await locate("typed-cgi", dirname(script))), path.split(":")[1] as string),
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
