import type { Identifier, Node } from "@babel/types";
import type { ParsedModule } from "../source/parsed-module.js";
import { costlyValues } from "./costly-values.js";
import { isAssigned, isStart, type Part, type Use } from "./part.js";
import { PartsPlan } from "./plan.js";

/** The parameters of the program that the library's code may use. */
const WRAPPER_NAMES = ["require", "__typedCgiMeta", "__typedCgi"];

/**
 * Lets a request pay only for the library's code that it runs. Each module becomes a function that is called when one of
 * its exports is first read, so V8 neither compiles nor runs the rest, and the bytecode cache does not hold it:
 *
 *     var $_1 = $_(function () { function a() {} return [a]; });
 *     var $_2 = $_(function () { var a; function b() { (a ??= $_1(0))(); } return [b]; });
 *
 * What only an `import()` leads to also leaves the program, so that Node has less to read. This returns each such pack,
 * as an expression for the program's `__typedCgi.unpack(index)` to give.
 */
export function deferLibrary(bundle: ParsedModule, parts: Part[]): string[] {
  const plan = new PartsPlan(bundle, parts);
  const writer = new PartWriter(bundle, plan);
  for (const part of plan.unused) bundle.splice(...spanOf(part), "");
  for (const part of plan.parts) for (const use of part.uses) writer.rewriteUse(use);
  for (const part of plan.parts) writer.wrap(part);
  return [...plan.packs].map(([door, members], index) => writer.cutOut(door, members, index));
}

function spanOf({ statements }: Part): [number, number] {
  return [statements[0]?.start as number, statements.at(-1)?.end as number];
}

interface PartNames {
  /** The function that gives its exports by their indexes. */
  getter: string;
  imports: Set<string>;
  exports: string[];
  /** Declarations of those of its exports that the author's code uses. */
  forAuthor: Set<string>;
  costly: Map<string, Node>;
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
    let helper = "$_";
    while (new RegExp(`(?<![\\w$])\\${helper}\\d*(?![\\w$])`).test(bundle.source)) helper += "_";
    this.#helper = helper;
    this.#names = new Map(
      plan.parts.map((part, index) => [
        part,
        {
          getter: helper + index,
          imports: new Set(),
          exports: [],
          forAuthor: new Set(),
          costly: costlyValues(bundle, part),
        },
      ]),
    );
    bundle.splice(0, 0, `var ${helper}=(run,exports)=>(index)=>(exports??=run())[index];`);
  }

  #namesOf(part: Part): PartNames {
    return this.#names.get(part) as PartNames;
  }

  rewriteUse(use: Use): void {
    const { node, from, of } = use;
    if (!this.#plan.waiting.has(of)) return;
    if (isStart(use)) {
      const starts = this.#plan.inPlaceOf(use).map((start) => `${start.node.name}()`);
      const call = this.#bundle.parentOf(node) as Node;
      const isStatement = this.#bundle.parentOf(call)?.type === "ExpressionStatement";
      this.#bundle.replace(call, isStatement ? starts.join() : `(${starts.join() || 0})`);
      return;
    }
    const { getter, exports, forAuthor, costly } = this.#namesOf(of);
    const call = costly.has(node.name) ? "(0)" : "";
    if (from === of) {
      if (call && !isAssigned(this.#bundle, node)) this.#replaceName(node, node.name + call);
    } else {
      if (!exports.includes(node.name)) exports.push(node.name);
      const value = `${getter}(${exports.indexOf(node.name)})${call}`;
      // The author's code stays as it is, for its source map and for `String(aFunction)`.
      if (!from.isLibrary) forAuthor.add(`var ${node.name}=${value};`);
      else {
        this.#namesOf(from).imports.add(node.name);
        this.#replaceName(node, `${node.name}??=${value}`);
      }
    }
  }

  #replaceName(node: Identifier, expression: string): void {
    const parent = this.#bundle.parentOf(node);
    const key = parent?.type === "ObjectProperty" && parent.shorthand ? `${node.name}:` : "";
    this.#bundle.replace(node, `${key}(${expression})`);
  }

  wrap(part: Part): void {
    const [start, end] = spanOf(part);
    const { getter, imports, exports, forAuthor, costly } = this.#namesOf(part);
    const declarations = imports.size > 0 ? `var ${[...imports]};` : "";
    if (!this.#plan.waiting.has(part)) {
      this.#bundle.splice(start, start, declarations);
      return;
    }
    this.#bundle.splice(start, start, `var ${getter}=${this.#helper}(function(){${declarations}`);
    if (part.starter) {
      const { declarator, name, method } = part.starter;
      const closingBrace = Number(method.body.end) - 1;
      this.#bundle.splice(declarator.start as number, method.body.body[0]?.start ?? closingBrace, `${name};`);
      this.#bundle.splice(closingBrace, declarator.end as number, "");
    }
    for (const { start, end } of costly.values()) {
      this.#bundle.splice(start as number, start as number, `${this.#helper}(()=>[`);
      this.#bundle.splice(end as number, end as number, "])");
    }
    this.#bundle.splice(end, end, `return[${exports}]});${[...forAuthor].join("")}`);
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
