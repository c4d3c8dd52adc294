import type { Node } from "@babel/types";
import { knownText } from "./known-text.js";
import { computedSpecifier } from "./module-loading.js";
import { globalName, isReference } from "./names.js";
import type { ParsedModule } from "./parsed-module.js";

const OWN_LOCATION =
  /^(?:__dirname|__filename|import\.meta\.(?:url|dirname|filename|resolve)|require\.resolve|module\.(?:filename|paths))$/;

/** Why a package's module would not work from inside a bundle, if it would not. */
export function whyItNeedsItsFiles(module: ParsedModule): string | undefined {
  for (const node of module.nodes) {
    const isName = node.type === "MemberExpression" || (node.type === "Identifier" && isReference(module, node));
    const name = (isName && globalName(module, node)) || "";
    if (OWN_LOCATION.test(name) && !isOnlyTested(module, node) && !module.isReplaced(node)) return `uses ${name}`;
    // A name with no known start is its caller's, as Express's view engine is.
    if (knownText(module, computedSpecifier(module, node)).text !== "") return "chooses a module at run time";
  }
  return undefined;
}

function isOnlyTested(module: ParsedModule, node: Node): boolean {
  const parent = module.parentOf(node);
  return parent?.type === "UnaryExpression" && parent.operator === "typeof";
}
