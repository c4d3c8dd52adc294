import { basename } from "node:path";

export type Runtime = "node" | "bun" | "deno";

/** Which runtime a path leads to, going by its name. */
export function runtimeAt(path: string): Runtime {
  return (/^(?:bun|deno)(?![a-z])/.exec(basename(path))?.[0] as Runtime | undefined) ?? "node";
}

/** A shebang has room for one argument. Bun and Deno take none of their own after the script's name. */
const ARGUMENT: Readonly<Record<Runtime, string>> = {
  // Without it, Node would take a query such as ?--env-file%3D... from Apache as an option of its own.
  node: "--",
  // Or a .env beside the script would fill in variables that the server has left unset, REMOTE_USER among them.
  bun: "--no-env-file",
  // All that Node may do.
  deno: "-A",
};

export function shebangFor(interpreter: string | undefined): string {
  return `#!${interpreter ?? "/usr/bin/env -S node"} ${ARGUMENT[runtimeAt(interpreter ?? "")]}\n`;
}
