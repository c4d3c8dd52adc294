import { builtin } from "../lazy/builtin.js";
import type { CgiRequest } from "../request/request.js";
import { isSentAsUtf8, notUtf8, sentBytes } from "../request/sent-bytes.js";
import type { Invocation } from "./launch.js";

const SHELL = "/bin/sh";

/**
 * Node can give a child only UTF-8. If any of the request's variables holds other bytes, they travel as octal escapes,
 * and a shell restores them before it becomes the program. Its code has the variables' names, and never their values.
 */
export function withExactVariables(invocation: Invocation, request: CgiRequest): Invocation {
  const { program, args, cwd } = invocation;
  const env = { ...invocation.env };
  const names = Object.keys(env).filter((name) => env[name] === request.env.get(name) && !isSentAsUtf8(request, name));
  if (names[0] === undefined) return invocation;
  if (!canRunShell()) throw notUtf8(names[0]);
  let code = "";
  for (const name of names) {
    if (!/^[A-Z_][A-Z\d_]*$/.test(name)) throw notUtf8(name);
    env[name] = sentBytes(request, name)
      .toString("latin1")
      .replace(/[^ -~]|\\/g, (byte) => `\\0${byte.charCodeAt(0).toString(8).padStart(3, "0")}`);
    // The dot keeps a final line break.
    code += `${name}=$(printf %b. "$${name}") && ${name}=\${${name}%.} && `;
  }
  return { program: SHELL, args: ["-c", `${code}exec "$0" "$@"`, program, ...args], cwd, env };
}

/** Only a try tells, since a sandbox may forbid what the file's mode allows. */
function canRunShell(): boolean {
  return builtin("node:child_process").spawnSync(SHELL, ["-c", ":"], { env: {}, stdio: "pipe" }).status === 0;
}
