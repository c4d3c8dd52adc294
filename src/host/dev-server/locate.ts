import { accessSync, constants, realpathSync, statSync } from "node:fs";
import { join, sep } from "node:path";
import { isScriptSource, isTypeScript, SOURCE_EXTENSIONS } from "../../build/find-scripts.js";
import { Forbidden, NotFound } from "../../status/client-errors.js";

export const SCRIPT_PREFIX = "/cgi-bin";

export interface LocatedScript {
  path: string;
  /** Whether it has to be built first. */
  isSource: boolean;
  scriptName: string;
  pathInfo: string;
}

/** Finds the script that a decoded path below /cgi-bin names. `root` is a real path, and nothing outside it is found. */
export function locateScript(root: string, urlPath: string): LocatedScript {
  const segments = urlPath.split("/").slice(1);
  let folder = root;
  for (const [index, segment] of segments.entries()) {
    const name = segment === "" ? "index.cgi" : segment;
    if (name.startsWith(".") || name === "node_modules" || name.includes("\\")) break;
    const script = scriptAt(root, join(folder, name));
    if (script) {
      const scriptName = [SCRIPT_PREFIX, ...segments.slice(0, index), name].join("/");
      return {
        ...script,
        scriptName,
        pathInfo: segments
          .slice(index + 1)
          .map((rest) => `/${rest}`)
          .join(""),
      };
    }
    folder = join(folder, name);
    if (!isInside(root, folder, "directory")) break;
  }
  throw new NotFound(`There is no script at ${SCRIPT_PREFIX}${urlPath}.`);
}

function scriptAt(root: string, path: string): Pick<LocatedScript, "path" | "isSource"> | undefined {
  const stems = path.endsWith(".cgi") ? [path.slice(0, -".cgi".length), path] : [];
  const sources = stems.flatMap((stem) => SOURCE_EXTENSIONS.map((extension) => stem + extension));
  const source = sources.find((candidate) => isInside(root, candidate, "file") && isScriptSource(candidate));
  if (source) return { path: source, isSource: true };
  if (!isInside(root, path, "file")) return undefined;
  if (isTypeScript(path)) throw new NotFound("A TypeScript script is served under its built name, which ends in .cgi.");
  if (!isExecutable(path)) throw new Forbidden("This file is not executable. If it is a script, use chmod +x.");
  return { path, isSource: false };
}

function isInside(root: string, path: string, kind: "file" | "directory"): boolean {
  try {
    const stats = statSync(path);
    return (kind === "file" ? stats.isFile() : stats.isDirectory()) && realpathSync(path).startsWith(join(root, sep));
  } catch {
    return false;
  }
}

export function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}
