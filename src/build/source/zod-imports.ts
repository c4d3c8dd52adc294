import { keyName, type ParsedModule } from "./parsed-module.js";

const ZOD = /^zod(?:\/v4|\/mini|\/v4-mini|\/v4\/mini)?$/;

/** esbuild drops the unused parts of `import * as z`, but not of `import { z }` or `import z`, the same object. */
export function makeZodShakeable(module: ParsedModule): void {
  for (const node of module.nodes) {
    if (node.type !== "ImportDeclaration" || node.importKind === "type" || !ZOD.test(node.source.value)) continue;
    const clauses = node.specifiers.map((specifier) => {
      const isNamed =
        specifier.type === "ImportSpecifier" &&
        (specifier.importKind === "type" || !["z", "default"].includes(keyName(specifier.imported) as string));
      return isNamed ? `{ ${module.textOf(specifier).replace(/\s+/g, " ")} }` : `* as ${specifier.local.name}`;
    });
    if (clauses.some((clause) => clause.startsWith("*"))) {
      module.replace(node, clauses.map((clause) => `import ${clause} from "${node.source.value}";`).join(""));
    }
  }
}
