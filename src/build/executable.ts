import { createHash } from "node:crypto";
import { basename, join } from "node:path";
import { deflateSync } from "node:zlib";
import { type BuildOptions, build } from "esbuild";
import type { Bundle } from "./bundle.js";
import { debuggerMapComment } from "./debugger-map.js";
import { launcher } from "./launcher.js";
import { packageRoot } from "./package-root.js";
import { PACKAGES_MARK, PRIVATE, packagesFolderOf } from "./packages/folder.js";

export interface ExecutableOptions {
  /** The absolute path of Node, Bun or Deno on the host. */
  node?: string | undefined;
  warm?: boolean | undefined;
  /** Whether WebAssembly must work under a limit on address space. */
  wasm?: boolean | undefined;
  /** Whether the script keeps bytecode on the host. */
  cache?: boolean | undefined;
  /** Whether a debugger will be attached. */
  inspect?: boolean | undefined;
  /** The file that the program should believe itself to be. */
  pretendPath?: string | undefined;
}

/** Stands for the "/" that would end a comment. esbuild's output never has this control character raw. */
const SLASH = "\x01";

/** The text of a built file: a shebang, its parts in comments, and runtime/gate.ts, which starts runtime/loader.ts. */
export async function executable(bundle: Bundle, output: string, options: ExecutableOptions): Promise<string> {
  const { node, warm, wasm = false, cache = false, pretendPath } = options;
  const { packages, sandbox } = bundle;
  const folder = basename(packagesFolderOf(output));
  const { version, sources, mappings } = JSON.parse(bundle.sourceMap) as Record<string, unknown>;
  const constants = {
    CACHE: cache && idOf(bundle.code + bundle.packs.join()),
    PRETEND_PATH: pretendPath ?? false,
    PACKAGES: packages ? `${folder}/${PRIVATE}` : false,
  };
  const sections = {
    loader: await runtimeCode('import { load } from "./loader.js"; loader = load;', constants, {
      banner: { js: "(function (loader) {" },
      footer: { js: "return loader; })()" },
    }),
    program: bundle.code + (options.inspect ? debuggerMapComment(bundle.sourceMap) : ""),
    sourceMap: packed(JSON.stringify({ version, sources, mappings, names: [] })),
    ...Object.fromEntries(bundle.packs.map((code, index) => [`pack${index}`, packed(code)])),
    ...(bundle.licences && { licences: bundle.licences }),
    ...bundle.assets,
    ...(packages && { packages: JSON.stringify(packages.entries) }),
  };
  const body = [
    "// Built by typed-cgi. Edit the source, not this file.",
    ...(packages ? [`${PACKAGES_MARK}${packages.manifest.id} ${folder}`] : []),
    "var sections = {",
    ...Object.entries(sections).map(([name, text]) => `/**/${name}:function(){/*${asComment(text)}*/},`),
    "};",
    await runtimeCode(
      'import "./gate.js";',
      {},
      {
        target: "es5",
        ignoreAnnotations: true,
        banner: { js: "(function (ownRequire) {" },
        footer: { js: '})(typeof require === "function" && require);' },
      },
    ),
  ].join("\n");
  const warmId = warm ? idOf(wasm ? `wasm ${body}` : body) : undefined;
  const confinement = sandbox && { rules: sandbox, packages: packages && folder, pretendPath };
  return launcher({ node, wasm, warmId, confinement }) + body;
}

function idOf(text: string): string {
  return createHash("sha256").update(text).digest("hex").slice(0, 16);
}

/** For what a CGI request seldom needs, but Node has to read. */
function packed(text: string): string {
  return deflateSync(text, { level: 9 }).toString("base64");
}

function asComment(text: string): string {
  return text.replaceAll(SLASH, "\\x01").replaceAll("*/", `*${SLASH}`);
}

async function runtimeCode(entry: string, constants: object, options: BuildOptions): Promise<string> {
  const { outputFiles } = await build({
    stdin: { contents: entry, resolveDir: join(packageRoot(), "dist/modules/build/runtime") },
    define: Object.fromEntries(Object.entries(constants).map(([name, value]) => [name, JSON.stringify(value)])),
    bundle: true,
    minify: true,
    platform: "node",
    format: "cjs",
    target: "node20.19",
    ...options,
    write: false,
  });
  return outputFiles[0]?.text ?? "";
}
