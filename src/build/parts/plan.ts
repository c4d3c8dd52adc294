import type { Node } from "@babel/types";
import type { ParsedModule } from "../source/parsed-module.js";
import { partsThatCanWait } from "./can-wait.js";
import { costlyValues } from "./costly-values.js";
import { isAtTop, isStart, type Part, reachable, type Use } from "./part.js";

/** When each part of a bundle runs, and where it is kept. */
export class PartsPlan {
  /** Those that anything can lead to, in the bundle's order. */
  readonly parts: Part[];
  readonly unused: Part[];
  /** Those that run at their first use. */
  readonly waiting: ReadonlySet<Part>;
  /** The calls that are made at the first use of their constants, by the names of those. */
  readonly costly: Map<string, Node>;
  /** For each module that the library loads with `import()`, the parts that nothing else leads to. */
  readonly packs: Map<Part, Part[]> = new Map();
  readonly #bundle: ParsedModule;

  constructor(bundle: ParsedModule, all: Part[]) {
    this.#bundle = bundle;
    const canWait = partsThatCanWait(bundle, all);
    // The author's code stays as it is, for its source map and for `String(aFunction)`. So what it names must be there.
    const named = all.flatMap(({ isLibrary, uses }) => (isLibrary ? [] : uses.filter((use) => !isStart(use))));
    const namedParts = new Set(named.map(({ of }) => of));
    this.waiting = new Set([...canWait].filter((part) => !namedParts.has(part)));
    this.costly = new Map([...canWait].flatMap((part) => [...costlyValues(bundle, part)]));
    for (const { node } of named) this.costly.delete(node.name);
    const roots = all.flatMap((part) => {
      if (this.waiting.has(part)) return this.startsLeftBy(part).map(({ of }) => of);
      return part.isLibrary && part.starter ? [] : part;
    });
    const needs = new Map(all.map((part) => [part, part.uses.flatMap((use) => this.inPlaceOf(use))]));
    const reachedWithout = (door: Part | undefined): Set<Part> =>
      reachable(roots, (part) =>
        (needs.get(part) ?? []).flatMap((use) => (use.of === door && this.#isDoor(use) ? [] : use.of)),
      );
    const used = reachedWithout(undefined);
    this.parts = all.filter((part) => used.has(part));
    this.unused = all.filter((part) => !used.has(part));
    for (const door of new Set(
      this.parts.flatMap(({ uses }) => uses.flatMap((use) => (this.#isDoor(use) ? use.of : []))),
    )) {
      const rest = reachedWithout(door);
      if (!rest.has(door))
        this.packs.set(
          door,
          this.parts.filter((part) => !rest.has(part)),
        );
    }
    for (const [door, members] of this.packs) for (const part of members) if (part !== door) this.packs.delete(part);
  }

  /** What a use comes to. A module that waits is no longer started, but those of its imports that cannot wait still are. */
  inPlaceOf(use: Use): Use[] {
    if (!isStart(use) || !this.waiting.has(use.of)) return [use];
    if (this.#isDoor(use)) return [];
    const starts = new Map<Part, Use>();
    const visit = (start: Use): void => {
      if (starts.has(start.of)) return;
      starts.set(start.of, start);
      if (this.waiting.has(start.of)) this.#startsAtTop(start.of).forEach(visit);
    };
    visit(use);
    return [...starts.values()].filter(({ of }) => !this.waiting.has(of));
  }

  /** The starts that stay in a part's place, if it would have run there and now waits. */
  startsLeftBy(part: Part): Use[] {
    return this.waiting.has(part) && !part.starter ? this.#startsAtTop(part).flatMap((use) => this.inPlaceOf(use)) : [];
  }

  #startsAtTop(part: Part): Use[] {
    return part.uses.filter((use) => isStart(use) && isAtTop(this.#bundle, part, use.node));
  }

  /** esbuild writes an `import()` as `Promise.resolve().then(() => (init_x(), x_exports))`. */
  #isDoor({ node, from, of }: Use): boolean {
    if (!from.isLibrary || !this.waiting.has(of)) return false;
    const pair = this.#bundle.enclosing(node, ({ type }) => type !== "CallExpression");
    const opening = "Promise.resolve().then(() => (";
    return pair?.type === "SequenceExpression" && this.#bundle.source.endsWith(opening, pair.start as number);
  }
}
