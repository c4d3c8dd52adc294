import { dirname, resolve } from "node:path";
import { readTemplate } from "../template/read-template.js";

/** Changes to a module's text before it is bundled. Each keeps every line on its own line, for the source map. */

const TEMPLATE_CALL =
  /(?<![\w$.])(?:[\w$]+\.)?readTemplate\(\s*(["'`])([^"'`$\n]+)\1\s*,\s*(?:import\.meta\.(?:url|filename)|__filename)\s*,?\s*\)/g;

/** Puts the text of each template file in place of the call that would read it. */
export function inlineTemplates(source: string, modulePath: string, onFile: (path: string) => void): string {
  return source.replace(TEMPLATE_CALL, (call: string, _quote: string, path: string, offset: number) => {
    const lineStart = source.slice(source.lastIndexOf("\n", offset) + 1, offset);
    if (/^\s*\/?\*|(?:^|\s)\/\//.test(lineStart)) return call;
    onFile(resolve(dirname(modulePath), path));
    return JSON.stringify(readTemplate(path, modulePath)) + lineBreaksOf(call);
  });
}

export const ZOD_IMPORT = /^zod(?:\/v4|\/mini|\/v4-mini|\/v4\/mini)?$/;

/** One item of a module's opening: a shebang, space, a comment, a directive or an import. */
const OPENING_ITEM =
  /#!.*|[\s;]+|\/\/.*|\/\*[\s\S]*?\*\/|(["'])use \w+\1|import\b\s*([\w$\s{},*]*?)\s*(["'])([^"'\n]+)\3/y;

/**
 * esbuild drops the unused parts of `import * as z`, but not of `import { z }` or `import z`, which are the same
 * object. Only the imports that open a module are touched, so that no string can be mistaken for one.
 */
export function shakeableZodImports(source: string): string {
  let result = "";
  let at = 0;
  for (;;) {
    OPENING_ITEM.lastIndex = at;
    const match = OPENING_ITEM.exec(source);
    if (match === null) return result + source.slice(at);
    const [item, , clause = "", , from = ""] = match;
    result += ZOD_IMPORT.test(from) ? asNamespaceImport(item, clause, from) : item;
    at += item.length;
  }
}

function asNamespaceImport(item: string, clause: string, from: string): string {
  const parts = /^(?!type\b)([\w$]+)?\s*,?\s*(?:\{([^}]*)\})?\s*from$/.exec(clause);
  if (parts === null) return item;
  const namespaces = parts[1] ? [parts[1]] : [];
  const others: string[] = [];
  for (const specifier of parts[2]?.split(",").map((text) => text.trim().replace(/\s+/g, " ")) ?? []) {
    const alias = /^(?:z|default)(?: as (.+))?$/.exec(specifier);
    if (alias) namespaces.push(alias[1] ?? "z");
    else if (specifier !== "") others.push(specifier);
  }
  if (namespaces.length === 0) return item;
  const clauses = [
    ...namespaces.map((name) => `* as ${name}`),
    ...(others.length > 0 ? [`{ ${others.join(", ")} }`] : []),
  ];
  return clauses.map((text) => `import ${text} from "${from}"`).join(";") + lineBreaksOf(item);
}

function lineBreaksOf(text: string): string {
  return text.replace(/[^\n]/g, "");
}
