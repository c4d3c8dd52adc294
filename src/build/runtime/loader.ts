// Compiled afresh for every request, so it does no more than start the program. The build fills in the constants, and
// drops the code that they rule out.
import type { Meta, Program, Section } from "./loaded.js";
import { readBytecode } from "./read-bytecode.js";

/** The build's id, if it keeps bytecode on the host. */
declare const CACHE: string | false;
/** The file that the program should believe itself to be, under `serve` and `invoke`. */
declare const PRETEND_PATH: string | false;
/** The folder of the packages that were kept out of the bundle, relative to the built file's. */
declare const PACKAGES: string | false;

export function load(section: Section, file: string, ownRequire: NodeJS.Require): void {
  const filename = PRETEND_PATH || file;
  const { dirname, join } = process.getBuiltinModule("node:path");
  const packages = PACKAGES ? join(dirname(file), PACKAGES) : undefined;
  // pino, for one, looks for a package from the file name of its caller.
  const name = packages ? join(packages, "typed-cgi-bundle") : "typed-cgi-bundle";
  const require = PRETEND_PATH || PACKAGES ? splitRequire(filename, packages ? name : file) : ownRequire;
  const meta: Meta = {
    filename,
    dirname: dirname(filename),
    get url() {
      return process.getBuiltinModule("node:url").pathToFileURL(filename).href;
    },
    resolve: (specifier) =>
      /^[./]|:/.test(specifier)
        ? new URL(specifier, meta.url).href
        : process.getBuiltinModule("node:url").pathToFileURL(require.resolve(specifier)).href,
  };
  const cache = CACHE && !process.versions.bun && !process.versions.deno ? readBytecode(file, CACHE) : undefined;
  const script = new (process.getBuiltinModule("node:vm").Script)(section("program"), {
    filename: name,
    cachedData: cache?.bytecode,
  });
  void (script.runInThisContext() as Program)(require, meta, { name, file, section, require, packages, script, cache });
}

/** A `require` that looks for relative paths from one file, and for packages from another. */
function splitRequire(forPaths: string, forPackages: string): NodeJS.Require {
  const { createRequire } = process.getBuiltinModule("node:module");
  const [near, far] = [createRequire(forPaths), createRequire(forPackages)];
  const pick = (id: string): NodeJS.Require => (id.startsWith(".") ? near : far);
  const resolve = (id: string, options?: { paths?: string[] }): string => pick(id).resolve(id, options);
  return Object.assign((id: string) => pick(id)(id), far, { resolve: Object.assign(resolve, far.resolve) });
}
