import { textOf } from "./path.js";

/** What a field's name cannot hold and be read back the same. */
const AWKWARD_KEY = /^$|[.[\]%\\]|^\$json$|^_charset_$/;

const isNested = (value: unknown): value is object =>
  typeof value === "object" && value !== null && !(value instanceof Date || value instanceof Blob);

/** @internal */
export const hasFile = (value: unknown): boolean =>
  value instanceof Blob || (isNested(value) && Object.values(value).some(hasFile));

/** @internal */
export const toJson = (value: unknown): string =>
  JSON.stringify(value, (_, item) => (typeof item === "bigint" ? String(item) : item));

/**
 * @internal The fields of a query or a multipart form, named as in `rows[0][qty]`. What text cannot say goes as JSON,
 * under a name that ends in `[$json]`. In a form, all but the files do, since FormData changes a text's line breaks.
 */
export function fieldsOf(value: unknown, isForm: boolean, name = ""): [string, string | Blob][] {
  if (value instanceof Blob) return [[name, value]];
  if (isNested(value)) {
    const isList = Array.isArray(value);
    const entries = Object.entries(value).filter(([, item]) => isList || item !== undefined);
    const isPlain = isList ? name && entries[0] : !name || entries[0];
    if (isForm ? hasFile(value) : isPlain && !entries.some(([key]) => AWKWARD_KEY.test(key))) {
      return entries.flatMap(([key, item]) => {
        if (/^$|[[\]]/.test(key)) throw new TypeError(`A form cannot carry the key "${key}".`);
        return fieldsOf(item, isForm, name ? `${name}[${key}]` : key);
      });
    }
  } else if (!isForm && value !== null && value !== undefined) return [[name, textOf(value)]];
  return [[`${name}[$json]`, toJson(value ?? null)]];
}
