import { WARM_MARK } from "../transport/warm/build-id.js";
import relay from "./runtime/relay.pl";

const quoted = (word: string): string => `'${word.replaceAll("'", "'\\''")}'`;

/**
 * The top of a `--warm` build: a shell script to sh, and strings followed by comments to Node. Perl gets the relay as
 * an argument, because the file may have been replaced by the time that Perl could read it.
 */
export function warmLauncher(node: string, buildId: string): string {
  const program = relay
    .split("\n")
    .map((line) => line.trim())
    .filter((line) => line !== "" && !line.startsWith("#"))
    .join(" ");
  const lines = [
    WARM_MARK + buildId,
    `[ -n "$GATEWAY_INTERFACE" ] || exec ${quoted(node)} -- "$0" "$@"`,
    `command -v perl >/dev/null || exec ${quoted(node)} -- "$0"`,
    // Or Perl would warn at each request about a locale that is not installed.
    `PERL_BADLANG=0 exec perl -e ${quoted(program)} -- ${quoted(node)} ${buildId} "$0" "$PWD"`,
  ];
  return `#!/bin/sh\n${lines.map((line) => `':' //; ${line}\n`).join("")}`;
}
