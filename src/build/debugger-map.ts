import { existsSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { isLibraryModule } from "./packages/installed.js";

/** The comment that leads a debugger from a program to its sources, which it may have no other way to read. */
export function debuggerMapComment(sourceMap: string): string {
  const map = JSON.parse(sourceMap) as { sources: string[] };
  const paths = map.sources.map((source) => resolve(source));
  const whole = {
    ...map,
    sources: paths.map((path) => pathToFileURL(path).href),
    sourcesContent: paths.map((path) => (existsSync(path) ? readFileSync(path, "utf8") : null)),
    ignoreList: paths.flatMap((path, index) => (isLibraryModule(path) || path.includes("node_modules") ? index : [])),
  };
  return `\n//# sourceMappingURL=data:application/json;base64,${Buffer.from(JSON.stringify(whole)).toString("base64")}\n`;
}
