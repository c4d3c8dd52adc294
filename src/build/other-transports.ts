import { resolve } from "node:path";
import type { Node } from "@babel/types";
import type { Metafile } from "esbuild";
import { isLibraryModule } from "./packages/installed.js";
import { keyName, type ParsedModule } from "./source/parsed-module.js";

/** What `run` imports when no CGI host started the process: FastCGI, SCGI, the shell and the resident copy. */
const DOOR = "/transport/standalone.js";

/**
 * Cuts the code that only the other transports use out of the bundle, so that a CGI request neither holds it in its
 * bytecode nor sets it up. Returns that code as a function, which takes what it needs from the rest by value: no module
 * of typed-cgi exports a variable that changes.
 */
export function cutOtherTransports(bundle: ParsedModule, metafile: Metafile, entry: string): string | undefined {
  const door = Object.keys(metafile.inputs).find((path) => path.endsWith(DOOR) && isLibraryModule(resolve(path)));
  const needed = new Set([entry]);
  for (const path of needed) {
    for (const target of metafile.inputs[path]?.imports ?? []) if (target.path !== door) needed.add(target.path);
  }
  const statements = statementsByModule(bundle);
  const isCut = ({ path }: { path: string }): boolean => path in metafile.inputs && !needed.has(path);
  const cut = statements.filter(isCut);
  const doorNames = cut.filter(({ path }) => path === door).flatMap(({ node }) => declaredNames(node));
  const [exports, start] = [/^standalone_exports/, /^init_standalone/].map((name) =>
    doorNames.find((each) => name.test(each)),
  );
  if (exports === undefined || start === undefined) return undefined;

  const code = cut.map(({ node }) => bundle.textOf(node)).join("\n");
  const words = new Set(code.match(/[\w$]+/g));
  const kept = statements.filter((statement) => !isCut(statement));
  const shared = [...kept.flatMap(({ node }) => declaredNames(node)), ...WRAPPER_NAMES].filter((name) =>
    words.has(name),
  );
  const setUp = shared.filter((name) => name.startsWith("init_")).map((name) => `${name}();`);
  const stub = `var ${exports}; function ${start}() { ${setUp.join("")} ${exports} ??= __typedCgi.otherTransports()(${shared}); }`;
  for (const [index, { node }] of cut.entries()) bundle.replace(node, index === 0 ? stub : "");
  return `(function (${shared}) { "use strict"; ${code}\nreturn ${start}(), ${exports}; })`;
}

const WRAPPER_NAMES = ["require", "__typedCgiMeta", "__typedCgi"];

/** esbuild opens each module with its path in a comment. */
function statementsByModule(bundle: ParsedModule): { node: Node; path: string }[] {
  const [program] = bundle.nodes;
  let [path, end] = ["", 0];
  return (program?.type === "Program" ? program.body : []).map((node) => {
    path =
      bundle.source
        .slice(end, node.start as number)
        .match(/(?<=^\/\/ ).+/gm)
        ?.at(-1) ?? path;
    end = node.end as number;
    return { node, path };
  });
}

function declaredNames(node: Node): string[] {
  if (node.type === "VariableDeclaration") return node.declarations.flatMap(({ id }) => keyName(id) ?? []);
  return node.type === "FunctionDeclaration" && node.id ? [node.id.name] : [];
}
