import { dirname, relative } from "node:path";
import { build, type ImportKind, type Plugin } from "esbuild";
import { modulePackageAbove } from "../module-trap.js";
import type { PackageChoice } from "./choice.js";
import { findPackage, isLibraryModule, readPackageJson } from "./installed.js";

/** The files that the bundle loads from the packages that are kept out of it, by the key that it asks for each with. */
export type PackageEntries = Map<string, string>;

const RUNTIME = '"typed-cgi:build/runtime/modules.js"';

/** Puts a module that loads the real file in place of each import of a package that is kept out. */
export function packagesPlugin(packages: PackageChoice, entries: PackageEntries): Plugin {
  return {
    name: "packages",
    setup(plugin): void {
      plugin.onResolve({ filter: /^[\w@]/, namespace: "file" }, async (request) => {
        const { path, importer, resolveDir, kind } = request;
        // What typed-cgi itself needs is bundled whatever else uses it.
        if (isLibraryModule(importer)) return undefined;
        const target = request.with.type === undefined ? findPackage(path, resolveDir) : undefined;
        if (target === undefined || !packages.import(target)) return undefined;
        const file = await resolveAsNode(path, resolveDir, kind);
        if (file === undefined || !/\.(?:[cm]?js|node)$/.test(file)) return undefined;
        // The extension must not come last, where esbuild would go by it.
        const key = `${target.name}/${relative(target.root, file)} (${readPackageJson(target.root).version})`;
        entries.set(key, file);
        const isModule = file.endsWith(".mjs") || (file.endsWith(".js") && modulePackageAbove(dirname(file)));
        return { path: key, namespace: isModule && kind !== "require-call" ? "package-import" : "package-require" };
      });
      plugin.onResolve({ filter: /^package-\w+:/ }, ({ path }) => ({
        namespace: path.slice(0, path.indexOf(":")),
        path: path.slice(path.indexOf(":") + 1),
      }));
      const provide = (
        namespace: string,
        code: (key: string, sibling: (namespace: string) => string) => string,
      ): void =>
        plugin.onLoad({ filter: /./, namespace }, ({ path }) => ({
          contents: code(JSON.stringify(path), (other) => JSON.stringify(`${other}:${path}`)),
        }));
      provide("package-require", (key) => `module.exports = require(${RUNTIME}).requirePackage(${key});`);
      // An ES module may await at its top level, and esbuild lets only CommonJS have exports that it cannot see.
      provide(
        "package-import",
        (_, sibling) =>
          `import { loaded } from ${sibling("package-loading")}; export * from ${sibling("package-loaded")};
          export default loaded.default;`,
      );
      provide(
        "package-loading",
        (key) => `import { importPackage } from ${RUNTIME}; export const loaded = await importPackage(${key});`,
      );
      provide("package-loaded", (key) => `module.exports = require(${RUNTIME}).importedPackage(${key});`);
    },
  };
}

/** The file that Node would load. The bundle's own resolver prefers files that are meant for bundlers. */
export async function resolveAsNode(specifier: string, from: string, kind: ImportKind): Promise<string | undefined> {
  let file: string | undefined;
  const resolver: Plugin = {
    name: "resolver",
    setup: (plugin) =>
      plugin.onStart(async () => {
        file = (await plugin.resolve(specifier, { resolveDir: from, kind })).path || undefined;
      }),
  };
  const resolveExtensions = [".js", ".json", ".node"];
  // A Node before 22.12 cannot require the ES module that "module-sync" names.
  const conditions = kind === "require-call" ? ["node-addons"] : ["node-addons", "module-sync"];
  const asNode = { platform: "node" as const, conditions, mainFields: ["main"], resolveExtensions };
  await build({ ...asNode, bundle: true, write: false, logLevel: "silent", plugins: [resolver] });
  return file;
}
