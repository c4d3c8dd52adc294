import { type Metafile, transform } from "esbuild";
import { BuildError } from "./build-error.js";
import { ENTRY } from "./entry.js";
import { cutOtherTransports } from "./other-transports.js";
import { isFunction } from "./source/names.js";
import { keyName, ParsedModule } from "./source/parsed-module.js";
import { keepTrueNames } from "./true-names.js";

export interface ProgramText {
  /** An expression, whose value is a `Program`. */
  code: string;
  sourceMap: string;
  /** An expression, whose value the program calls if it is not run as CGI. */
  otherTransports: string;
}

export const OUTPUT = { platform: "node", format: "esm", target: "node20.19", legalComments: "eof" } as const;

const PARAMETERS =
  "require, __typedCgiMeta, __typedCgi, __filename = __typedCgiMeta.filename, __dirname = __typedCgiMeta.dirname";

/**
 * Makes esbuild's bundle ready to start. It was compiled as ESM, for top-level await, and is wrapped in a function,
 * because a CommonJS file starts a sixth faster than an ES module. Identifiers are not shortened, for stack traces.
 */
export async function programText(bundled: string, metafile: Metafile): Promise<ProgramText> {
  const module = await ParsedModule.parse("bundle.mjs", bundled);
  if (module) {
    refuseAwaitInCommonJs(module);
    keepTrueNames(module);
    shareWrapperShapes(module);
  }
  const cut = module && cutOtherTransports(module, metafile, ENTRY);
  const compact = { ...OUTPUT, minifyWhitespace: true, lineLimit: 2000 };
  const { code, map } = await transform(module?.text() ?? bundled, {
    ...compact,
    sourcemap: "external",
    sourcesContent: false,
    banner: `(function (${PARAMETERS}) { return (async () => { "use strict";`,
    footer: "})(); })",
  });
  return { code, sourceMap: map, otherTransports: (await transform(cut ?? "", compact)).code };
}

/** esbuild lets a module both import and set `module.exports`, and then writes an `await` where none can be. */
function refuseAwaitInCommonJs(bundle: ParsedModule): void {
  for (const node of bundle.nodes) {
    const wrapper = node.type === "AwaitExpression" ? bundle.enclosing(node, isFunction) : undefined;
    if (wrapper?.type !== "ObjectMethod" || wrapper.async) continue;
    throw new BuildError(
      `${keyName(wrapper.key)} is CommonJS, which cannot wait, but it or one of its imports awaits at the top level.\n` +
        "Write export in place of module.exports there, or load that import with import() inside a function.",
    );
  }
}

/**
 * esbuild wraps a module as `__esm({ "its/path.js"() {...} })`. V8 makes a hidden class for each such key, which costs
 * more than running a small module does.
 */
function shareWrapperShapes(module: ParsedModule): void {
  for (const node of module.nodes) {
    if (node.type !== "CallExpression" || !/^__(?:esm|commonJS)$/.test(keyName(node.callee) ?? "")) continue;
    const [method] = node.arguments[0]?.type === "ObjectExpression" ? node.arguments[0].properties : [];
    if (method?.type === "ObjectMethod") module.replace(method.key, "module");
  }
}
