// The build puts calls of these in place of the imports that it cannot bundle.
import { builtin } from "../../lazy/builtin.js";
import type { Loaded, Meta } from "./loaded.js";

declare const __typedCgi: Loaded;
declare const __typedCgiMeta: Meta;

type Import = (specifier: string, options?: object) => Promise<object>;
type Compiles = { _compile(code: string, path: string): void };

let nativeImport: Import | undefined;
const imported: Record<string, object> = {};

/** Code that `node:vm` compiles has no `import()`, so this borrows that of a module, made up in the right folder. */
function importNatively(specifier: string, options?: object): Promise<object> {
  if (nativeImport === undefined) {
    const path = __typedCgi.packages ? `${__typedCgi.name}.cjs` : __typedCgi.file;
    const module = new (builtin("node:module").Module)(path) as NodeJS.Module & Compiles;
    module._compile("module.exports = (specifier, options) => import(specifier, options);", path);
    nativeImport = module.exports as Import;
  }
  return nativeImport(specifier, options);
}

/** An `import()` of a name that is computed. */
export async function importComputed(name: unknown, options?: object): Promise<object> {
  const specifier = String(name);
  const url = /^\.\.?\//.test(specifier) ? new URL(specifier, __typedCgiMeta.url).href : specifier;
  try {
    return await importNatively(url, options);
  } catch (error) {
    // As for an import that is bundled, a path needs no extension, and JSON no attribute.
    const isStrictness =
      /^ERR_(?:MODULE_NOT_FOUND|UNSUPPORTED_DIR_IMPORT|IMPORT_(?:ATTRIBUTE|ASSERTION_TYPE)_MISSING)$/;
    if (!isStrictness.test(String((error as NodeJS.ErrnoException | undefined)?.code))) throw error;
    const exports = __typedCgi.require(resolvedOrThrow(specifier, error));
    return { ...exports, default: exports };
  }
}

function resolvedOrThrow(specifier: string, error: unknown): string {
  try {
    return __typedCgi.require.resolve(specifier);
  } catch {
    throw error;
  }
}

function entry(key: string): string {
  const { basename, dirname, join } = builtin("node:path");
  const packages = __typedCgi.packages as string;
  const file = join(packages, JSON.parse(__typedCgi.section("packages"))[key]);
  if (builtin("node:fs").existsSync(file)) return file;
  throw new Error(`${file} is missing. Copy all of ${basename(dirname(packages))} to the script's folder.`);
}

/** The URL of a path in the packages folder. */
export function carriedUrl(path: string): string {
  return builtin("node:url").pathToFileURL(`${__typedCgi.packages}/${path}`).href;
}

export function requirePackage(key: string): unknown {
  return __typedCgi.require(entry(key));
}

export async function importPackage(key: string): Promise<object> {
  imported[key] = await importNatively(builtin("node:url").pathToFileURL(entry(key)).href);
  return imported[key];
}

/** What `importPackage` has loaded. */
export function importedPackage(key: string): object | undefined {
  return imported[key];
}
