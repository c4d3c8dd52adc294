import type { HeaderMap } from "../status/http-exception.js";

/** Response headers in order, with their names as they were written. Only valid ones get in. */
export class HeaderList {
  entries: [name: string, value: string][] = [];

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
    // The value is left out of the message, as it may be a secret.
    if (/[\0-\x08\n-\x1f\x7f]/.test(value)) {
      throw new TypeError(`The value of the ${name} header has a line break or another control character.`);
    }
    this.entries.push([name, String(value)]);
  }

  set(name: string, value: string | readonly string[]): void {
    this.delete(name);
    for (const item of Array.isArray(value) ? value : [value]) if (item !== undefined) this.append(name, item);
  }

  setAll(headers: HeaderMap | undefined): void {
    for (const name in headers) this.set(name, headers[name] as string);
  }

  delete(name: string): void {
    const key = name.toLowerCase();
    if (this.entries.length > 0) this.entries = this.entries.filter((entry) => !isNamed(entry, key));
  }

  /** Adds the headers that are not here yet. Vary is merged instead, since every reason to vary holds. */
  fillFrom(defaults: HeaderList): void {
    const missing = defaults.entries.filter(([name]) => this.get(name) === undefined);
    const vary = defaults.get("vary");
    this.entries.push(...missing);
    if (vary !== undefined) this.vary(vary);
  }

  vary(names: string): void {
    const all = `${this.get("vary") ?? ""},${names}`.split(",").map((name) => name.trim());
    const distinct = new Map(all.filter(Boolean).map((name) => [name.toLowerCase(), name]));
    this.set("Vary", [...distinct.values()].join(", "));
  }
}

function isNamed([name]: [string, string], lowerCaseName: string): boolean {
  return name.length === lowerCaseName.length && name.toLowerCase() === lowerCaseName;
}
