import { resolve } from "node:path";
import type { CallExpression, Identifier, Node, ObjectMethod, VariableDeclarator } from "@babel/types";
import { isLibraryCode } from "../packages/installed.js";
import { declaredAtTop, isFunction, isReference } from "../source/names.js";
import { keyName, type ParsedModule } from "../source/parsed-module.js";

/** A run of statements in esbuild's bundle that come from one module. */
export interface Part {
  /** The module's, or "" for esbuild's helpers. */
  path: string;
  statements: Node[];
  /** Whether it is typed-cgi's own or from one of its dependencies, and so ours to change. */
  isLibrary: boolean;
  /** Every mention of a name that the bundle declares at its top level. */
  uses: Use[];
  /** `init_x = __esm({ "x.js"() { body } })`, for a module that esbuild does not run until `init_x` is called. */
  starter: { declarator: VariableDeclarator; name: string; method: ObjectMethod } | undefined;
}

export interface Use {
  node: Identifier;
  /** The part that the name is in. */
  from: Part;
  /** The part that declares it. */
  of: Part;
}

/** esbuild has given every top-level name a spelling that no inner scope has, so a name alone says what it is. */
export function partsOf(bundle: ParsedModule, modulePaths: ReadonlySet<string>): Part[] {
  const parts = split(bundle, modulePaths);
  const holders = new Map(parts.flatMap((part) => part.statements.map((statement) => [statement, part] as const)));
  const holderOf = (node: Node): Part =>
    holders.get(bundle.enclosing(node, (above) => holders.has(above)) as Node) as Part;
  const declared = declaredAtTop(bundle);
  const owners = new Map([...declared].map(([name, node]) => [name, holderOf(node)]));
  for (const node of bundle.nodes) {
    if (node.type !== "Identifier" || !owners.has(node.name) || !isReference(bundle, node)) continue;
    const from = holderOf(node);
    from.uses.push({ node, from, of: owners.get(node.name) as Part });
  }
  for (const part of parts) part.uses.sort((left, right) => Number(left.node.start) - Number(right.node.start));
  return parts;
}

/** esbuild opens each part with its module's path in a comment. Its own helpers come first, with none. */
function split(bundle: ParsedModule, modulePaths: ReadonlySet<string>): Part[] {
  const [program] = bundle.nodes;
  const parts: Part[] = [];
  let end = 0;
  for (const statement of program?.type === "Program" ? program.body : []) {
    const path = bundle.source
      .slice(end, statement.start as number)
      .match(/(?<=^\/\/ ).+/gm)
      ?.find((comment) => modulePaths.has(comment));
    if (path !== undefined || parts.length === 0) {
      const isLibrary = path !== undefined && isLibraryCode(resolve(path));
      parts.push({ path: path ?? "", statements: [], isLibrary, uses: [], starter: undefined });
    }
    const part = parts.at(-1) as Part;
    part.statements.push(statement);
    part.starter ??= starterIn(statement);
    end = statement.end as number;
  }
  return parts;
}

function starterIn(statement: Node): Part["starter"] {
  const declarator = statement.type === "VariableDeclaration" ? statement.declarations.at(-1) : undefined;
  const [wrapped] = isCallOf(declarator?.init, "__esm") ? declarator.init.arguments : [];
  const [method] = wrapped?.type === "ObjectExpression" ? wrapped.properties : [];
  if (declarator === undefined || method?.type !== "ObjectMethod") return undefined;
  return { declarator, name: keyName(declarator.id) as string, method };
}

/** Whether a node calls one of the helpers that esbuild writes. */
export function isCallOf(node: Node | null | undefined, ...helpers: string[]): node is CallExpression {
  return node?.type === "CallExpression" && helpers.includes(keyName(node.callee) ?? "");
}

/** Whether a use is the call that runs a module. */
export function isStart({ node, of }: Use): boolean {
  return node.name === of.starter?.name;
}

/** Whether a node runs when its part does, and not later in one of the part's functions. */
export function isAtTop(bundle: ParsedModule, part: Part, node: Node): boolean {
  return bundle.enclosing(node, (above) => runsLater(part, above)) === undefined;
}

/** Whether what is inside a node waits for a call or a `new`. */
export function runsLater(part: Part, node: Node): boolean {
  const isField = (node.type === "ClassProperty" || node.type === "ClassPrivateProperty") && !node.static;
  return isField || (isFunction(node) && node !== part.starter?.method);
}

export function isAssigned(bundle: ParsedModule, node: Node): boolean {
  const parent = bundle.parentOf(node);
  if (parent?.type === "ObjectProperty") return bundle.parentOf(parent)?.type === "ObjectPattern";
  if (parent && "left" in parent) return parent.left === node && !/^(?:Binary|Logical)Expression$/.test(parent.type);
  return /^(?:UpdateExpression|ArrayPattern|RestElement)$/.test(parent?.type ?? "");
}

export function isMarkedPure(bundle: ParsedModule, call: Node): boolean {
  return bundle.source.endsWith("/* @__PURE__ */ ", call.start as number);
}

/** `from`, and all that can be reached from there. */
export function reachable<Item>(from: Iterable<Item>, next: (item: Item) => Iterable<Item>): Set<Item> {
  const found = new Set(from);
  for (const item of found) for (const other of next(item)) found.add(other);
  return found;
}
