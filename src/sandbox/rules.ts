/** @internal */
export const OPTIONAL_PARTS = ["truncate", "connect", "all"] as const;

/** What a script in a `sandbox` may reach. A path is relative to the script, or absolute, and covers all below it. */
export interface SandboxRules {
  /** Files and folders to read. */
  read?: readonly string[];
  /** Files and folders to read and change. Each must exist, but a folder whose name ends in `/` is made. */
  write?: readonly string[];
  /** Programs to run, or folders of them. They are confined as the script is. */
  run?: readonly string[];
  /** TCP ports to connect to, on any host. */
  connect?: readonly number[];
  /**
   * What the script may do without, on a host that cannot enforce it: `"truncate"` before Linux 6.2, `"connect"` before
   * 6.7, or `"all"` of the sandbox. A host that can enforce a part always does.
   */
  optional?: readonly ("truncate" | "connect" | "all")[];
}
