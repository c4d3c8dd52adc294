import type { Function as FunctionNode, Identifier, Node } from "@babel/types";
import { constantValue, declarationOf, globalName, isFunction, isReference, usesOf } from "./names.js";
import { literalText, type ParsedModule } from "./parsed-module.js";

/** The modules whose format esbuild would mistake. */

/**
 * Under `"type": "commonjs"`, esbuild takes a module that exports nothing for CommonJS, and so puts it in a function
 * that can await neither its own work nor its imports.
 */
export function markAsEsModule(module: ParsedModule): void {
  const isOwnExport = (node: Node): boolean =>
    node.type === "TSExportAssignment" ||
    (node.type === "ReturnStatement" && !module.enclosing(node, isFunction)) ||
    (node.type === "Identifier" &&
      /^(?:module|exports)$/.test(node.name) &&
      isReference(module, node) &&
      !declarationOf(module, node));
  if (module.isEsModule && !module.nodes.some(isOwnExport)) module.append("export {};");
}

/** Text without this has nothing for `revealRequires`. */
export const PASSES_REQUIRE: RegExp = /[(,]\s*require\s*[,)]|=\s*require\s*(?:[,;]|$)/m;

/** Neither esbuild nor the tracer follows `require` once it is passed on. This has its users call the real one. */
export function revealRequires(module: ParsedModule): void {
  unwrapUmd(module);
  for (const call of module.nodes) {
    if (call.type !== "CallExpression" || call.callee.type !== "Identifier") continue;
    // A package that is loaded by an alias is hidden from bundlers on purpose, as it may be absent.
    const alias = /^\.\.?\//.test(literalText(call.arguments[0]) ?? "") && constantValue(module, call.callee);
    if (alias && globalName(module, alias) === "require") module.replace(call.callee, "require");
  }
}

/** A UMD module hands `require` to a factory. */
function unwrapUmd(module: ParsedModule): void {
  const parameters = new Set<Identifier>();
  for (const call of module.nodes) {
    if (call.type !== "CallExpression" || call.callee.type !== "Identifier") continue;
    const at = call.arguments.findIndex((node) => node.type === "Identifier" && globalName(module, node) === "require");
    const parameter = at < 0 ? undefined : factoryNamed(module, call.callee, at)?.params[at];
    if (parameter?.type === "Identifier") parameters.add(parameter);
  }
  for (const parameter of parameters) {
    for (const use of usesOf(module, parameter)) {
      const call = module.parentOf(use);
      if (call?.type === "CallExpression" && call.callee === use) module.replace(use, "require");
    }
    if (parameter.name === "require") module.replace(parameter, "__typedCgiRequire");
  }
}

/** The factory of `(function (factory) {...})(function () {...})`, or else of `define(function (require) {...})`. */
function factoryNamed(module: ParsedModule, name: Identifier, requireAt: number): FunctionNode | undefined {
  const declaration = declarationOf(module, name);
  const wrapper = module.parentOf(declaration);
  if (wrapper === undefined || !isFunction(wrapper)) return undefined;
  const call = module.parentOf(wrapper);
  if (call?.type === "CallExpression" && call.callee === wrapper) {
    const factory = call.arguments[wrapper.params.indexOf(declaration as Identifier)];
    return factory && isFunction(factory) ? factory : undefined;
  }
  return module.nodes.filter(isFunction).find((factory) => {
    const [user, parameter] = [module.parentOf(factory), factory.params[requireAt]];
    const isDefined =
      user?.type === "CallExpression" && user.callee.type === "Identifier" && user.callee.name === "define";
    return isDefined && parameter?.type === "Identifier" && parameter.name === "require";
  });
}
