import type { Identifier, Node } from "@babel/types";
import type { ParsedModule } from "../source/parsed-module.js";
import { isAssigned, isStart, type Part, type Use } from "./part.js";
import { PartsPlan } from "./plan.js";

/** The parameters of the program that the library's code may use. */
const WRAPPER_NAMES = ["require", "__typedCgiMeta", "__typedCgi"];

/**
 * Lets a request pay only for the library's code that it runs. Each module becomes a function that is called when one of
 * its exports is first read, so V8 neither compiles nor runs the rest, and the bytecode cache does not hold it:
 *
 *     var $_1 = $_(function () { function a() {} return [a]; });
 *     var $_2 = $_(function () { var $_1_0; function b() { ($_1_0 ??= $_1(0))(); } return [b]; });
 *
 * What only an `import()` leads to also leaves the program, so that Node has less to read. This returns each such pack,
 * as an expression for the program's `__typedCgi.unpack(index)` to give.
 */
export function deferLibrary(bundle: ParsedModule, parts: Part[]): string[] {
  const plan = new PartsPlan(bundle, parts);
  const writer = new PartWriter(bundle, plan);
  for (const part of plan.unused) bundle.splice(...spanOf(part), calls(plan.startsLeftBy(part)));
  for (const part of plan.parts) for (const use of part.uses) writer.rewriteUse(use);
  for (const call of plan.costly.values()) writer.deferCall(call);
  for (const part of plan.parts) writer.wrap(part);
  return [...plan.packs].map(([door, members], index) => writer.cutOut(door, members, index));
}

function spanOf({ statements }: Part): [number, number] {
  return [statements[0]?.start as number, statements.at(-1)?.end as number];
}

function calls(starts: Use[]): string {
  return [...new Set(starts.map(({ node }) => `${node.name}();`))].join("");
}

interface PartNames {
  /** The function that gives its exports by their indexes. */
  getter: string;
  /** The variables in which it keeps what it has read from other modules. */
  imports: Set<string>;
  exports: string[];
}

class PartWriter {
  readonly #bundle: ParsedModule;
  readonly #plan: PartsPlan;
  /** The name of the function that makes a module wait. With a number, it names that module. */
  readonly #helper: string;
  readonly #names: Map<Part, PartNames>;

  constructor(bundle: ParsedModule, plan: PartsPlan) {
    this.#bundle = bundle;
    this.#plan = plan;
    const taken = [...new Set(bundle.source.match(/\$_[\w$]*/g))];
    let helper = "$_";
    while (taken.some((name) => name.replace(/\d+(?:_\d+)?$/, "") === helper)) helper += "_";
    this.#helper = helper;
    this.#names = new Map(
      plan.parts.map((part, index) => [part, { getter: helper + index, imports: new Set(), exports: [] }]),
    );
    bundle.splice(0, 0, `var ${helper}=(run,exports)=>(index)=>(exports??=run())[index];`);
  }

  #namesOf(part: Part): PartNames {
    return this.#names.get(part) as PartNames;
  }

  rewriteUse(use: Use): void {
    const { node, from, of } = use;
    const call = this.#plan.costly.has(node.name) ? "(0)" : "";
    if (from === of || !this.#plan.waiting.has(of)) {
      if (call && !isAssigned(this.#bundle, node)) this.#replaceName(node, node.name + call);
    } else if (isStart(use)) {
      const starts = this.#plan.inPlaceOf(use).map((start) => `${start.node.name}()`);
      const start = this.#bundle.parentOf(node) as Node;
      const isStatement = this.#bundle.parentOf(start)?.type === "ExpressionStatement";
      this.#bundle.replace(start, isStatement ? starts.join() : `(${starts.join() || 0})`);
    } else {
      const { getter, exports } = this.#namesOf(of);
      if (!exports.includes(node.name)) exports.push(node.name);
      const index = exports.indexOf(node.name);
      this.#namesOf(from).imports.add(`${getter}_${index}`);
      this.#replaceName(node, `${getter}_${index}??=${getter}(${index})${call}`);
    }
  }

  deferCall({ start, end }: Node): void {
    this.#bundle.splice(start as number, start as number, `${this.#helper}(()=>[`);
    this.#bundle.splice(end as number, end as number, "])");
  }

  #replaceName(node: Identifier, expression: string): void {
    const parent = this.#bundle.parentOf(node);
    const key = parent?.type === "ObjectProperty" && parent.shorthand ? `${node.name}:` : "";
    this.#bundle.replace(node, `${key}(${expression})`);
  }

  wrap(part: Part): void {
    const [start, end] = spanOf(part);
    const { getter, imports, exports } = this.#namesOf(part);
    const declarations = imports.size > 0 ? `var ${[...imports]};` : "";
    if (!this.#plan.waiting.has(part)) {
      this.#bundle.splice(start, start, declarations);
      return;
    }
    const starts = calls(this.#plan.startsLeftBy(part));
    this.#bundle.splice(start, start, `${starts}var ${getter}=${this.#helper}(function(){${declarations}`);
    if (part.starter) {
      const { declarator, name, method } = part.starter;
      const closingBrace = Number(method.body.end) - 1;
      this.#bundle.splice(declarator.start as number, method.body.body[0]?.start ?? closingBrace, `${name};`);
      this.#bundle.splice(closingBrace, declarator.end as number, "");
    }
    this.#bundle.splice(end, end, `return[${exports}]});`);
  }

  /** A pack is given what it needs from the program by value: no module of typed-cgi exports a variable that changes. */
  cutOut(door: Part, members: Part[], index: number): string {
    const code = members.map((part) => this.#bundle.cut(...spanOf(part))).join("\n");
    const outside = members
      .flatMap(({ uses }) => uses.flatMap((use) => this.#plan.inPlaceOf(use)))
      .filter(({ of }) => !members.includes(of));
    const names = outside.map(({ node, of }) => (this.#plan.waiting.has(of) ? this.#namesOf(of).getter : node.name));
    const shared = [...new Set([this.#helper, ...WRAPPER_NAMES, ...names])];
    const starts = new Set(outside.flatMap(({ of }) => (this.#plan.waiting.has(of) ? [] : (of.starter?.name ?? []))));
    const { getter, exports } = this.#namesOf(door);
    const [start] = spanOf(door);
    const load = `${[...starts].map((name) => `${name}();`).join("")}return __typedCgi.unpack(${index})(${shared})`;
    this.#bundle.splice(start, start, `var ${getter}=${this.#helper}(function(){${load}});`);
    return `(function (${shared}) { "use strict"; ${code}\nreturn [${exports.map((_, at) => `${getter}(${at})`)}]; })`;
  }
}
