import type { Script } from "node:vm";
import type { CacheEntry } from "./read-bytecode.js";

/** Gives the text of one of the parts that a built file holds in comments. */
export type Section = (name: string) => string;

/** What the loader hands to the program, which knows it as `__typedCgi`. */
export interface Loaded {
  /** The program's file name in stack frames. */
  name: string;
  /** The built file. */
  file: string;
  section: Section;
  require: NodeJS.Require;
  /** The folder that holds the packages which were kept out of the bundle, if there are any. */
  packages: string | undefined;
  /** Compiles a pack of code that was cut out of the program. `preload` adds this. */
  unpack?: (index: number) => unknown;
  script: Script;
  cache: CacheEntry | undefined;
}

/** The program's `import.meta`, which it knows as `__typedCgiMeta`. */
export interface Meta {
  filename: string;
  dirname: string;
  readonly url: string;
  resolve(specifier: string): string;
}

export type Program = (require: NodeJS.Require, meta: Meta, loaded: Loaded) => Promise<void>;
