import { textOf } from "./path.js";

/** What a key cannot hold and be read back the same from a field's name. A dot counts only in the first key. */
const AWKWARD_KEY = /^(_charset_|\$json)?$|[[\]%\\\r\n]/;

const isNested = (value: unknown): value is object =>
  Object(value) === value && !(value instanceof Date || value instanceof Blob);

/** @internal */
export const hasFile = (value: unknown): boolean =>
  isNested(value) ? Object.values(value).some(hasFile) : value instanceof Blob;

/** @internal */
export const toJson = (value: unknown): string =>
  JSON.stringify(value, (_, item) => (typeof item === "bigint" ? `${item}` : item));

/**
 * @internal Adds a value to a query or a form, under names such as `rows[0][qty]`. What text cannot say goes as JSON,
 * under a name that ends in `[$json]`. In a form, all but the files do, since FormData changes a text's line breaks.
 */
export function addFields<Fields extends FormData | URLSearchParams>(
  fields: Fields,
  value: unknown,
  name = "",
): Fields {
  // In a list, undefined keeps its place as null, as it does in JSON.
  const entries = isNested(value)
    ? Object.entries(value).filter(([, item]) => item !== undefined || Array.isArray(value))
    : undefined;
  const isAwkward = entries?.some(([key]) => AWKWARD_KEY.test(key) || (!name && key.includes(".")));
  const isFile = hasFile(value);
  if (isFile && isAwkward) throw new TypeError(`A form cannot carry a key in "${name}"`);
  if (!isFile && (fields instanceof FormData || isAwkward || value == null || (name && entries?.length === 0))) {
    fields.append(`${name}[$json]`, toJson(value ?? null));
  } else if (entries) for (const [key, item] of entries) addFields(fields, item, name ? `${name}[${key}]` : key);
  else fields.append(name, (isFile ? value : textOf(value)) as string);
  return fields;
}
