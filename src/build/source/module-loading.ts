import type { CallExpression, Node } from "@babel/types";
import { knownText, ownLocation } from "./known-text.js";
import { builtinName, globalName, usesOf } from "./names.js";
import { keyName, literalText, type ParsedModule } from "./parsed-module.js";

/** The ways of loading a module that esbuild does not follow. */

/** The name that a call of `require`, or an `import()`, is given at run time. */
export function computedSpecifier(module: ParsedModule, node: Node): Node | undefined {
  const isRequire = node.type === "CallExpression" && globalName(module, node.callee) === "require";
  const specifier = node.type === "ImportExpression" ? node.source : isRequire ? node.arguments[0] : undefined;
  return specifier && !isFollowed(specifier) ? specifier : undefined;
}

/** esbuild takes in a literal, a choice of literals, and every file that a pattern such as `./pages/${name}.js` fits. */
function isFollowed(specifier: Node): boolean {
  if (specifier.type === "ConditionalExpression") return [specifier.consequent, specifier.alternate].every(isFollowed);
  let first: Node = specifier;
  while (first.type === "BinaryExpression" && first.operator === "+") first = first.left;
  const start = first.type === "TemplateLiteral" ? first.quasis[0]?.value.cooked : literalText(first);
  return literalText(specifier) !== undefined || /^\.\.?\//.test(start ?? "");
}

/** Sends `import(name)` to Node's own loader. esbuild would make it a `require`, which takes no URL. */
export function keepComputedImports(module: ParsedModule): void {
  for (const node of module.nodes) {
    if (node.type === "ImportExpression" && computedSpecifier(module, node)) {
      module.splice(
        node.start as number,
        (node.start as number) + "import".length,
        module.runtimeExport("modules", "importComputed"),
      );
    }
  }
}

/**
 * Turns a `require` that is made by `createRequire(import.meta.url)` into the one that esbuild follows. Otherwise it
 * would look for the module beside the built file.
 */
export function adoptCreatedRequires(module: ParsedModule): void {
  const isCreated = (node: Node): node is CallExpression =>
    node.type === "CallExpression" &&
    node.arguments[0] !== undefined &&
    ownLocation(module, node.arguments[0]) !== undefined &&
    builtinName(module, node.callee) === "module.createRequire";
  for (const call of module.nodes.filter(isCreated)) {
    const declarator = module.parentOf(call);
    if (declarator?.type !== "VariableDeclarator" || declarator.id.type !== "Identifier") {
      module.replace(call, "require");
      continue;
    }
    const { id } = declarator;
    // Whoever imports it will ask for modules that nothing here shows.
    if (module.parentOf(module.parentOf(declarator))?.type === "ExportNamedDeclaration") continue;
    const uses = usesOf(module, id);
    const isCalled = (use: Node): boolean => /^(?:Call|Member)Expression$/.test(module.parentOf(use)?.type ?? "");
    if (!uses.every(isCalled)) continue;
    module.replace(declarator, "{} = {}");
    for (const use of uses) module.replace(use, "require");
  }
}

/** The packages that a module names for something else to load: `require.resolve("x")`, or pino's `target: "x"`. */
export function namedSpecifiers(module: ParsedModule): string[] {
  return module.nodes.flatMap((node) => {
    const isResolve =
      node.type === "CallExpression" &&
      ["require.resolve", "import.meta.resolve"].includes(globalName(module, node.callee) ?? "");
    const isTarget = node.type === "ObjectProperty" && keyName(node.key, node.computed) === "target";
    const name = isResolve ? node.arguments[0] : isTarget ? node.value : computedSpecifier(module, node);
    const { text, isWhole } = knownText(module, name);
    return isWhole ? [text] : [];
  });
}
