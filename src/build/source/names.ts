import type { Function as FunctionNode, Identifier, Node } from "@babel/types";
import { keyName, literalText, type ParsedModule, untyped } from "./parsed-module.js";

/** What a name in a module stands for: where it is declared, and which import it comes from. */

/** An export of a module. `*` is the whole module. */
export interface Origin {
  from: string;
  name: string;
}

const BLOCKS = /^(?:Program|BlockStatement|StaticBlock|TSModuleBlock|SwitchStatement|For(?:In|Of)?Statement)$/;
const declarations: WeakMap<ParsedModule, Map<Node, Map<string, Identifier>>> = new WeakMap();

export function isFunction(node: Node): node is FunctionNode {
  return /^(?:Function(?:Declaration|Expression)|ArrowFunctionExpression|(?:Object|Class|ClassPrivate)Method)$/.test(
    node.type,
  );
}

/** The identifier that declares the one given. `undefined` for a global. */
export function declarationOf(module: ParsedModule, identifier: Identifier): Identifier | undefined {
  const scopes = scopesOf(module);
  const scope = module.enclosing(identifier, (node) => scopes.get(node)?.has(identifier.name) === true);
  return scope && scopes.get(scope)?.get(identifier.name);
}

/** The identifiers that declare the module's top-level names. */
export function declaredAtTop(module: ParsedModule): ReadonlyMap<string, Identifier> {
  return scopesOf(module).get(module.nodes[0] as Node) ?? new Map();
}

function scopesOf(module: ParsedModule): Map<Node, Map<string, Identifier>> {
  const known = declarations.get(module);
  if (known) return known;
  const scopes = new Map<Node, Map<string, Identifier>>();
  declarations.set(module, scopes);
  const declare = (scope: Node | undefined, pattern: Node | null | undefined): void => {
    for (const identifier of scope ? identifiersIn(pattern) : []) {
      scopes.set(scope as Node, (scopes.get(scope as Node) ?? new Map()).set(identifier.name, identifier));
    }
  };
  const blockOf = (node: Node): Node | undefined => module.enclosing(node, ({ type }) => BLOCKS.test(type));
  for (const node of module.nodes) {
    if (isFunction(node)) for (const parameter of node.params) declare(node, parameter as Node);
    if (node.type === "FunctionExpression" || node.type === "ClassExpression") declare(node, node.id);
    else if (node.type === "FunctionDeclaration" || node.type === "ClassDeclaration") declare(blockOf(node), node.id);
    else if (node.type === "TSImportEqualsDeclaration") declare(blockOf(node), node.id);
    else if (node.type === "CatchClause") declare(node, node.param);
    else if (node.type === "ImportDeclaration") for (const { local } of node.specifiers) declare(blockOf(node), local);
    else if (node.type === "VariableDeclaration" && !node.declare) {
      const scope =
        node.kind === "var"
          ? module.enclosing(node, (above) => isFunction(above) || above.type === "Program")
          : blockOf(node);
      for (const { id } of node.declarations) declare(scope, id);
    }
  }
  return scopes;
}

function identifiersIn(pattern: Node | null | undefined): Identifier[] {
  switch (pattern?.type) {
    case "Identifier":
      return [pattern];
    case "ObjectPattern":
      return pattern.properties.flatMap(identifiersIn);
    case "ArrayPattern":
      return pattern.elements.flatMap(identifiersIn);
    case "ObjectProperty":
      return identifiersIn(pattern.value);
    case "AssignmentPattern":
      return identifiersIn(pattern.left);
    case "RestElement":
      return identifiersIn(pattern.argument);
    case "TSParameterProperty":
      return identifiersIn(pattern.parameter);
    default:
      return [];
  }
}

/** Whether an identifier reads a variable, and is not a property's name or a declaration. */
export function isReference(module: ParsedModule, node: Identifier): boolean {
  const parent = module.parentOf(node) as Partial<
    Record<"key" | "property" | "id" | "imported" | "label" | "computed", unknown>
  >;
  const isName = (parent.key === node || parent.property === node) && !parent.computed;
  return !isName && ![parent.id, parent.imported, parent.label].includes(node) && declarationOf(module, node) !== node;
}

