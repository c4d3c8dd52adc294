import { dirname, resolve } from "node:path";
import type { Message } from "esbuild";
import { BuildError } from "../build-error.js";
import { filesBelow } from "../find-scripts.js";
import { nearestFolderWith } from "../package-root.js";
import { findPackage, type Installed, isInside, packageHolding, readPackageJson } from "./installed.js";

/** A package that stays out of the bundle. */
export interface KeptPackage extends Installed {
  /** Completes "It ...". `undefined` for one that is out only because such a package uses it too. */
  reason: string | undefined;
}

/** A folder that goes to the host for bundled code to read. */
export interface CarriedFolder {
  root: string;
  /** Relative to its root. */
  files: string[];
  /** Completes "It ...". */
  reason: string;
}

/** Which of a script's packages stay out of its bundle. Each pass of the bundler may add to them. */
export class PackageChoice {
  /** By their roots. */
  readonly kept: Map<string, KeptPackage> = new Map();
  /** The specifiers that must resolve on the host though nothing imports them, with the folder that each is named in. */
  readonly named: Map<string, string> = new Map();
  /** By their places in the packages folder. */
  readonly carried: Map<string, CarriedFolder> = new Map();
  /** The names that the author gave. */
  readonly external: ReadonlySet<string>;
  /** The packages that bundled modules import, by their roots. */
  readonly imported: Map<string, Installed> = new Map();
  readonly script: string;
  readonly #dependencies: ReadonlySet<string>;
  readonly #mentioned: Set<string> = new Set();
  #loadsByName = false;

  constructor(script: string, external: readonly string[]) {
    this.script = script;
    const project = readPackageJson(nearestFolderWith("package.json", dirname(script)));
    const listed = project["typed-cgi"]?.external ?? [];
    if (!Array.isArray(listed) || listed.some((name) => typeof name !== "string")) {
      throw new BuildError('In package.json, "typed-cgi": { "external": ... } takes a list of package names.');
    }
    this.external = new Set([...external, ...listed]);
    if (this.external.has("typed-cgi")) throw new BuildError("typed-cgi is always bundled, and cannot be external.");
    this.#dependencies = new Set(Object.keys({ ...project.dependencies, ...project.optionalDependencies }));
  }

  /** Notes an import of a package, and says whether that one is kept out. */
  import(target: Installed): boolean {
    if (target.name === "typed-cgi" || isInside(target.root, this.script)) return false;
    if (!this.imported.has(target.root)) {
      this.imported.set(target.root, target);
      if (this.external.has(target.name)) this.keepOut(target, "is named as external");
      else if (filesBelow(target.root).some((path) => path.endsWith(".node"))) this.keepOut(target, "has an addon");
    }
    return this.kept.has(target.root);
  }

  /** The package that a file would leave the bundle with. `undefined` for the author's own code, and for TypeScript. */
  ownerOf(path: string): Installed | undefined {
    return /\.(?:[cm]?ts|[jt]sx)$/.test(path) ? undefined : this.imported.get(packageHolding(path)?.root ?? "");
  }

  keepOut(target: Installed, reason: string | undefined): void {
    if (this.kept.get(target.root)?.reason === undefined) this.kept.set(target.root, { ...target, reason });
  }

  /** Keeps out a package that esbuild cannot bundle but Node can run, such as one that requires drivers it may lack. */
  excuse({ location, text }: Message): void {
    const owner = location && this.ownerOf(resolve(location.file));
    const isFatalAnywhere =
      /^(?:Could not resolve|No matching export)/.test(text) &&
      !/\b(?:require|import)\s*\(/.test(location?.lineText ?? "");
    if (owner && !isFatalAnywhere) this.keepOut(owner, `cannot be bundled: ${text.split("\n")[0]}`);
  }

  /** Has the bundle use the copy of any package that goes to the host anyway, so that there is one of each. */
  share(traced: ReadonlyMap<string, Installed>): void {
    for (const target of this.imported.values()) if (traced.has(target.root)) this.keepOut(target, undefined);
    const known = [...this.imported.values(), ...traced.values()].map(({ name }) => name);
    const unknown = [...this.external].find(
      (name) => !known.includes(name) && findPackage(name, dirname(this.script))?.name !== name,
    );
    if (unknown !== undefined)
      throw new BuildError(`"${unknown}" is named as external, but is not an installed package.`);
    if (known.includes("typed-cgi")) {
      const names = [...this.kept.values()].flatMap(({ name, reason }) => (reason ? `${name} ${reason}` : []));
      throw new BuildError(
        `A package that cannot be bundled imports typed-cgi, and a second copy of that would not work: ${names.join("; ")}.\n` +
          "Have it build its files in, with readTemplate or asset.",
      );
    }
  }

  addNamed(specifier: string, modulePath: string): void {
    const target = findPackage(specifier, dirname(modulePath));
    if (target === undefined || target.name === "typed-cgi") return;
    this.named.set(specifier, dirname(modulePath));
    this.keepOut(target, "is loaded by its name");
  }

  /** Notes a string in the author's code, which may be the name of a view engine, a driver or a plug-in. */
  addMention(text: string | undefined): void {
    if (text !== undefined && this.#dependencies.has(text)) this.#mentioned.add(text);
  }

  /** Notes code that loads a module whose name it is told. A package that does so lists its drivers as optional peers. */
  addLoaderByName(owner: Installed | undefined): void {
    this.#loadsByName = true;
    for (const name of Object.keys(readPackageJson(owner?.root).peerDependenciesMeta ?? {})) this.addMention(name);
  }

  /** Adds what can be told only once every module has been read. */
  addUnimported(): void {
    if (!this.#loadsByName && this.kept.size === 0) return;
    const bundled = [...this.imported.values()].filter(({ root }) => !this.kept.has(root)).map(({ name }) => name);
    for (const name of [...this.external, ...this.#mentioned])
      if (!bundled.includes(name)) this.addNamed(name, this.script);
  }
}
