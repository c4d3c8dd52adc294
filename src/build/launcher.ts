import { WARM_SOCKET_VARIABLE } from "../transport/warm/socket-variable.js";

/**
 * The top of a `--warm` build: a shell script to sh, and a string followed by comments to Node.
 *
 * The socket's folder mirrors the script's path, and its name is the build's id, so neither a copy of the script nor
 * a rebuild can reach the wrong process. cgi-fcgi exits with the errno of what failed. ENOENT and ECONNREFUSED (111, or
 * 61 on BSD and 146 on MIPS) come only from connecting, the one case in which the request has not been touched and
 * may be run cold. cgi-fcgi cannot relay a body that has no length.
 */
export function warmLauncher(node: string, buildId: string): string {
  const cold = `exec '${node.replaceAll("'", "'\\''")}' -- "$0"`;
  const lines = [
    `[ -n "$GATEWAY_INTERFACE" ] || ${cold} "$@"`,
    `[ -n "$CONTENT_LENGTH" ] || [ -z "$HTTP_TRANSFER_ENCODING$CONTENT_TYPE" ] || ${cold}`,
    `command -v cgi-fcgi >/dev/null || ${cold}`,
    "case $0 in /*) tc_script=$0 ;; *) tc_script=$PWD/$0 ;; esac",
    `case $tc_script in */../*) ${cold} ;; esac`,
    "tc_home=$PWD tc_root=${TMPDIR:-/tmp}/typed-cgi-$(id -u)",
    'if [ -O "$tc_root" ] && [ ! -h "$tc_root" ] && cd "$tc_root$tc_script" 2>/dev/null; then',
    `  if [ -O . ] && [ -S ${buildId} ] && [ -O ${buildId} ]; then`,
    // In the background, so that the host's SIGTERM can be passed on.
    `    exec 3<&0; cgi-fcgi -bind -connect ./${buildId} <&3 3<&- &`,
    "    trap 'kill $!; exit' TERM; wait $!; tc_status=$?; exec 3<&-",
    "    case $tc_status in 2 | 111 | 61 | 146) ;; *) exit $tc_status ;; esac",
    "  fi",
    '  cd "$tc_home"',
    "fi",
    `export ${WARM_SOCKET_VARIABLE}="$tc_root$tc_script/${buildId}"; ${cold}`,
  ];
  return `#!/bin/sh\n${lines.map((line) => `':' //; ${line}\n`).join("")}`;
}
