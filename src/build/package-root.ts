import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

/** The nearest folder at or above `folder` that has a file of this name. */
export function nearestFolderWith(name: string, folder: string): string | undefined {
  if (existsSync(join(folder, name))) return folder;
  return dirname(folder) === folder ? undefined : nearestFolderWith(name, dirname(folder));
}

/** Where this copy of typed-cgi is installed. */
export function packageRoot(): string {
  return nearestFolderWith("templates/status.html", dirname(fileURLToPath(import.meta.url))) as string;
}
