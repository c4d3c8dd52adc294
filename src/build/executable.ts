import { createHash } from "node:crypto";
import { deflateSync } from "node:zlib";
import type { Program } from "./bundle.js";
import { codeCache, PROGRAM_NAME } from "./code-cache.js";
import { warmLauncher } from "./launcher.js";

export interface ExecutableOptions {
  /** The absolute path of node on the host. */
  node?: string | undefined;
  warm?: boolean | undefined;
  /** The file that the program should believe itself to be. */
  pretendPath?: string | undefined;
}

/** Stands for the "/" that would end a comment. esbuild's output never has this control character raw. */
const SLASH = "\x01";

/**
 * One file: a shebang, a loader, and the program with its bytecode and source map. Those three are comments inside
 * empty functions, because V8 skips a comment several times faster than code or a string.
 */
export async function executable(program: Program, { node, warm, pretendPath }: ExecutableOptions): Promise<string> {
  const code = program.code.replaceAll(SLASH, "\\x01");
  const { version, sources, mappings } = JSON.parse(program.sourceMap) as Record<string, unknown>;
  const map = deflateSync(JSON.stringify({ version, sources, mappings, names: [] })).toString("base64");
  // A development build is run a few times at most.
  const bytecode = pretendPath === undefined ? (await codeCache(code)).toString("base64") : "";
  const body = `// Built by typed-cgi. Edit the source, not this file.
const text = (holder) => { const source = holder.toString(); return source.slice(source.indexOf("*") + 1, -3); };
const filename = ${pretendPath === undefined ? "__filename" : JSON.stringify(pretendPath)};
const cachedData = process.version + process.arch === "${process.version + process.arch}" ? Buffer.from(text(bytecode), "base64") : undefined;
new (require("node:vm").Script)(text(program).replaceAll("\\x01", "/"), { filename: "${PROGRAM_NAME}", cachedData }).runInThisContext()(
  ${pretendPath === undefined ? "require" : 'require("node:module").createRequire(filename)'},
  { filename, dirname: require("node:path").dirname(filename), get url() { return require("node:url").pathToFileURL(filename).href; } },
  () => text(sourceMap),
);
function program() {/*${code.replaceAll("*/", `*${SLASH}`)}*/}
function bytecode() {/*${bytecode}*/}
function sourceMap() {/*${map}*/}
`;
  if (warm) return warmLauncher(node ?? "node", createHash("sha256").update(body).digest("hex").slice(0, 16)) + body;
  // Without "--", Node would take a query such as ?--env-file%3D... from Apache as an option of its own.
  return `#!${node ?? "/usr/bin/env -S node"} --\n${body}`;
}
