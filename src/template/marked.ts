export const BLOCKED_URL = "about:invalid#blocked";

/** Text whose author has said what it is, with `url` or `code`. Where that means nothing, it is ordinary text. */
export class Marked {
  /** @internal */
  constructor(
    /** @internal */ readonly kind: "url" | "code",
    /** @internal */ readonly text: string,
  ) {}

  toString(): string {
    return this.kind === "url" && runsAsCode(this.text) ? BLOCKED_URL : this.text;
  }

  toJSON(): string {
    return this.toString();
  }
}

/**
 * Marks a URL, or a part of one, as finished, so that a template does not percent-encode it. It may come from a user:
 * a scheme that runs code is blocked, even in a script, and it cannot change a host that the template spells out.
 *
 * @example
 * html`<a href="/app${url("/list?page=2")}">Next</a>`;
 */
export function url(finished: string | URL): Marked {
  return new Marked("url", String(finished ?? ""));
}

/**
 * Marks text as your own JavaScript, CSS or name, so that a template writes it as code and not as a string. It cannot
 * end its attribute or element, but it does run: never give it a user's text.
 *
 * @example
 * html`<li x-for="item in ${code("items")}">`;
 */
export function code(trusted: string): Marked {
  return new Marked("code", String(trusted ?? ""));
}

/** @internal */
export function isMarked(value: unknown, kind: Marked["kind"]): value is Marked {
  return value instanceof Marked && value.kind === kind;
}

/** @internal Whether a browser that follows the URL would run it, or show a document that may have scripts. */
export function runsAsCode(address: string): boolean {
  const read = address.replace(/^[\0- ]+|[\t\n\r]/g, "");
  return /^(?:(?:java|vb)script:|data:[^,]*(?:html|script|[/+]x[ms]l\b|multipart|unknown|\*))/i.test(read);
}
