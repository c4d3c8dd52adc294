import { resolve } from "node:path";
import { type BuildFailure, build, formatMessages, type Message } from "esbuild";
import { ENTRY, type EntryOptions, entryPlugin } from "./entry.js";
import { builtinsPlugin, libraryPlugin, rewritePlugin } from "./plugins.js";
import { ZOD_IMPORT } from "./source-rewrites.js";

/** A script that could not be built. The message is for its author. */
export class BuildError extends Error {}

export interface Program {
  /** An expression: an async function of `require`, the program's `import.meta`, and a getter of its source map. */
  code: string;
  sourceMap: string;
  /** Every file that went into it. */
  inputs: string[];
  warnings: string[];
  /** The file through which it imports zod, if it does. */
  zod: string | undefined;
}

const PARAMETERS =
  "require, __typedCgiMeta, __typedCgiMap, __filename = __typedCgiMeta.filename, __dirname = __typedCgiMeta.dirname";

/**
 * Bundles a script with all that it imports. It is compiled as ESM, for top-level await, and wrapped in a function,
 * because a CommonJS file starts a sixth faster than an ES module.
 */
export async function bundle(script: string, entry: EntryOptions): Promise<Program> {
  const templates: string[] = [];
  try {
    const { outputFiles, metafile, warnings } = await build({
      entryPoints: [ENTRY],
      absWorkingDir: process.cwd(),
      outfile: "bundle.js",
      write: false,
      bundle: true,
      metafile: true,
      platform: "node",
      format: "esm",
      target: "node20.19",
      supported: { "dynamic-import": false },
      define: { "import.meta": "__typedCgiMeta" },
      // Names are kept, for stack traces and for code that reads them.
      minifyWhitespace: true,
      minifySyntax: true,
      lineLimit: 2000,
      legalComments: "eof",
      sourcemap: "external",
      sourcesContent: false,
      banner: { js: `(function (${PARAMETERS}) { return (async () => { "use strict";` },
      footer: { js: "})(); })" },
      logLevel: "silent",
      plugins: [
        entryPlugin(script, entry),
        libraryPlugin(resolve(script)),
        builtinsPlugin(),
        rewritePlugin((path) => templates.push(path)),
      ],
    });
    const textOf = (extension: string): string => outputFiles.find(({ path }) => path.endsWith(extension))?.text ?? "";
    const included = Object.entries(metafile.outputs["bundle.js"]?.inputs ?? {});
    const readsTemplates = included.some(
      ([path, { bytesInOutput }]) => path.endsWith("/read-template.js") && bytesInOutput > 200,
    );
    const zod = Object.values(metafile.inputs)
      .flatMap(({ imports }) => imports)
      .find(({ original, kind }) => kind === "import-statement" && ZOD_IMPORT.test(original ?? ""))?.path;
    return {
      zod:
        zod && /node_modules\/zod\//.test(zod) && included.some(([path]) => path.includes("zod/v4/core/"))
          ? resolve(zod)
          : undefined,
      code: textOf(".js"),
      sourceMap: textOf(".map"),
      inputs: [
        ...Object.keys(metafile.inputs)
          .filter((path) => !/^(?:builtin|typed-cgi):/.test(path))
          .map((path) => resolve(path)),
        ...templates,
      ],
      warnings: [...(await describe(warnings, "warning")), ...(readsTemplates ? [NOT_INLINED] : [])],
    };
  } catch (error) {
    const { errors } = error as BuildFailure;
    if (errors === undefined) throw error;
    throw new BuildError((await describe(errors, "error")).join("\n"));
  }
}

const NOT_INLINED =
  'A template will be read from disk at run time. To have it built in, write readTemplate("./file.html", import.meta.url) literally.';

async function describe(messages: Message[], kind: "error" | "warning"): Promise<string[]> {
  return (await formatMessages(messages, { kind, color: false })).map((text) => text.trimEnd());
}
