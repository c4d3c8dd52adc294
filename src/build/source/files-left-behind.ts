import { existsSync, readdirSync, statSync } from "node:fs";
import { dirname, extname, join, relative, sep } from "node:path";
import { fileURLToPath } from "node:url";
import type { Node } from "@babel/types";
import type { PluginBuild } from "esbuild";
import { typeOfExtension } from "../../response/media-types.js";
import { learnImportedLocations } from "./imported-locations.js";
import { type KnownText, knownText } from "./known-text.js";
import { computedSpecifier } from "./module-loading.js";
import { builtinName, originOf } from "./names.js";
import { isCall, keyName, type ParsedModule } from "./parsed-module.js";

export interface Folders {
  /** The script's own, which is where it believes itself to be under `serve`. */
  source: string;
  /** `undefined` under `serve`. */
  output: string | undefined;
}

const READS = /^fs\.(?:readFile|readdir|createReadStream|open)|^typed-cgi\.(?:file|readTemplate)$|^worker_threads\.W/;
const WRITES = /^fs\.(?:writeFile|appendFile|createWriteStream|mkdir|rename)/;
const PAGE_PART = /^(?:image|font|audio|video)\/|^text\/(?:css|html|javascript)$|^application\/wasm$/;

/**
 * Finds the files that a module opens beside its source. They are there under `serve`, and will not be on the host.
 * What may be the script's own data, which it makes there, gets a warning rather than an error. So does a path
 * that starts from another module's location, which is a guess.
 */
export async function reportFilesLeftBehind(module: ParsedModule, folders: Folders, build: PluginBuild): Promise<void> {
  const ownPaths = pathsIn(module);
  const lenders = await learnImportedLocations(module, build);
  const writes = module.nodes.some((node) => isCall(node) && WRITES.test(builtinName(module, node.callee) ?? ""));
  for (const [path, node] of lenders.length > 0 ? pathsIn(module) : ownPaths) {
    const found = [dirname(module.path), ...lenders, folders.source]
      .map((folder) => join(folder, path))
      .find(holdsAnything);
    const onHost = folders.output && join(folders.output, path);
    const isOutside = path.startsWith(`..${sep}`);
    if (found === undefined || (onHost && !isOutside && existsSync(onHost))) continue;
    const extension = extname(path).slice(1).toLowerCase();
    const isPagePart = PAGE_PART.test(typeOfExtension(extension) ?? "");
    const mayBeData = !isPagePart && (writes || isOutside || /^(?:db|sqlite3?|log)$/.test(extension));
    const text = `${relative("", found)} is opened at run time, and is not in the output folder.`;
    if (!mayBeData)
      module.report(onHost && ownPaths.has(path) ? "errors" : "warnings", node, text, advice(path, found, onHost));
    else if (onHost) module.report("warnings", node, text, "Unless the script makes it, copy it too.");
  }
}

function advice(path: string, found: string, onHost: string | undefined): string {
  const call = `(${JSON.stringify(statSync(found).isFile() ? `./${path}` : `./${path}/<file>`)}, import.meta.url)`;
  const buildIn = /\.[cm]?[jt]sx?$/.test(path)
    ? `Import it by a literal name, or if it is for the browser, use asset${call}.`
    : `Build it in with asset${call}, or as text with readTemplate${call}.`;
  const copy = onHost && !path.startsWith("..") ? `, or copy it to ${relative("", onHost)} before you build` : "";
  return `${buildIn} If it belongs on the host, take its path from a setting${copy}.`;
}

function holdsAnything(path: string): boolean {
  try {
    return statSync(path).isFile() || readdirSync(path).length > 0;
  } catch {
    return false;
  }
}

/** Each path that the module makes from its own location or opens from the working directory, relative to it. */
function pathsIn(module: ParsedModule): Map<string, Node> {
  const paths = new Map<string, Node>();
  const folder = dirname(module.path);
  const add = (node: Node, { text, isWhole }: KnownText): void => {
    const known = isWhole ? text : text.slice(0, text.lastIndexOf("/") + 1);
    const path = known.startsWith("/") ? relative(folder, known) : relative(folder, join(folder, known));
    // The module's own folder, or one above it, is only a starting point.
    const isStartingPoint = path.split(sep).every((name) => name === "" || name === "..");
    if (!isStartingPoint && join(folder, path) !== module.path && !paths.has(path)) paths.set(path, node);
  };
  const opened = new Set(module.nodes.map((node) => pathOpenedBy(module, node)));
  for (const node of module.nodes) {
    if (!opened.has(node) && !/^(?:(?:Call|New|Binary|Member)Expression|TemplateLiteral)$/.test(node.type)) continue;
    const known = knownText(module, node);
    if (!(known.isLocal || (opened.has(node) && /^[^/]/.test(known.text))) || module.isReplaced(node)) continue;
    // A part of a longer path is judged with the rest.
    if (knownText(module, module.parentOf(node)).isLocal) continue;
    if (!known.text.startsWith("file:")) add(node, known);
    else if (/^file:\/\/\/(?!.*%2f)/i.test(known.text)) add(node, { ...known, text: fileURLToPath(known.text) });
  }
  return paths;
}

/** The expression that names a file for this node to read. A CGI script's working directory is its own folder. */
function pathOpenedBy(module: ParsedModule, node: Node): Node | undefined {
  const isProperty = node.type === "ObjectProperty" && /^(?:target|root)$/.test(keyName(node.key) ?? "");
  const named = isProperty ? node.value : computedSpecifier(module, node);
  if (named) return knownText(module, named).text.startsWith(".") ? named : undefined;
  if (!isCall(node) || !READS.test(builtinName(module, node.callee) ?? "")) return undefined;
  const hasRoot = originOf(module, node.callee)?.name === "file" && /\broot\b/.test(module.textOf(node));
  return hasRoot ? undefined : node.arguments[0];
}
