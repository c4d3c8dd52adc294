type Instantiate = (this: unknown, module: unknown, imports?: { env?: object }, ...rest: unknown[]) => Promise<unknown>;

const WRAPPED: unique symbol = Symbol.for("typed-cgi.fetchParser");

/**
 * When any of Fetch's classes is first touched, Node 20 and 22 prepare the HTTP parser of `fetch`, in WebAssembly. Under
 * a limit on address space that fails, as an unhandled rejection. This leaves the failure to `fetch` itself, as in
 * Node 24, so that a script which only makes a Request or a Response works.
 */
export function deferFetchParserFailure(): void {
  const wasm = (globalThis as { WebAssembly?: { instantiate: Instantiate } }).WebAssembly;
  if (wasm === undefined || WRAPPED in wasm.instantiate) return;
  const original = wasm.instantiate;
  const instantiate: Instantiate = (...args) => {
    const instance = original.apply(wasm, args);
    if (!Object.hasOwn(args[1]?.env ?? {}, "wasm_on_headers_complete")) return instance;
    return instance.catch((error: unknown) => ({
      get exports(): never {
        throw error;
      },
    }));
  };
  Reflect.set(wasm, "instantiate", Object.assign(instantiate, { [WRAPPED]: true }));
}
