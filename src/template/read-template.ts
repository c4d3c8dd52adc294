import { builtin } from "../lazy/builtin.js";
import { decodeText } from "../text/charsets.js";

/**
 * Reads a template file that lies at `path` from the calling module. `typed-cgi build` puts the file's text in place
 * of the call, so write both arguments literally.
 *
 * @example
 * const page = template<{ name: string }>(readTemplate("./page.html", import.meta.url));
 */
export function readTemplate(path: string, importMetaUrl: string): string {
  const { dirname, resolve } = builtin("node:path");
  const module = importMetaUrl.startsWith("file:") ? builtin("node:url").fileURLToPath(importMetaUrl) : importMetaUrl;
  const file = resolve(dirname(module), path);
  const bytes = builtin("node:fs").readFileSync(file);
  try {
    return decodeText(bytes, "utf-8", `The template ${file}`, "Save it as UTF-8.");
  } catch (error) {
    // The author's fault, not the client's: it must not become a 400.
    throw new Error((error as Error).message);
  }
}
