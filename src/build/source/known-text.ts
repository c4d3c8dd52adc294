import { dirname, join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import type { Node } from "@babel/types";
import { builtinName, constantValue, declarationOf, globalName } from "./names.js";
import { isCall, keyName, literalText, type ParsedModule, untyped } from "./parsed-module.js";

/** As much of a string, a path or a URL as can be told without running the module. */
export interface KnownText {
  text: string;
  /** If not, `text` is how it starts. */
  isWhole: boolean;
  /** Whether it was made from the module's own location. */
  isLocal: boolean;
}

const UNKNOWN: KnownText = { text: "", isWhole: false, isLocal: false };
const plain = (text: string): KnownText => ({ text, isWhole: true, isLocal: false });

const assumed: WeakMap<Node, KnownText> = new WeakMap();

/** Gives a declared name a value that its own module does not show. */
export function assumeText(declared: Node, known: KnownText): void {
  assumed.set(declared, known);
}

/** The value of `__dirname`, `import.meta.url` or the like, if that is what the node is. */
export function ownLocation(module: ParsedModule, node: Node): string | undefined {
  switch (globalName(module, node)) {
    case "__dirname":
    case "import.meta.dirname":
      return dirname(module.path);
    case "__filename":
    case "import.meta.filename":
      return module.path;
    case "import.meta.url":
      return pathToFileURL(module.path).href;
    default:
      return undefined;
  }
}

export function knownText(module: ParsedModule, typed: Node | undefined, depth: number = 0): KnownText {
  if (typed === undefined || depth > 20) return UNKNOWN;
  const node = untyped(typed);
  const of = (part: Node | undefined): KnownText => knownText(module, part, depth + 1);
  const literal = literalText(node);
  if (literal !== undefined) return plain(literal);
  const location = ownLocation(module, node);
  if (location !== undefined) return { ...plain(location), isLocal: true };
  if (node.type === "Identifier")
    return assumed.get(declarationOf(module, node) ?? node) ?? of(constantValue(module, node));
  if (node.type === "BinaryExpression" && node.operator === "+") return joined([of(node.left), of(node.right)], "");
  if (node.type === "TemplateLiteral") {
    const parts = node.quasis.flatMap(({ value, tail }, index) => [
      plain(value.cooked ?? ""),
      tail ? plain("") : of(node.expressions[index]),
    ]);
    return joined(parts, "");
  }
  if (node.type === "MemberExpression") {
    const name = keyName(node.property, node.computed);
    if (name === "pathname") return mapped(of(node.object), fileURLToPath);
    return name === "href" ? of(node.object) : UNKNOWN;
  }
  if (!isCall(node)) return UNKNOWN;
  const [first, second] = node.arguments;
  switch (builtinName(module, node.callee) ?? globalName(module, node.callee)) {
    case "path.join":
      return mapped(joined(node.arguments.map(of), "/"), join);
    case "path.resolve":
      return node.arguments.slice(1).some((part) => of(part).text.startsWith("/"))
        ? UNKNOWN
        : mapped(joined(node.arguments.map(of), "/"), join);
    case "path.dirname":
      return of(first).isWhole ? mapped(of(first), dirname) : UNKNOWN;
    case "url.fileURLToPath":
      return mapped(of(first), fileURLToPath);
    case "url.pathToFileURL":
      return mapped(of(first), (path) => pathToFileURL(resolve(dirname(module.path), path)).href);
    case "URL":
    case "url.URL": {
      const [path, base] = [of(first), of(second)];
      if (!base.isWhole || (path.text === "" && !path.isWhole)) return UNKNOWN;
      return mapped({ ...path, isLocal: base.isLocal }, (text) => new URL(text, base.text).href);
    }
    default:
      return UNKNOWN;
  }
}

function joined(parts: KnownText[], separator: string): KnownText {
  const firstUnknown = parts.findIndex(({ isWhole }) => !isWhole);
  const known = firstUnknown < 0 ? parts : parts.slice(0, firstUnknown + 1);
  const text = known.map((part) => part.text).join(separator);
  return { text, isWhole: firstUnknown < 0, isLocal: known.find((part) => part.text !== "")?.isLocal === true };
}

function mapped(known: KnownText, change: (text: string) => string): KnownText {
  try {
    return known.text === "" ? UNKNOWN : { ...known, text: change(known.text) };
  } catch {
    return UNKNOWN;
  }
}
