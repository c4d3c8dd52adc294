// Text is converted as a form's fields are. These are the rules in which settings differ from a form.
import type { Fault } from "../params/schema/conversion.js";
import { valueAt } from "./keys.js";

export type TextField = [name: string, value: string];

/** The text that one layer gives for one value. A list may have several fields. */
export interface Text {
  path: string[];
  fields: TextField[];
  lines: number[];
}

const isList = (value: unknown): value is unknown[] | Set<unknown> => Array.isArray(value) || value instanceof Set;

/** `HOSTS=` is a list of nothing, where a form would have one empty item. */
export function settledValue({ path, fields }: Text, converted: unknown): unknown {
  const isBlank = fields.length === 1 && fields[0]?.[0] === path.join(".") && fields[0][1] === "";
  if (!isBlank || !isList(converted)) return converted;
  return Array.isArray(converted) ? [] : new Set();
}

export function textFault(text: Text, converted: unknown): Fault | undefined {
  const { path } = text;
  if (isContradicted(text, converted)) return { path, message: "Set more than once, with different values" };
  if (!isJoinedList(text, converted)) return undefined;
  const name = path.join("__");
  return { path, message: `A list is not split at commas. Give its items as ${name}__0, ${name}__1 and so on` };
}

/** In a form the last of a boolean's values counts, because a checkbox may follow a hidden field. */
function isContradicted({ path, fields }: Text, converted: unknown): boolean {
  const takesList = (name: string): boolean =>
    name.endsWith("[]") ||
    name
      .slice(path.join(".").length)
      .split(".")
      .slice(1)
      // A list's gaps are closed, so an index may stand for any item.
      .reduce((found, step) => found.flatMap((at) => (isList(at) ? [...at] : [valueAt(at, [step])])), [converted])
      .some(isList);
  const values = new Map(fields);
  const repeated = new Set(fields.filter(([name, value]) => values.get(name) !== value).map(([name]) => name));
  return [...repeated].some((name) => !takesList(name));
}

/** `HOSTS=a,b` would otherwise be a list of one odd item. */
function isJoinedList({ path, fields }: Text, converted: unknown): boolean {
  const [name, value] = fields[0] as TextField;
  const isListOfOne = isList(converted) && [...converted].length === 1;
  return isListOfOne && fields.length === 1 && name === path.join(".") && /,|^\[/.test(value);
}
