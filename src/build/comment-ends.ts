import type { Node } from "@babel/types";
import type { Part } from "./parts/part.js";
import { nodesIn, type ParsedModule } from "./source/parsed-module.js";

/** esbuild would undo the real escape. This is as wide, so putting that in its place moves nothing in the source map. */
const [STAND_IN, ESCAPED] = ["*@@", "*\\/"];

/**
 * A built file keeps its program in a comment. If the program has the two characters that end one, they are masked, and
 * each start copies the whole text to restore them. So the library's strings and patterns are spelled without them.
 * This gives the function that finishes the job on esbuild's output.
 */
export function avoidCommentEnds(bundle: ParsedModule, parts: Part[]): (code: string) => string {
  if (bundle.source.includes(STAND_IN)) return (code) => code;
  const textOf = ({ start, end }: Node): string => bundle.source.slice(start as number, end as number);
  for (const { statements, path } of parts.filter(({ isLibrary }) => isLibrary)) {
    for (const node of nodesIn(statements, (above) => textOf(above).includes("*/"))) {
      // zod shows its patterns, in messages and in JSON Schema.
      const isPattern = node.type === "RegExpLiteral" && !/(?:^|\/)zod\//.test(path);
      if (!isPattern && node.type !== "StringLiteral") continue;
      const text = textOf(node);
      const opened = isPattern ? text.replace(/\*(?=\/[a-z]*$)/, "*(?:)") : text;
      if (text.includes("*/")) bundle.replace(node, opened.replaceAll("*/", STAND_IN));
    }
  }
  return (code) => code.replaceAll(STAND_IN, ESCAPED);
}
