import { readFileSync } from "node:fs";
import { join } from "node:path";
import { nearestFolderWith } from "./package-root.js";

/** The package.json that makes Node read files in this folder as ES modules, and so refuse a .cgi file there. */
export function modulePackageAbove(folder: string): string | undefined {
  const holder = nearestFolderWith("package.json", folder);
  if (holder === undefined) return undefined;
  const path = join(holder, "package.json");
  try {
    const { type } = JSON.parse(readFileSync(path, "utf8").replace(/^\ufeff/, "")) as { type?: string };
    return type === "module" ? path : undefined;
  } catch {
    return undefined;
  }
}

export const COMMONJS_MARKER = '{ "type": "commonjs" }\n';
