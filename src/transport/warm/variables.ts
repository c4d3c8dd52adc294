import type { CgiEnv } from "../../env/cgi-env.js";
import { isRequestVariable } from "../../env/request-variables.js";
import { builtin } from "../../lazy/builtin.js";

/** The relay reads the list at every request. */
const MAX_LIST_LENGTH = 8192;

/** Whether a variable is the same in all of a site's requests, as far as its name tells. */
export function isSiteVariable(name: string): boolean {
  const isOfTheExchange = /^(?:REDIRECT_)*UNIQUE_ID$|^GATEWAY_INTERFACE$|^TYPED_CGI_WARM_/.test(name);
  return /^[!-~]+$/.test(name) && !isOfTheExchange && !isRequestVariable(name);
}

/** A name covers the nested settings below it, as `db` does `db__port`. */
const covers = (name: string, variable: string): boolean => `${variable}__`.startsWith(`${name}__`);

/**
 * Gives a copy's `process.env` the values that a cold process would have. A copy cannot have all of the first request's
 * variables, since the server may have made any of them for that request alone. So it lists each name that the script
 * looks for in vain. From then on the relay passes that variable to new copies, and picks a copy by its value.
 */
export class VariableWatch {
  /** Whether the script has looked for a variable that its site has, and this copy lacks. It may have kept the answer. */
  isStale = false;
  /** The variables of the request on whose behalf the calling code runs. */
  currentEnv: () => CgiEnv | undefined = () => undefined;
  readonly #list: string;
  readonly #withheld: readonly string[];
  readonly #missed: Set<string> = new Set();

  constructor(list: string, withheld: readonly string[]) {
    this.#list = list;
    this.#withheld = withheld;
    // What the script has set or deleted is its own business.
    const own = new Set<string | symbol>(Object.keys(process.env));
    const borrow = (name: string | symbol): string | undefined =>
      typeof name === "string" && !own.has(name) ? this.#lookFor(name) : undefined;
    process.env = new Proxy(process.env, {
      get: (env, name) => Reflect.get(env, name) ?? borrow(name),
      has: (env, name) => name in env || borrow(name) !== undefined,
      getOwnPropertyDescriptor: (env, name) => {
        const descriptor = Reflect.getOwnPropertyDescriptor(env, name);
        const value = descriptor ? undefined : borrow(name);
        return value === undefined ? descriptor : { value, writable: true, enumerable: true, configurable: true };
      },
      set: (env, name, value) => own.add(name) && Reflect.set(env, name, value),
      deleteProperty: (env, name) => own.add(name) && Reflect.deleteProperty(env, name),
    });
  }

  #lookFor(name: string): string | undefined {
    if (!this.#missed.has(name)) {
      // To the relay, a name that ends in _ is a prefix.
      if (!isSiteVariable(name) || name.endsWith("_")) return undefined;
      this.#addToList(name);
    }
    const value = this.currentEnv()?.get(name);
    this.isStale ||= value !== undefined;
    return value;
  }

  #addToList(name: string): void {
    const fs = builtin("node:fs");
    try {
      const listed = fs.readFileSync(this.#list, { encoding: "latin1", flag: "a+" });
      if (listed.length + name.length >= MAX_LIST_LENGTH) return;
      if (!listed.split(" ").includes(name)) fs.appendFileSync(this.#list, `${name} `);
    } catch {
      // The folder has gone, and this copy is about to follow.
    }
    this.#missed.add(name);
    this.isStale ||= this.#withheld.some((variable) => covers(name, variable));
  }
}
