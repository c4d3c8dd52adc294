import type { CgiEnv } from "../env/cgi-env.js";
import { isRequestVariable } from "../env/request-variables.js";
import type { Schema } from "../params/schema/types.js";
import { thisProcess } from "../transport/warm/this-process.js";
import { type DeclaredKeys, stepsOf } from "./keys.js";
import type { Layer } from "./layer.js";

/** A login sets these and most servers do not, so a database's USER would be one thing on the host and another in a shell. */
const FROM_LOGIN = /^(?:USER|USERNAME|LOGNAME|HOME|PATH|PWD|OLDPWD|SHELL|MAIL|HOSTNAME|LANG|LANGUAGE|TERM|_)$/;

/** Why a variable of this name is never configuration. `undefined` if it may be. */
export function whyIgnored(name: string): string | undefined {
  if (isRequestVariable(name)) return "a client can set it";
  return FROM_LOGIN.test(name) ? "the system sets it" : undefined;
}

/**
 * The resident copy of a `--warm` build gets the server's variables that it has asked for by name, from its next start
 * on. Until then they are in the variables of the request that is asking, which this returns.
 */
export function claimVariables(schema: Schema, declared: DeclaredKeys): CgiEnv | undefined {
  if (thisProcess.copy === undefined) return undefined;
  for (const key of declared?.keys() ?? []) Reflect.has(process.env, key);
  // A schema that does not list its keys asks for them itself. What it makes of them is of no interest yet.
  if (declared === undefined) new Promise((done) => done(schema["~standard"].validate(process.env))).catch(() => {});
  return thisProcess.copy.variables.currentEnv();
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
  // A snapshot, since in a warm copy `process.env` borrows from the request whatever it is asked for by name.
  const own = new Map(Object.entries(process.env));
  return [
    layer("the environment", [...own]),
    layer(
      "the server's variables",
      server.entries().filter(([name, value]) => own.get(name) !== value),
    ),
  ];
}
