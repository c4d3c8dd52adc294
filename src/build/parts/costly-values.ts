import type { Node } from "@babel/types";
import { keyName, type ParsedModule } from "../source/parsed-module.js";
import { isAssigned, isAtTop, isMarkedPure, type Part } from "./part.js";

/**
 * The constants that a part makes with a call that is marked as pure, and so can each be made at its own first use. zod
 * has a hundred such classes, of which a script uses a few. This gives each call by its constant's name.
 */
export function costlyValues(bundle: ParsedModule, part: Part): Map<string, Node> {
  const assigned = part.uses.filter(({ node, of }) => of === part && isAssigned(bundle, node)).map(({ node }) => node);
  const declarations = part.statements.flatMap((node) =>
    node.type === "VariableDeclaration" ? node.declarations : [],
  );
  const definitions = [
    ...declarations.flatMap(({ id, init }) => (init ? { name: keyName(id), value: init } : [])),
    ...assigned.map((node) => {
      const parent = bundle.parentOf(node);
      const isDefinition = parent?.type === "AssignmentExpression" && isAtTop(bundle, part, node);
      return { name: node.name, value: isDefinition ? parent.right : undefined };
    }),
  ];
  const values = new Map<string, Node>();
  for (const { name, value } of definitions) {
    if (name === undefined || value?.type !== "CallExpression" || !isMarkedPure(bundle, value)) continue;
    const isEsbuilds = keyName(value.callee)?.startsWith("__");
    if (!isEsbuilds && definitions.filter((other) => other.name === name).length === 1) values.set(name, value);
  }
  return values;
}
