/** What can stand for a parameter in a path. */
export type PathValue = string | number | bigint | boolean | Date;

/** @internal A value as our parser reads it. */
export const textOf = (value: unknown): string => (value instanceof Date ? value.toISOString() : `${value}`);

/**
 * @internal The path of a pattern with these values in it, not encoded and with no final slash. Hosts decode a path and
 * tidy it before a script sees it, so a value that would then name another route is refused.
 */
export function fillPath(pattern: string, values: Readonly<Record<string, unknown>> = {}): string {
  return pattern.replace(/^[^/]*|\/$/g, "").replace(/\/([:*])(\w*)/g, (_, mark: string, name: string) => {
    const text = textOf(values[name || mark] ?? "");
    if (mark === "*" && text === "") return "";
    if ((mark === "*" ? /(^|\/)\.?\.?(\/|$)/ : /^\.?\.?$|\//).test(text)) {
      throw new TypeError(`A path cannot carry this value of ${mark}${name}`);
    }
    return `/${text}`;
  });
}
