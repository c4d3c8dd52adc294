import type { CallExpression, Node } from "@babel/types";
import { keyName, literalText, type ParsedModule } from "./source/parsed-module.js";

/**
 * esbuild renames a class or a function whose name another module has too, and its keepNames option then calls
 * `__name(value, "name")` for every one, renamed or not. Each call costs time at each start, and breaks a function whose
 * text is sent to a browser. This keeps only the calls that are needed, in a form that needs no helper.
 */
export function keepTrueNames(module: ParsedModule): void {
  for (const call of module.nodes) {
    if (call.type !== "CallExpression" || keyName(call.callee) !== "__name") continue;
    const [value, literal] = call.arguments;
    const name = literalText(literal);
    if (value === undefined || name === undefined) continue;
    const [start, valueStart, valueEnd, end] = [call.start, value.start, value.end, call.end] as Span;
    const wrap = (before: string, after: string): void => {
      module.splice(start, valueStart, before);
      module.splice(valueEnd, end, after);
    };
    const key = JSON.stringify(name);
    if (nameWithout(module, call, value) !== name) {
      // A property names a function for nothing, where defineProperty would be slow each time that the function is made.
      if (isNameless(value) && name !== "__proto__") wrap(`(0,{${key}:`, `}[${key}])`);
      else wrap("Object.defineProperty(", `,"name",{value:${key},configurable:true})`);
    } else if (value.type === "Identifier" || value.type === "ThisExpression") remove(module, call);
    // V8 compiles a function in parentheses at once, though it may never be called.
    else if (NAMING_PLACES.test(module.parentOf(call)?.type ?? "")) wrap("", "");
    else wrap("(", ")");
  }
}

function isNameless(value: Node): boolean {
  return value.type === "ArrowFunctionExpression" || (value.type === "FunctionExpression" && !value.id);
}

const NAMING_PLACES = /^(?:VariableDeclarator|Assignment(?:Expression|Pattern)|(?:Object|Class)Property)$/;

type Span = [number, number, number, number];

function remove(module: ParsedModule, call: CallExpression): void {
  const statement = module.parentOf(call);
  const block = module.parentOf(statement);
  if (statement?.type !== "ExpressionStatement") module.replace(call, "0");
  else if (block?.type === "StaticBlock" && block.body.length === 1) module.replace(block, "");
  else module.replace(statement, ";");
}

/** The name that the value would have if the call were not there. */
function nameWithout(module: ParsedModule, call: Node, value: Node): string | undefined {
  if (value.type === "Identifier") return value.name;
  const isSelf = value.type === "ThisExpression";
  const named = isSelf ? module.enclosing(call, ({ type }) => /^Class(?:Declaration|Expression)$/.test(type)) : value;
  if (named && "id" in named && named.id) return keyName(named.id);
  const holder = module.parentOf(isSelf ? named : call);
  switch (holder?.type) {
    case "VariableDeclarator":
      return keyName(holder.id);
    case "AssignmentExpression":
    case "AssignmentPattern":
      return keyName(holder.left);
    case "ObjectProperty":
    case "ClassProperty":
      return keyName(holder.key, holder.computed);
    default:
      return undefined;
  }
}
