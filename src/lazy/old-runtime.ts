// This file is ES5, and uses nothing but `console`, so that a runtime of any age can run it.

/** Starts the line that a runtime which is too old leaves in the log. */
export var TOO_OLD = "typed-cgi: This script needs Node 20.19 or later, or a current Bun or Deno";

/** The last of what the library needs to have arrived: in Node 20.16 and 22.3, Bun 1.2.6 and Deno 2.1. */
export function isTooOld(): boolean {
  return typeof process === "undefined" || !process.getBuiltinModule;
}

/** Says why in the log, and under a CGI host answers with a 500. */
export function refuseToRun(): void {
  var node = typeof process === "undefined" ? undefined : process;
  var versions = node?.versions;
  var name = versions?.bun
    ? `Bun ${versions.bun}`
    : versions && !versions.deno
      ? `Node ${versions.node}`
      : "an older Deno";
  console.error(
    `${TOO_OLD}, but ${node?.execPath ?? "its interpreter"} is ${name}. Use a newer one: build --node takes its path.`,
  );
  if (node) node.exitCode = 1;
  if (node && !node.env.GATEWAY_INTERFACE && !node.env.REQUEST_METHOD) return;
  var head = "Status: 500 Internal Server Error\r\nContent-Type: text/plain\r\n\r";
  console.log(node?.env.REQUEST_METHOD === "HEAD" ? head : `${head}\n500 Internal Server Error`);
}
