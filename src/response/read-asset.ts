import type { BuildFailure } from "esbuild";
import { builtin } from "../lazy/builtin.js";
import { typeOfExtension } from "./media-types.js";

/** A file, made ready for a browser. */
export interface AssetFile {
  type: string;
  version: string;
  bytes: Buffer;
  /** Every file that went into it. */
  inputs: string[];
}

type Content = Pick<AssetFile, "bytes" | "inputs">;

const NEEDS_COMPILING = /^(?:[cm]?ts|[jt]sx)$/;
const MAY_REFER_TO_FILES = /\bimport\b|\bexport\b[^;]*\bfrom\b|url\(/i;
const EMBEDDED = "avif cur eot gif ico jpeg jpg otf png svg ttf webp woff woff2".split(" ");

/** Runs in the build, and at run time only in a script that was not built. */
export function readAsset(path: string, importMetaUrl: string): AssetFile {
  const file = locate(path, importMetaUrl);
  const extension = builtin("node:path").extname(file).slice(1).toLowerCase();
  const isCompiled = NEEDS_COMPILING.test(extension);
  let content: Content = { bytes: builtin("node:fs").readFileSync(file), inputs: [file] };
  if (isCompiled || (/^(?:css|m?js)$/.test(extension) && MAY_REFER_TO_FILES.test(content.bytes.toString()))) {
    const bundled = bundleForBrowser(file, []);
    if (isCompiled || bundled.inputs.length > 1) content = bundled;
  }
  const type = isCompiled ? "text/javascript" : (typeOfExtension(extension) ?? "application/octet-stream");
  return {
    ...content,
    type: type.startsWith("text/") && builtin("node:buffer").isUtf8(content.bytes) ? `${type}; charset=utf-8` : type,
    version: builtin("node:crypto").createHash("sha256").update(content.bytes).digest("hex").slice(0, 16),
  };
}

/** A path that is no file beside the module may be one in a package. */
function locate(path: string, importMetaUrl: string): string {
  const { dirname, resolve } = builtin("node:path");
  const module = importMetaUrl.startsWith("file:") ? builtin("node:url").fileURLToPath(importMetaUrl) : importMetaUrl;
  const beside = resolve(dirname(module), path);
  if (/^[./]/.test(path) || builtin("node:fs").existsSync(beside)) return beside;
  return builtin("node:module").createRequire(module).resolve(path);
}

function bundleForBrowser(file: string, external: string[]): Content {
  const { dirname, resolve } = builtin("node:path");
  const esbuild: typeof import("esbuild") = builtin("node:module").createRequire(import.meta.url)("esbuild");
  try {
    const { outputFiles, metafile } = esbuild.buildSync({
      entryPoints: [file],
      absWorkingDir: dirname(file),
      outdir: "out",
      write: false,
      metafile: true,
      bundle: true,
      format: "esm",
      target: "es2022",
      minify: true,
      keepNames: true,
      external,
      loader: Object.fromEntries(EMBEDDED.map((extension) => [`.${extension}`, "dataurl"])),
      logLevel: "silent",
    });
    const [output, stylesheet] = outputFiles;
    if (stylesheet) throw new Error("It imports a stylesheet. Make that an asset of its own, and link it in the page.");
    if (output?.path.endsWith(".js") && output.text.includes("await")) requireValidModule(esbuild, output.text);
    const inputs = Object.keys(metafile.inputs).filter((path) => !/^<data:|^\(disabled\):/.test(path));
    return { bytes: Buffer.from(output?.contents ?? []), inputs: inputs.map((path) => resolve(dirname(file), path)) };
  } catch (error) {
    // A path from the site's root is the browser's to fetch.
    const urls = ((error as BuildFailure).errors ?? []).flatMap(
      ({ text }) => /^Could not resolve "(\/.*)"$/.exec(text)?.[1] ?? [],
    );
    if (urls.every((url) => external.includes(url))) throw error;
    return bundleForBrowser(file, [...external, ...urls]);
  }
}

/** Under `"type": "commonjs"`, esbuild wraps a module that exports nothing in a function, even if it must await. */
function requireValidModule(esbuild: typeof import("esbuild"), code: string): void {
  try {
    esbuild.transformSync(code, { logLevel: "silent" });
  } catch (cause) {
    throw new Error('It imports a module that awaits. Add "export {};" to each module that exports nothing.', {
      cause,
    });
  }
}
