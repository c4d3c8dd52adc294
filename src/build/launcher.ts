import { WASM_FLAG } from "../transport/process/limits.js";
import { WARM_MARK } from "../transport/warm/build-id.js";
import relay from "./runtime/relay.pl";

const quoted = (word: string): string => `'${word.replaceAll("'", "'\\''")}'`;

const shellScript = (lines: string[]): string => `#!/bin/sh\n${lines.map((line) => `':' //; ${line}\n`).join("")}`;

/** A shebang has no room for the flag. In this variable it reaches the resident copy, workers and tasks as well. */
const ALLOW_WASM = `export NODE_OPTIONS="${WASM_FLAG} $NODE_OPTIONS"`;

/** The top of a `--wasm` build. */
export function wasmLauncher(node: string): string {
  return shellScript([ALLOW_WASM, `exec ${quoted(node)} -- "$0" "$@"`]);
}

/**
 * The top of a `--warm` build: a shell script to sh, and strings followed by comments to Node. Perl gets the relay as
 * an argument, because the file may have been replaced by the time that Perl could read it.
 */
export function warmLauncher(node: string, buildId: string, wasm: boolean): string {
  const program = relay
    .split("\n")
    .map((line) => line.trim())
    .filter((line) => line !== "" && !line.startsWith("#"))
    .join(" ");
  const lines = [
    WARM_MARK + buildId,
    ...(wasm ? [ALLOW_WASM] : []),
    `[ -n "$GATEWAY_INTERFACE" ] || exec ${quoted(node)} -- "$0" "$@"`,
    `command -v perl >/dev/null || exec ${quoted(node)} -- "$0"`,
    // Or Perl would warn at each request about a locale that is not installed.
    `PERL_BADLANG=0 exec perl -e ${quoted(program)} -- ${quoted(node)} ${buildId} "$0" "$PWD"`,
  ];
  return shellScript(lines);
}
