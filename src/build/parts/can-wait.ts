import type { Node } from "@babel/types";
import { isReference } from "../source/names.js";
import { isCall, nodesIn, type ParsedModule } from "../source/parsed-module.js";
import { isAssigned, isAtTop, isCallOf, isMarkedPure, isStart, type Part, reachable, runsLater } from "./part.js";

/** What is different later on, or is there to be changed. */
const SURROUNDINGS =
  /^(?:process|globalThis|Date|performance|console|set(?:Timeout|Interval|Immediate)|queueMicrotask)$/;

/** The library's parts that would do just the same if they first ran at their first use, and not at the start. */
export function partsThatCanWait(bundle: ParsedModule, parts: Part[]): Set<Part> {
  const library = parts.filter(({ isLibrary }) => isLibrary);
  const needs = new Map(library.map((part) => [part, new Set(part.uses.map(({ of }) => of))]));
  const othersNeededBy = (part: Part): Part[] => [...(needs.get(part) ?? [])].filter((other) => other !== part);
  // In a circle, the order in which modules run matters.
  const isInCircle = (part: Part): boolean => reachable(othersNeededBy(part), othersNeededBy).has(part);
  const shared = new Set(
    parts.flatMap(({ uses }) => uses.flatMap(({ node, from, of }) => (from === of ? [] : node.name))),
  );
  const changesAnExport = (part: Part): boolean =>
    part.uses.some(({ node }) => shared.has(node.name) && isAssigned(bundle, node) && !isAtTop(bundle, part, node));
  const definitions = definitionsIn(bundle, library);
  return new Set(
    library.filter(
      (part) =>
        onlyDeclares(part) && !isInCircle(part) && !changesAnExport(part) && !looksAround(bundle, part, definitions),
    ),
  );
}

function onlyDeclares({ statements, starter, uses }: Part): boolean {
  const starters = uses.filter(isStart).map(({ node }) => node.name);
  const declares = (node: Node): boolean => {
    if (node.type === "ExpressionStatement") return declares(node.expression);
    if (node.type === "SequenceExpression") return node.expressions.every(declares);
    // Inside a starter, this is how a declaration looks.
    if (node.type === "AssignmentExpression") return node.left.type !== "MemberExpression";
    return /Declaration$|^EmptyStatement$/.test(node.type) || isCallOf(node, "__name", "__export", ...starters);
  };
  return !starter?.method.async && [...statements, ...(starter?.method.body.body ?? [])].every(declares);
}

/** The code that gives each top-level name its value. */
function definitionsIn(bundle: ParsedModule, parts: Part[]): Map<string, Node> {
  const definitions = new Map<string, Node>();
  for (const part of parts) {
    for (const statement of part.statements) {
      if (statement.type === "FunctionDeclaration" && statement.id) definitions.set(statement.id.name, statement);
      for (const { id, init } of statement.type === "VariableDeclaration" ? statement.declarations : []) {
        if (id.type === "Identifier" && init && !isCallOf(init, "__esm", "__commonJS")) definitions.set(id.name, init);
      }
    }
    for (const { node } of part.uses) {
      const parent = bundle.parentOf(node);
      if (parent?.type === "AssignmentExpression" && parent.left === node && isAtTop(bundle, part, node)) {
        definitions.set(node.name, parent.right);
      }
    }
  }
  return definitions;
}

/** Whether a part awaits, or may read its surroundings as it runs: itself, or in what it calls. */
function looksAround(bundle: ParsedModule, part: Part, definitions: Map<string, Node>): boolean {
  const namesIn = (nodes: Node[]): string[] =>
    nodes.flatMap((node) => (node.type === "Identifier" && isReference(bundle, node) ? node.name : []));
  const atTop = nodesIn(part.statements, (node) => !runsLater(part, node));
  const calls = atTop.filter(
    (node) =>
      isCall(node) && !isMarkedPure(bundle, node) && !isCallOf(node, "__esm", "__commonJS", "__export", "__name"),
  );
  const called = reachable(namesIn(nodesIn(calls)), (name) => {
    const definition = definitions.get(name);
    return definition ? namesIn(nodesIn([definition])) : [];
  });
  return (
    atTop.some(({ type }) => type === "AwaitExpression") ||
    [...namesIn(atTop), ...called].some((name) => SURROUNDINGS.test(name))
  );
}
