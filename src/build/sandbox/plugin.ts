import { readFile } from "node:fs/promises";
import { resolve } from "node:path";
import type { CallExpression, Node } from "@babel/types";
import type { Metafile, PartialMessage, Plugin, PluginBuild } from "esbuild";
import type { SandboxRules } from "../../sandbox/rules.js";
import { isSourceFile } from "../find-scripts.js";
import { isLibraryModule } from "../packages/installed.js";
import { libraryExport } from "../source/built-in-files.js";
import { isReference, originOf } from "../source/names.js";
import { ParsedModule } from "../source/parsed-module.js";
import { readDeclaration } from "./declaration.js";

const MISPLACED = "The build cannot read this use of sandbox.";
const PLACE = "Call sandbox({ ... }) once, as a statement at the top level of the script itself.";

/**
 * Finds the script's declaration, and gives the entry the module "typed-cgi:sandbox". That runs before the script's own
 * imports and stops it unless it is confined. It is empty if nothing is declared.
 */
export function sandboxPlugin(script: string, isDevelopment: boolean, found: { sandbox?: SandboxRules }): Plugin {
  return {
    name: "sandbox",
    setup(build): void {
      build.onResolve({ filter: /^typed-cgi:sandbox$/ }, () => ({ path: "guard", namespace: "sandbox" }));
      build.onLoad({ filter: /./, namespace: "sandbox" }, async () => {
        const module = await parseIfConcerned(script, true);
        const calls = module ? await callsIn(module, build) : [];
        if (module === undefined || calls.length === 0) return { contents: "export {};", ...module?.messages };
        const [call, ...others] = calls as [CallExpression];
        for (const node of isTopLevel(module, call) ? others : calls) module.report("errors", node, MISPLACED, PLACE);
        const rules = readDeclaration(module, call);
        found.sandbox = rules;
        const contents = `import { requireConfinement } from "typed-cgi:sandbox/confinement.js";
          requireConfinement(${JSON.stringify(rules)}, ${isDevelopment});`;
        return { contents, ...module.messages };
      });
      build.onEnd(async ({ metafile }) => ({ errors: metafile ? await usesElsewhere(metafile, script, build) : [] }));
    },
  };
}

/** Only the script may say what it can reach: not a module of its own, and least of all a package. */
async function usesElsewhere(metafile: Metafile, script: string, build: PluginBuild): Promise<PartialMessage[]> {
  const errors: PartialMessage[] = [];
  for (const [name, { imports }] of Object.entries(metafile.inputs)) {
    const path = resolve(name);
    const isCandidate = !name.includes("node_modules/") || imports.some(({ original }) => original === "typed-cgi");
    if (!isCandidate || /^[\w-]{2,}:/.test(name) || path === script || isLibraryModule(path)) continue;
    const module = await parseIfConcerned(path, false);
    if (module === undefined) continue;
    for (const call of await callsIn(module, build)) module.report("errors", call, MISPLACED, PLACE);
    // An error that is located in a package would only have that package kept out of the bundle.
    errors.push(...module.messages.errors.map(({ text, location }) => ({ text, notes: [{ text: PLACE, location }] })));
  }
  return errors;
}

/** Most files do not name it, and are not worth parsing. The script may have `sandbox` from a module that renames it. */
async function parseIfConcerned(path: string, isScript: boolean): Promise<ParsedModule | undefined> {
  const source = isSourceFile(path) ? await readFile(path, "utf8") : "";
  return isScript || source.includes("sandbox") ? ParsedModule.parse(path, source) : undefined;
}

/** The calls of `sandbox`. Handing it to other code, which could call it unseen, is reported. */
async function callsIn(module: ParsedModule, build: PluginBuild): Promise<CallExpression[]> {
  const calls: CallExpression[] = [];
  // Following an import to its end takes parsing, so it is done only for what is named or placed like a declaration.
  const isSandbox = async (node: Node, isLikely: boolean = false): Promise<boolean> => {
    const origin = originOf(module, node);
    const isWorthFollowing = origin?.name === "sandbox" || (isLikely && origin?.from.startsWith("."));
    return isWorthFollowing === true && (await libraryExport(origin, module.path, build)) === "sandbox";
  };
  for (const node of module.nodes) {
    if (node.type === "CallExpression" && (await isSandbox(node.callee, isTopLevel(module, node)))) calls.push(node);
    const isHandedOn = node.type === "Identifier" && isValue(module, node) && isReference(module, node);
    if (isHandedOn && (await isSandbox(node))) module.report("errors", node, MISPLACED, PLACE);
  }
  return calls;
}

/** Whether a node is an argument, or an item of an array or an object. */
function isValue(module: ParsedModule, node: Node): boolean {
  const parent = module.parentOf(node);
  if (parent?.type === "CallExpression") return parent.callee !== node;
  if (parent?.type === "ObjectProperty") return module.parentOf(parent)?.type === "ObjectExpression";
  return parent?.type === "ArrayExpression" || parent?.type === "MemberExpression";
}

function isTopLevel(module: ParsedModule, call: Node): boolean {
  const statement = module.parentOf(call);
  return statement?.type === "ExpressionStatement" && module.parentOf(statement)?.type === "Program";
}
