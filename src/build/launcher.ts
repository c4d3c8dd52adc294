import { WASM_FLAG } from "../transport/process/limits.js";
import { WARM_MARK } from "../transport/warm/build-id.js";
import { BuildError } from "./build-error.js";
import { runtimeAt, shebangFor } from "./interpreter.js";
import relay from "./runtime/relay.pl";
import { type Confinement, confiningPerl, SANDBOX_MARK } from "./sandbox/program.js";

export interface LauncherOptions {
  /** The absolute path of Node, Bun or Deno on the host. */
  node: string | undefined;
  wasm: boolean;
  /** The id of a `--warm` build. */
  warmId: string | undefined;
  confinement: Confinement | undefined;
}

const quoted = (word: string): string => `'${word.replaceAll("'", "'\\''")}'`;

/**
 * A shebang has no room for the flag. In this variable it reaches the resident copy, workers and tasks as well. With
 * more arenas, glibc would reserve 64 MiB for each thread, and leave WebAssembly none of the host's limit.
 */
const ALLOW_WASM = `export NODE_OPTIONS="${WASM_FLAG} $NODE_OPTIONS" MALLOC_ARENA_MAX="\${MALLOC_ARENA_MAX:-1}"`;

/** The top of a built file: a shebang, or else a script to sh that is strings followed by comments to Node. */
export function launcher({ node: path, wasm, warmId, confinement }: LauncherOptions): string {
  if (!wasm && !warmId && !confinement) return shebangFor(path);
  const node = path ?? "node";
  const lines = [...(warmId ? [WARM_MARK + warmId] : []), ...(wasm ? [ALLOW_WASM] : [])];
  if (confinement) lines.push(...confinedStart(node, warmId, confinement));
  else if (warmId) lines.push(...warmStart(node, warmId));
  else lines.push(`exec ${quoted(node)} -- "$0" "$@"`);
  return `#!/bin/sh\n${lines.map((line) => `':' //; ${line}\n`).join("")}`;
}

function warmStart(node: string, warmId: string): string[] {
  return [
    `[ -n "$GATEWAY_INTERFACE" ] || exec ${quoted(node)} -- "$0" "$@"`,
    `command -v perl >/dev/null || exec ${quoted(node)} -- "$0"`,
    `${execPerl("perl", relay)} ${quoted(node)} ${warmId} "$0" "$PWD"`,
  ];
}

/** No variable chooses the Perl, or has it run other code first. Without one, the script itself refuses to go on. */
function confinedStart(node: string, warmId: string | undefined, confinement: Confinement): string[] {
  if (runtimeAt(node) !== "node") throw new BuildError("A script with sandbox() needs Node, and not Bun or Deno.");
  const program = `${confiningPerl(confinement, node, warmId)}\n${warmId ? relay : ""}`;
  return [
    SANDBOX_MARK,
    'for _perl in /usr/bin/perl /bin/perl /usr/local/bin/perl ""; do [ -x "$_perl" ] && break; done',
    `[ -n "$_perl" ] || TYPED_CGI_SANDBOX=no-perl exec ${quoted(node)} -- "$0" "$@"`,
    "unset PERL5OPT PERLIO PERL_UNICODE",
    `${execPerl('"$_perl" -f', program)} "$0" "$@"`,
  ];
}

/** Perl gets its program as an argument, because the file may have been replaced by the time that Perl could read it. */
function execPerl(perl: string, source: string): string {
  const program = source
    .split("\n")
    .map((line) => line.trim())
    .filter((line) => line !== "" && !line.startsWith("#"))
    .join(" ");
  // Or Perl would warn at each request about a locale that is not installed.
  return `PERL_BADLANG=0 exec ${perl} -e ${quoted(program)} --`;
}
