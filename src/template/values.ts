import { isMarked } from "./marked.js";
import { Html } from "./markup.js";

/** Stands where a filling has two pieces of markup with no value between them. */
export const NO_VALUE: unique symbol = Symbol();

/** A boolean that is written as its word wherever text can go, as in Mustache. */
export class Word {
  readonly value: boolean;

  constructor(value: boolean) {
    this.value = value;
  }
}

export function isList(value: unknown): value is Iterable<unknown> {
  return typeof value === "object" && value !== null && Symbol.iterator in value && !isQuery(value);
}

export function isQuery(value: unknown): boolean {
  return typeof value === "object" && value instanceof URLSearchParams;
}

/** Whether it is an object literal, or a list of them: data that has no text but its JSON. */
export function isRecord(value: unknown): boolean {
  if (Array.isArray(value)) return value.some(isRecord);
  if (typeof value !== "object" || value === null || isList(value)) return false;
  return typeof value.toString !== "function" || value.toString === Object.prototype.toString;
}

/** Whether it is a list with no fragments. Filling a whole string or `data-` attribute, it is data and not pieces. */
export function isPlainList(value: unknown): value is Iterable<unknown> {
  return isList(value) && ![...value].flat(Number.POSITIVE_INFINITY).some((item) => item instanceof Html);
}

/** A fragment may be written twice, and a generator can be read only once. */
export function rereadable(value: unknown): unknown {
  return isList(value) && "next" in value ? [...value] : value;
}

export function hasTags(value: unknown): boolean {
  return value instanceof Html && value.filling !== undefined && /<[a-z!/]/i.test(String(value));
}

/** Whether a fragment that lands in code is HTML for that code to use. In code, a tag would be inside a string. */
export function isMarkup(value: unknown): boolean {
  if (!(value instanceof Html) || value.filling === undefined) return false;
  const markup = String(value);
  return (
    /^\s*<[a-z]/i.test(markup) ||
    (value.isWhole && /^[^<"'`]*<[a-z][a-z\d-]*[\s/>]/i.test(markup) && /<\/[a-z]|<br/i.test(markup))
  );
}

export function holdsCode(value: unknown): boolean {
  if (Array.isArray(value)) return value.some(holdsCode);
  return value instanceof Html ? !isMarkup(value) : isMarked(value, "code");
}

export function isOff(value: unknown): boolean {
  return value instanceof Word ? !value.value : value === false || value === null || value === undefined;
}

/** What `condition && fragment` and `list.map(...)` give when there is nothing to write. */
export function isNothing(value: unknown): boolean {
  if (Array.isArray(value)) return value.every(isNothing);
  return value === false || value === null || value === undefined || value === "";
}
