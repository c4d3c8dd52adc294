import { randomUUID } from "node:crypto";
import { chmodSync, mkdirSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { BuildError, bundle } from "./bundle.js";
import { type ExecutableOptions, executable } from "./executable.js";
import { COMMONJS_MARKER, modulePackageAbove } from "./module-trap.js";

export interface BuiltScript {
  bytes: number;
  warnings: string[];
  /** Whether any file that went into it has changed since. */
  isStale(): boolean;
}

/** Builds one script into one executable, which replaces `output` in a single step. */
export async function buildScript(
  script: string,
  output: string,
  options: ExecutableOptions = {},
): Promise<BuiltScript> {
  const startedAt = Date.now();
  const warm = options.warm === true;
  let program = await bundle(script, { warm, zod: undefined });
  if (program.zod && options.pretendPath === undefined) program = await bundle(script, { warm, zod: program.zod });
  const text = await executable(program, options);
  const folder = resolve(dirname(output));
  // suEXEC refuses a folder or a script that the group can write to.
  mkdirSync(folder, { recursive: true, mode: 0o755 });
  escapeModuleTrap(folder);
  const draft = join(folder, `.${randomUUID()}.tmp`);
  try {
    writeFileSync(draft, text);
    chmodSync(draft, 0o755);
    renameSync(draft, output);
  } finally {
    rmSync(draft, { force: true });
  }
  const changedAt = (path: string): number | undefined => statSync(path, { throwIfNoEntry: false })?.ctimeMs;
  const stamps = program.inputs.map(changedAt);
  // A file that was saved during the build may or may not be in it.
  const wasRaced = stamps.some((stamp) => stamp !== undefined && stamp > startedAt + 1 && stamp <= Date.now());
  return {
    bytes: Buffer.byteLength(text),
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
