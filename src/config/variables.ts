import type { CgiEnv } from "../env/cgi-env.js";
import { isRequestVariable } from "../env/request-variables.js";
import { type DeclaredKeys, stepsOf } from "./keys.js";
import type { Layer } from "./layer.js";

/** A login sets these and most servers do not, so a database's USER would be one thing on the host and another in a shell. */
const FROM_LOGIN = /^(?:USER|USERNAME|LOGNAME|HOME|PATH|PWD|OLDPWD|SHELL|MAIL|HOSTNAME|LANG|LANGUAGE|TERM|_)$/;

/** Why a variable of this name is never configuration. `undefined` if it may be. */
export function whyIgnored(name: string): string | undefined {
  if (isRequestVariable(name)) return "a client can set it";
  return FROM_LOGIN.test(name) ? "the system sets it" : undefined;
}

/** The process's environment, and over it the server's variables. Under CGI they are the same. */
export function variableLayers(server: CgiEnv, declared: DeclaredKeys): Layer[] {
  const layer = (source: string, variables: [string, string | undefined][]): Layer => ({
    source,
    texts: variables.flatMap(([name, value]) => {
      const [key = name] = stepsOf(name, declared);
      const isWanted = declared?.has(key) !== false && value !== undefined;
      return isWanted && !whyIgnored(name) && !whyIgnored(key) ? [{ name, value }] : [];
    }),
  });
  const own = Object.entries(process.env);
  return [
    layer("the environment", own),
    layer(
      "the server's variables",
      server.entries().filter(([name, value]) => process.env[name] !== value),
    ),
  ];
}
