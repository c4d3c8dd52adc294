import type { HeaderMap } from "../status/http-exception.js";
import { wrongOption } from "../text/option-values.js";

/** A value is sent as UTF-8, unless it is marked as having one byte in each character. */
type Entry = [name: string, value: string, encoding?: "latin1"];

/** Response headers in order, with their names as they were written. Only valid ones get in. */
export class HeaderList {
  entries: Entry[] = [];

  get(name: string): string | undefined {
    const key = name.toLowerCase();
    let joined: string | undefined;
    for (const entry of this.entries) {
      if (isNamed(entry, key)) joined = joined === undefined ? entry[1] : `${joined}, ${entry[1]}`;
    }
    return joined;
  }

  append(name: string, value: string): void {
    if (!/^[\w!#$%&'*+.^`|~-]+$/.test(name)) throw new TypeError(`${JSON.stringify(name)} is not a valid header name.`);
    if (name.toLowerCase() === "status") throw new TypeError("Status is not a header: use respond(body, { status }).");
    if (typeof value === "function" || (value as unknown) instanceof Promise) {
      throw wrongOption(`The value of the ${name} header`, "text", value);
    }
    // The value is left out of the message, as it may be a secret.
    if (/[\0-\x08\n-\x1f\x7f]/.test(value)) {
      throw new TypeError(`The value of the ${name} header has a line break or another control character.`);
    }
    this.entries.push([name, String(value)]);
  }

  /** Adds another program's header, whose bytes must not change. `bytes` has one in each character. */
  appendBytes(name: string, bytes: string): void {
    const text = Buffer.from(bytes, "latin1").toString();
    const isUtf8 = Buffer.from(text).toString("latin1") === bytes;
    this.append(name, isUtf8 ? text : bytes);
    if (!isUtf8) (this.entries.at(-1) as Entry)[2] = "latin1";
  }

  set(name: string, value: string | readonly string[]): void {
    this.delete(name);
    for (const item of Array.isArray(value) ? value : [value]) if (item !== undefined) this.append(name, item);
  }

  setAll(headers: HeaderMap | undefined): void {
    if (headers) for (const [name, value] of headerEntries(headers)) this.set(name, value);
  }

  delete(name: string): void {
    const key = name.toLowerCase();
    if (this.entries.some((entry) => isNamed(entry, key)))
      this.entries = this.entries.filter((entry) => !isNamed(entry, key));
  }

  /** Adds the headers that are not here yet. Vary is merged instead, since every reason to vary holds. */
  fillFrom(defaults: HeaderList): void {
    const missing = defaults.entries.filter(([name]) => this.get(name) === undefined);
    const vary = defaults.get("vary");
    this.entries.push(...missing);
    if (vary !== undefined) this.vary(vary);
  }

  vary(names: string): void {
    if (/^[\w-]+$/.test(names) && (this.get("vary") ?? names) === names) {
      this.set("Vary", names);
      return;
    }
    const all = `${this.get("vary") ?? ""},${names}`.split(",").map((name) => name.trim());
    const distinct = new Map(all.filter(Boolean).map((name) => [name.toLowerCase(), name]));
    this.set("Vary", [...distinct.values()].join(", "));
  }
}

/** A Map, a Headers or a promise has no keys, and its headers, a security policy among them, would be lost. */
export function headerEntries<Value>(headers: Readonly<Record<string, Value>>): [string, Value][] {
  if (typeof headers !== "object" || Symbol.iterator in headers || headers instanceof Promise) {
    throw wrongOption("headers", "a plain object, such as Object.fromEntries makes", headers);
  }
  const entries: [string, Value][] = [];
  for (const name in headers) entries.push([name, headers[name] as Value]);
  return entries;
}

function isNamed([name]: Entry, lowerCaseName: string): boolean {
  return name.length === lowerCaseName.length && name.toLowerCase() === lowerCaseName;
}
