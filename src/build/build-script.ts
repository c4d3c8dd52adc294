import { randomUUID } from "node:crypto";
import { chmodSync, mkdirSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { BuildError } from "./build-error.js";
import { bundle } from "./bundle.js";
import type { EntryOptions } from "./entry.js";
import { type ExecutableOptions, executable } from "./executable.js";
import { COMMONJS_MARKER, modulePackageAbove } from "./module-trap.js";
import { type PackagesPlan, packagesFolderOf, writePackages } from "./packages/folder.js";

export interface BuildOptions extends ExecutableOptions, EntryOptions {
  /** Packages to keep out of the bundle, besides those that are found to need it. */
  external?: readonly string[] | undefined;
}

export interface BuiltScript {
  bytes: number;
  /** What lies beside it, if anything. */
  packages: PackagesPlan | undefined;
  warnings: string[];
  /** Whether any file that went into it has changed since. */
  isStale(): boolean;
}

/** Builds one script into one executable, which replaces `output` in a single step. */
export async function buildScript(script: string, output: string, options: BuildOptions = {}): Promise<BuiltScript> {
  const startedAt = Date.now();
  const folder = resolve(dirname(output));
  const program = await bundle(script, {
    ...options,
    external: options.external ?? [],
    outputFolder: options.pretendPath === undefined ? folder : undefined,
  });
  const text = await executable(program, output, options);
  // suEXEC refuses a folder or a script that the group can write to.
  mkdirSync(folder, { recursive: true, mode: 0o755 });
  escapeModuleTrap(folder);
  // The script never lacks its packages: they come before it, and go after it.
  if (program.packages) writePackages(packagesFolderOf(output), program.packages);
  const draft = join(folder, `.${randomUUID()}.tmp`);
  try {
    writeFileSync(draft, text);
    chmodSync(draft, 0o755);
    renameSync(draft, output);
  } finally {
    rmSync(draft, { force: true });
  }
  if (!program.packages) writePackages(packagesFolderOf(output), undefined);
  const changedAt = (path: string): number | undefined => statSync(path, { throwIfNoEntry: false })?.ctimeMs;
  const stamps = program.inputs.map(changedAt);
  // A file that was saved during the build may or may not be in it.
  const wasRaced = stamps.some((stamp) => stamp !== undefined && stamp > startedAt + 1 && stamp <= Date.now());
  return {
    bytes: Buffer.byteLength(text),
    packages: program.packages,
    warnings: program.warnings,
    isStale: () => wasRaced || program.inputs.some((path, index) => changedAt(path) !== stamps[index]),
  };
}

function escapeModuleTrap(folder: string): void {
  const trap = modulePackageAbove(folder);
  if (trap === undefined) return;
  if (dirname(trap) === folder) {
    throw new BuildError(
      `Node refuses a .cgi file beside ${trap}, which has "type": "module". Choose another --out-dir.`,
    );
  }
  writeFileSync(join(folder, "package.json"), COMMONJS_MARKER);
}
