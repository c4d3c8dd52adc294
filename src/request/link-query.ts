import { percentEncode } from "../status/location.js";

type QueryValue = string | number | bigint | boolean | Date | null | undefined;

/** The fields of a link's query. An array repeats its name, and `null` and `undefined` are left out. */
export type LinkQuery =
  Readonly<Record<string, QueryValue | readonly QueryValue[]>> | Iterable<readonly [string, string]>;

/** @internal With its "?", or empty. */
export function formatQuery(query: LinkQuery = {}): string {
  const pairs: string[] = [];
  for (const [name, values] of Symbol.iterator in query ? query : Object.entries(query)) {
    for (const value of [values].flat()) {
      if (value === null || value === undefined) continue;
      pairs.push(
        `${percentEncode(name)}=${percentEncode(value instanceof Date ? value.toISOString() : String(value))}`,
      );
    }
  }
  return pairs.length > 0 ? `?${pairs.join("&")}` : "";
}
