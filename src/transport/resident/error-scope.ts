import type { AsyncLocalStorage } from "node:async_hooks";
import type { Exchange } from "../../exchange/exchange.js";
import { builtin } from "../../lazy/builtin.js";

/** Unwinds a handler that called `process.exit`. Its request has already been failed. */
class ExitAttempt extends Error {
  override name = "AbortError";
}

/**
 * Sends each stray error, and each `process.exit`, to the request whose code caused it, as it would be in a process
 * of that request's own. Returns the scope in which to start a request.
 */
export function scopeErrors(onOrphan: (error: unknown) => void): AsyncLocalStorage<Exchange> {
  const scope = new (builtin("node:async_hooks").AsyncLocalStorage)<Exchange>();
  const route = (error: unknown): void => {
    if (error instanceof ExitAttempt) return;
    const exchange = scope.getStore();
    if (exchange) exchange.interrupt(error);
    else onOrphan(error);
  };
  process.on("uncaughtException", route).on("unhandledRejection", route);
  const { exit } = process;
  process.exit = (code): never => {
    const exchange = scope.getStore();
    if (exchange === undefined) return exit(code);
    exchange.interrupt(new Error(`The script called process.exit(${code ?? ""}) in a request.`));
    throw new ExitAttempt();
  };
  return scope;
}
