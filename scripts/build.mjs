// Builds dist/: a bundle for Node to load quickly, a module for each source file for bundlers to shake, and types.
import { execFileSync } from "node:child_process";
import { chmodSync, cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
rmSync("dist", { recursive: true, force: true });

const entries = { index: "index", auth: "auth/index", testing: "testing/index" };
const modulesIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .filter((path) => /(?<!\.d)\.ts$/.test(path))
    .map((path) => join(folder, path));
const common = {
  bundle: true,
  platform: "node",
  target: "node20.19",
  packages: "external",
  loader: { ".html": "text", ".pl": "text" },
};

// A built file has this check in its own gate. Here it is for the command, and for scripts that are not built.
const gated = ["src/index.ts", "src/cli/main.ts"].map((path) => resolve(path));
const GATE = `import { isTooOld, refuseToRun } from ${JSON.stringify(resolve("src/lazy/old-runtime.ts"))};
if (isTooOld()) { refuseToRun(); process.exit(1); }\n`;

// Node spends milliseconds on each ES module. When every entry reaches the index, all that the index needs is one chunk.
const oneCoreChunk = {
  name: "one-core-chunk",
  setup(builder) {
    const source = (path) => readFileSync(path, "utf8");
    const lazy = modulesIn("src").flatMap((path) =>
      [...source(path).matchAll(/import\("(\.[^"]+)\.js"\)/g)].map(([, target]) =>
        resolve(dirname(path), `${target}.ts`),
      ),
    );
    const roots = [...lazy, ...["auth/index", "testing/index", "cli/main"].map((path) => resolve(`src/${path}.ts`))];
    builder.onLoad({ filter: /\.ts$/ }, ({ path }) => {
      let contents = source(path);
      if (roots.includes(path)) contents += `\nimport ${JSON.stringify(resolve("src/index.ts"))};`;
      if (gated.includes(path)) contents = contents.replace(/^(?:#!.*\n)?/, (shebang) => shebang + GATE);
      return { contents, loader: "ts" };
    });
  },
};
await build({
  ...common,
  plugins: [oneCoreChunk],
  logOverride: { "ignored-bare-import": "silent" },
  entryPoints: Object.entries({ ...entries, cli: "cli/main" }).map(([out, path]) => ({ in: `src/${path}.ts`, out })),
  outdir: "dist/node",
  format: "esm",
  splitting: true,
  banner: { js: 'const require = (id) => process.getBuiltinModule("node:module").createRequire(import.meta.url)(id);' },
});
chmodSync("dist/node/cli.js", 0o755);
// On its own, since it goes into a browser.
await build({
  entryPoints: ["src/client/index.ts"],
  outfile: "dist/node/client.js",
  bundle: true,
  format: "esm",
  target: "es2022",
});

const keepImports = {
  name: "keep-imports",
  setup(builder) {
    builder.onResolve({ filter: /^\..*\.c?js$/ }, ({ path, kind }) =>
      kind === "entry-point" ? undefined : { path, external: true },
    );
  },
};
const modules = modulesIn("src").filter((path) => !/^src.(?:build(?!.runtime)|cli|host|testing)\b/.test(path));
await build({ ...common, entryPoints: modules, outdir: "dist/modules", format: "esm", plugins: [keepImports] });
// One character beyond ASCII, in a regular expression, would make Node decode a whole built file the slow way.
for (const name of readdirSync("dist/modules", { recursive: true }).filter((path) => path.endsWith(".js"))) {
  const escaped = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  const path = join("dist/modules", name);
  writeFileSync(path, readFileSync(path, "utf8").replace(/[^\0-\x7f]/g, escaped));
}
await build({ entryPoints: ["src/lazy/*.cts"], outdir: "dist/modules/lazy", outExtension: { ".js": ".cjs" } });

// One set of declarations serves import and require alike, so that a class is the same type through both.
const tsc = join(dirname(createRequire(import.meta.url).resolve("typescript/package.json")), "bin/tsc");
execFileSync(process.execPath, [tsc, "--noEmit", "false", "--emitDeclarationOnly", "--outDir", "dist/types"], {
  stdio: "inherit",
});
writeFileSync("dist/types/package.json", '{ "type": "commonjs" }\n');
for (const [name, path] of Object.entries({ ...entries, client: "client/index" })) {
  writeFileSync(`dist/node/${name}.d.ts`, `export * from "../types/${path}.js";\n`);
  cpSync(`dist/node/${name}.d.ts`, `dist/node/${name}.d.cts`);
  writeFileSync(`dist/node/${name}.cjs`, `module.exports = require("./${name}.js");\n`);
}
