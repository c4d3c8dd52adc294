import type { CallExpression, Node } from "@babel/types";
import { OPTIONAL_PARTS, type SandboxRules } from "../../sandbox/rules.js";
import { knownText } from "../source/known-text.js";
import { constantValue } from "../source/names.js";
import { keyName, type ParsedModule, untyped } from "../source/parsed-module.js";

const CONSTANTS = "Write it as a constant in this file. The launcher applies the rules before any code runs.";
const EXAMPLE = 'Write sandbox({ read: ["../private/app.env"], write: ["../data"], connect: [443] }), or sandbox({}).';
const MAX_DEPTH = 20;

/** For each rule: what is wrong with an item, if anything. */
const CHECKS: Readonly<Record<keyof SandboxRules, (item: string | number) => string | undefined>> = {
  read: pathFault,
  write: pathFault,
  run: (item) =>
    pathFault(item) ??
    (String(item).includes("/")
      ? undefined
      : `PATH is not searched. Write /usr/bin/${item}, or ./${item} beside the script.`),
  connect: (item) =>
    typeof item === "number" && Number.isInteger(item) && item >= 1 && item <= 65_535
      ? undefined
      : "It takes TCP ports, as numbers from 1 to 65535. The kernel cannot tell one host from another.",
  optional: (item) =>
    OPTIONAL_PARTS.some((part) => part === item) ? undefined : `It takes "${OPTIONAL_PARTS.join('", "')}".`,
};

function pathFault(item: string | number): string | undefined {
  if (typeof item !== "string" || !/^\P{Cc}+$/u.test(item))
    return "It takes paths: relative to the script, or absolute.";
  if (item.includes("*")) return "There are no wildcards. Name the folder, which allows all that is below it.";
  return /^~|^file:/.test(item) ? "Write a plain path: relative to the script, or absolute." : undefined;
}

/** The rules of a call of `sandbox`, as its source has them. Whatever cannot be read is among the module's errors. */
export function readDeclaration(module: ParsedModule, call: CallExpression): SandboxRules {
  const [argument, extra] = call.arguments;
  const object = argument && resolved(module, argument);
  if (argument === undefined) return {};
  if (object?.type !== "ObjectExpression" || extra) {
    module.report("errors", extra ?? argument, "The build cannot read these sandbox rules.", EXAMPLE);
    return {};
  }
  const rules: Record<string, (string | number)[]> = {};
  for (const property of object.properties) {
    const name = property.type === "ObjectProperty" ? keyName(property.key, property.computed) : undefined;
    if (property.type !== "ObjectProperty" || name === undefined) {
      module.report("errors", property, "The build cannot read this sandbox rule.", EXAMPLE);
    } else if (!Object.hasOwn(CHECKS, name) || name in rules) {
      const problem = name in rules ? `The sandbox has ${name} twice.` : `A sandbox has no rule ${name}.`;
      module.report("errors", property.key, problem, `Its rules are ${Object.keys(CHECKS).join(", ")}.`);
    } else rules[name] = itemsOf(module, property.value, name as keyof SandboxRules);
  }
  return rules;
}

function itemsOf(module: ParsedModule, list: Node, name: keyof SandboxRules, depth: number = 0): (string | number)[] {
  const array = resolved(module, list);
  if (array.type !== "ArrayExpression" || depth > MAX_DEPTH) {
    module.report("errors", list, `The build cannot read the sandbox's ${name} as a list.`, CONSTANTS);
    return [];
  }
  return array.elements.flatMap((element) => {
    if (element?.type === "SpreadElement") return itemsOf(module, element.argument, name, depth + 1);
    const item = element ? constantOf(module, element) : undefined;
    const fault = item === undefined ? CONSTANTS : CHECKS[name](item);
    const problem = `${item === undefined ? "The build cannot read this" : "This cannot be"} in the sandbox's ${name}.`;
    if (fault !== undefined) module.report("errors", element ?? array, problem, fault);
    return item ?? [];
  });
}

function constantOf(module: ParsedModule, node: Node): string | number | undefined {
  const value = resolved(module, node);
  if (value.type === "NumericLiteral") return value.value;
  const { text, isWhole, isLocal } = knownText(module, value);
  // One that is made from the source's own place would name a folder of the build machine.
  return isWhole && !isLocal ? text : undefined;
}

/** An expression without its types, or the one that a constant stands for. */
function resolved(module: ParsedModule, typed: Node, depth: number = 0): Node {
  const node = untyped(typed);
  const value = node.type === "Identifier" && depth < MAX_DEPTH ? constantValue(module, node) : undefined;
  return value ? resolved(module, value, depth + 1) : node;
}
