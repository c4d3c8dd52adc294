import { type Metafile, transform } from "esbuild";
import { BuildError } from "./build-error.js";
import { avoidCommentEnds } from "./comment-ends.js";
import { deferLibrary } from "./parts/defer.js";
import { partsOf } from "./parts/part.js";
import { isFunction } from "./source/names.js";
import { keyName, ParsedModule } from "./source/parsed-module.js";
import { keepTrueNames } from "./true-names.js";

export interface ProgramText {
  /** An expression, whose value is a `Program`. */
  code: string;
  sourceMap: string;
  /** The code that the program unpacks if it needs it. */
  packs: string[];
  /** The comments that its packages ask to have kept. */
  licences: string;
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
  const { text, packs, finish } = module ? rework(module, metafile) : { text: bundled, packs: [], finish: String };
  const compact = { ...OUTPUT, minifyWhitespace: true, lineLimit: 2000 };
  const { code, map, legalComments } = await transform(text, {
    ...compact,
    legalComments: "external",
    sourcemap: "external",
    sourcesContent: false,
    banner: `(function (${PARAMETERS}) { return (async () => { "use strict";`,
    footer: "})(); })",
  });
  return {
    code: finish(code),
    sourceMap: map,
    licences: legalComments ?? "",
    packs: await Promise.all(packs.map(async (pack) => finish((await transform(pack, compact)).code))),
  };
}

function rework(
  bundle: ParsedModule,
  metafile: Metafile,
): { text: string; packs: string[]; finish(code: string): string } {
  refuseAwaitInCommonJs(bundle);
  keepTrueNames(bundle);
  shareWrapperShapes(bundle);
  const parts = partsOf(bundle, new Set(Object.keys(metafile.inputs)));
  const finish = avoidCommentEnds(bundle, parts);
  const packs = deferLibrary(bundle, parts);
  return { text: bundle.text(), packs, finish };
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
