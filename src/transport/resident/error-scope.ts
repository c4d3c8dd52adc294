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
  const ownerOf = rememberThrowers(scope);
  const route = (error: unknown): void => {
    if (error instanceof ExitAttempt) return;
    const exchange = ownerOf(error) ?? scope.getStore();
    if (exchange) scope.run(exchange, () => exchange.interrupt(error));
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

/**
 * `queueMicrotask`, like every user of `AsyncResource`, leaves the request's scope before what its callback threw is
 * reported. Returns a function that gives the request of the error which is being reported.
 */
function rememberThrowers(scope: AsyncLocalStorage<Exchange>): (error: unknown) => Exchange | undefined {
  const { prototype } = builtin("node:async_hooks").AsyncResource;
  const { runInAsyncScope } = prototype;
  let last: { error: unknown; exchange: Exchange | undefined } | undefined;
  prototype.runInAsyncScope = function (this: typeof prototype, callback, self, ...args) {
    const watched = (): ReturnType<typeof callback> => {
      try {
        return Reflect.apply(callback, self, args);
      } catch (error) {
        // The innermost scope that has a request is the one at fault.
        if (!last?.exchange || last.error !== error) last = { error, exchange: scope.getStore() };
        setImmediate(() => {
          last = undefined;
        });
        throw error;
      }
    };
    return Reflect.apply(runInAsyncScope, this, [watched]);
  };
  return (error) => {
    const thrown = last;
    last = undefined;
    return thrown && thrown.error === error ? thrown.exchange : undefined;
  };
}
