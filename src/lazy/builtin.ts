const loaded: Record<string, unknown> = {};

/**
 * Loads one of Node's modules at the moment of use. A static import would load it for every request, and the ESM
 * view of `node:fs` alone pulls in `stream`.
 */
export const builtin: typeof process.getBuiltinModule = (id: string): never => {
  loaded[id] ??= process.getBuiltinModule(id);
  return loaded[id] as never;
};
