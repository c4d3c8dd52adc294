import type { ParserPlugin } from "@babel/parser";
import type { CallExpression, NewExpression, Node } from "@babel/types";
import type { PartialMessage } from "esbuild";

export type Messages = Record<"errors" | "warnings", PartialMessage[]>;

const LINE_BREAK = /\r\n|[\n\r\u2028\u2029]/g;

/** A module's syntax tree, and changes to its text. A change keeps every line on its own line, for the source map. */
export class ParsedModule {
  readonly path: string;
  readonly source: string;
  /** Parents come before their children. */
  readonly nodes: Node[];
  readonly messages: Messages = { errors: [], warnings: [] };
  readonly #parents: Map<Node, Node> = new Map();
  #edits: { start: number; end: number; text: string }[] = [];
  readonly #appended: Set<string> = new Set();
  readonly #replaced: Set<Node> = new Set();

  /** `undefined` if it does not parse. esbuild words the error, if it agrees. */
  static async parse(path: string, source: string): Promise<ParsedModule | undefined> {
    const { parse } = await import("@babel/parser");
    const plugins: ParserPlugin[] = ["decorators", "decoratorAutoAccessors", "deprecatedImportAssert"];
    if (/\.[cm]?tsx?$/.test(path)) plugins.push("typescript");
    if (!/\.[cm]?ts$/.test(path)) plugins.push("jsx");
    try {
      const options = { errorRecovery: true, attachComment: false, createImportExpressions: true, plugins };
      return new ParsedModule(path, source, parse(source, { ...options, sourceType: "unambiguous" }).program);
    } catch {
      return undefined;
    }
  }

  private constructor(path: string, source: string, program: Node) {
    this.path = path;
    this.source = source;
    this.nodes = [program];
    for (const node of this.nodes) {
      for (const child of childrenOf(node)) {
        this.nodes.push(child);
        this.#parents.set(child, node);
      }
    }
  }

  /** Whether it has syntax that only an ES module may have. */
  get isEsModule(): boolean {
    const [program] = this.nodes;
    return program?.type === "Program" && program.sourceType === "module";
  }

  parentOf(node: Node | undefined): Node | undefined {
    return node && this.#parents.get(node);
  }

  /** The nearest node above this one that passes the test. */
  enclosing(node: Node, test: (ancestor: Node) => boolean): Node | undefined {
    let ancestor = this.parentOf(node);
    while (ancestor && !test(ancestor)) ancestor = this.parentOf(ancestor);
    return ancestor;
  }

  replace(node: Node, text: string): void {
    this.#replaced.add(node);
    this.splice(node.start as number, node.end as number, text);
  }

  /** Pads a shorter text, so that what follows keeps its column too. */
  splice(start: number, end: number, text: string): void {
    const [first = "", ...rest] = this.source.slice(start, end).split(LINE_BREAK);
    const blanks = rest.map((line) => `\n${" ".repeat(line.length)}`);
    this.#edits.push({ start, end, text: text.padEnd(first.length) + blanks.join("") });
  }

  /** Adds a statement at the end, once. */
  append(statement: string): void {
    this.#appended.add(`\n${statement}`);
  }

  /** An expression for an export of one of the files in build/runtime. */
  runtimeExport(file: string, name: string): string {
    const from = `"typed-cgi:build/runtime/${file}.js"`;
    if (!this.isEsModule) return `require(${from}).${name}`;
    this.append(`import { ${name} as __typedCgi_${name} } from ${from};`);
    return `__typedCgi_${name}`;
  }

  isReplaced(node: Node): boolean {
    return this.#replaced.has(node) || this.enclosing(node, (ancestor) => this.#replaced.has(ancestor)) !== undefined;
  }

  /** The source with its changes. */
  text(): string {
    return this.#edited(0, this.source.length) + [...this.#appended].join("");
  }

  textOf(node: Node): string {
    return this.#edited(node.start as number, node.end as number);
  }

  /** Takes a stretch of text out, and gives it with its changes. */
  cut(from: number, to: number): string {
    const text = this.#edited(from, to);
    this.#edits = this.#edits.filter(({ start, end }) => start < from || end > to);
    this.splice(from, to, "");
    return text;
  }

  /** A change that lies within another is dropped. An insertion comes before a change that starts at the same place. */
  #edited(from: number, to: number): string {
    let [result, at] = ["", from];
    const edits = this.#edits.filter(({ start, end }) => start >= from && end <= to);
    const reach = ({ start, end }: (typeof edits)[number]): number => (start === end ? to + 1 : end);
    edits.sort((left, right) => left.start - right.start || reach(right) - reach(left));
    for (const { start, end, text } of edits) {
      if (start < at) continue;
      result += this.source.slice(at, start) + text;
      at = end;
    }
    return result + this.source.slice(at, to);
  }

  /** Adds a build message that points at a node. */
  report(level: keyof Messages, node: Node, text: string, advice: string): void {
    const { line, column } = (node.loc as NonNullable<Node["loc"]>).start;
    const lineText = this.source.split(LINE_BREAK)[line - 1] ?? "";
    const bytes = (from: number, to: number): number => Buffer.byteLength(lineText.slice(from, to));
    const length = bytes(column, column + (node.end as number) - (node.start as number));
    const location = { file: this.path, line, column: bytes(0, column), length, lineText };
    this.messages[level].push({ text, location, notes: [{ text: advice }] });
  }
}

function childrenOf(node: Node): Node[] {
  const children: Node[] = [];
  for (const value of Object.values(node)) {
    if (typeof value !== "object") continue;
    for (const child of Array.isArray(value) ? value : [value])
      if (typeof child?.type === "string") children.push(child);
  }
  return children;
}

/** These nodes and all that is in them, less the inside of any that `isOpen` refuses. */
export function nodesIn(roots: Node[], isOpen: (node: Node) => boolean = () => true): Node[] {
  const nodes = [...roots];
  for (const node of nodes) if (isOpen(node)) for (const child of childrenOf(node)) nodes.push(child);
  return nodes;
}

export function isCall(node: Node | undefined): node is CallExpression | NewExpression {
  return node?.type === "CallExpression" || node?.type === "NewExpression";
}

/** The expression inside TypeScript's `as`, `satisfies` and `!`. */
export function untyped(node: Node): Node {
  return node.type.startsWith("TS") && "expression" in node && typeof node.expression === "object"
    ? untyped(node.expression as Node)
    : node;
}

export function literalText(node: Node | null | undefined): string | undefined {
  if (node?.type === "StringLiteral") return node.value;
  const isPlainTemplate = node?.type === "TemplateLiteral" && node.expressions.length === 0;
  return isPlainTemplate ? (node.quasis[0]?.value.cooked ?? undefined) : undefined;
}

/** The name that a property's key, or an import's or an export's name, spells. */
export function keyName(key: Node, isComputed: boolean = false): string | undefined {
  return key.type === "Identifier" && !isComputed ? key.name : literalText(key);
}
