import { basename, extname } from "node:path";
import type { Plugin } from "esbuild";
import { readAsset } from "../response/read-asset.js";
import type { Inliner } from "./source/built-in-files.js";
import type { ParsedModule } from "./source/parsed-module.js";

/** Each asset becomes a section of the built file, which `sections` gathers. */
export function assetInliner(sections: Record<string, string>, onFile: (path: string) => void): Inliner {
  return {
    inline(path, module): string {
      const { type, version, bytes, inputs } = readAsset(path, module.path);
      const section = `asset_${version}`;
      sections[section] = bytes.toString("base64");
      for (const input of inputs) onFile(input);
      return `${module.runtimeExport("assets", "builtInAsset")}(${[type, version, section].map((text) => JSON.stringify(text))})`;
    },
    ifComputed: "errors",
  };
}

const IMPORTABLE = /^(?:\.(?:[cm]?[jt]sx?|json|txt))?$/;

function advice(name: string): string {
  if (name.endsWith(".node")) return "Put the addon in a package, which the build will copy beside the script.";
  const call = `("./${name}", import.meta.url)`;
  return `Use asset${call} to send it, or readTemplate${call} for its text. Both are from typed-cgi.`;
}

/** Refuses the imports of files that other bundlers allow, which here would give an empty object or nothing. */
export function assetImportsPlugin(): Plugin {
  return {
    name: "asset-imports",
    setup(build): void {
      // A package of components may import its styles, which mean nothing on a server.
      build.onResolve({ filter: /\.css$/ }, ({ path, importer, with: attributes }) =>
        /[\\/]node_modules[\\/]/.test(importer) && !attributes.type
          ? { path: `${path}.js`, namespace: "styles" }
          : undefined,
      );
      build.onLoad({ filter: /./, namespace: "styles" }, () => ({ contents: "" }));
      build.onLoad({ filter: /./, namespace: "file" }, ({ path, suffix, with: attributes }) => {
        const asksForFile = /^\?(?:raw|url|inline|worker)\b/.test(suffix);
        if (attributes.type !== undefined || (IMPORTABLE.test(extname(path)) && !asksForFile)) return undefined;
        const name = basename(path);
        return { errors: [{ text: `${name}${suffix} cannot be imported.`, notes: [{ text: advice(name) }] }] };
      });
    },
  };
}

/** `import "./style.css"` takes nothing from the file, so the script runs without it. */
export function dropStyleImports(module: ParsedModule): void {
  for (const node of module.nodes) {
    if (node.type !== "ImportDeclaration" || node.specifiers.length > 0 || !node.source.value.endsWith(".css"))
      continue;
    module.report("warnings", node, "This sends no stylesheet to the browser.", advice(basename(node.source.value)));
    module.replace(node, ";");
  }
}
