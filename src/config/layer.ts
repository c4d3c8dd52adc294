/** A variable, or a line of a .env file. */
export interface TextSetting {
  name: string;
  value: string;
  line?: number;
}

/** What one source says: text that is yet to be converted, or values that are taken as they are. */
export type Layer = { source: string } & ({ texts: readonly TextSetting[] } | { values: unknown });

/** A 500. Its message names keys and sources, and never a value. */
export class ConfigError extends Error {
  override name = "ConfigError";
}

/** deepmerge would drop such a key without a word. */
export function assertMergeable(key: string, source: string): void {
  if (key === "prototype" || key in Object.prototype) {
    throw new ConfigError(`${source} has a key named "${key}", which JavaScript's objects reserve. Rename it.`);
  }
}