/** The identifiers that read a declared variable. */
export function usesOf(module: ParsedModule, declared: Identifier): Node[] {
  return module.nodes.filter(
    (node) =>
      node.type === "Identifier" &&
      node.name === declared.name &&
      isReference(module, node) &&
      declarationOf(module, node) === declared,
  );
}

/** The expression that a variable keeps for good. */
export function constantValue(module: ParsedModule, identifier: Identifier): Node | undefined {
  const declarator = module.parentOf(declarationOf(module, identifier));
  if (declarator?.type !== "VariableDeclarator" || !declarator.init) return undefined;
  const declaration = module.parentOf(declarator);
  const isConstant = declaration?.type === "VariableDeclaration" && declaration.kind === "const";
  const isReassigned = (node: Node): boolean =>
    node.type === "AssignmentExpression" && identifiersIn(node.left).some(({ name }) => name === identifier.name);
  return isConstant || !module.nodes.some(isReassigned) ? declarator.init : undefined;
}

/** The dotted name of an expression that starts from a global or from `import.meta`, as in `require.resolve`. */
export function globalName(module: ParsedModule, typed: Node): string | undefined {
  const node = untyped(typed);
  if (node.type === "MetaProperty") return `${node.meta.name}.${node.property.name}`;
  if (node.type === "Identifier") return declarationOf(module, node) ? undefined : node.name;
  const object = node.type === "MemberExpression" && globalName(module, node.object);
  return object ? `${object}.${keyName(node.property, node.computed)}` : undefined;
}

/** The import that an expression stands for, through aliases, namespaces, `require` and destructuring. */
export function originOf(module: ParsedModule, typed: Node, depth: number = 0): Origin | undefined {
  const node = untyped(typed);
  const follow = (next: Node | null | undefined): Origin | undefined =>
    next && depth < 8 ? originOf(module, next, depth + 1) : undefined;
  const member = (object: Origin | undefined, name: string | undefined): Origin | undefined =>
    name && (object?.name === "*" || object?.name === "default") ? { from: object.from, name } : undefined;
  const whole = (specifier: Node | undefined): Origin | undefined => {
    const from = literalText(specifier);
    return from === undefined ? undefined : { from, name: "*" };
  };
  if (node.type === "MemberExpression") return member(follow(node.object), keyName(node.property, node.computed));
  // Compilers write (0, library.name)(...), to call without `this`.
  if (node.type === "SequenceExpression") return follow(node.expressions.at(-1));
  if (node.type === "AwaitExpression" && node.argument.type === "ImportExpression") return whole(node.argument.source);
  if (node.type === "CallExpression") return keyName(node.callee) === "require" ? whole(node.arguments[0]) : undefined;
  if (node.type !== "Identifier") return undefined;

  const holder = module.parentOf(declarationOf(module, node));
  const above = module.parentOf(holder);
  if (holder?.type === "TSImportEqualsDeclaration") return whole(untyped(holder.moduleReference));
  if (above?.type === "ImportDeclaration") {
    const from = above.source.value;
    if (holder?.type === "ImportSpecifier") return { from, name: keyName(holder.imported) as string };
    return { from, name: holder?.type === "ImportDefaultSpecifier" ? "default" : "*" };
  }
  const declarator = module.parentOf(above);
  if (holder?.type === "ObjectProperty" && declarator?.type === "VariableDeclarator") {
    return member(follow(declarator.init), keyName(holder.key, holder.computed));
  }
  return follow(constantValue(module, node));
}

/** What a call calls, as `path.join`, if that is from one of Node's own modules. */
export function builtinName(module: ParsedModule, callee: Node): string | undefined {
  const origin = originOf(module, callee);
  return origin && `${origin.from.replace(/^node:|\/(?:promises|posix)$/g, "")}.${origin.name}`;
}
