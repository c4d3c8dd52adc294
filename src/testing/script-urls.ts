import { encodePath } from "../env/self-url.js";
import type { Fixture } from "./fixture.js";

const NAMED_REFERENCES: ReadonlyMap<string, string> = new Map(
  Object.entries({ amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" }),
);

/** Translates between a browser's URLs, which have the script's name in them, and a fixture's, which are below it. */
export class ScriptUrls {
  readonly #name: string;
  readonly #path: string;

  constructor(scriptName: string) {
    this.#name = scriptName.replace(/\/$/, "");
    this.#path = encodePath(this.#name);
  }

  contains({ protocol, pathname }: URL): boolean {
    return /^https?:$/.test(protocol) && `${pathname}/`.startsWith(`${this.#path}/`);
  }

  /** A link on `page`. A path from the root that does not start with the script's name is below it, as for `invoke`. */
  resolve(link: string | undefined, page: URL | undefined): URL {
    const top = new URL(this.#path || "/", page ?? "http://localhost");
    if (link === undefined) return top;
    const text = unescaped(link);
    const url = new URL(text, page ?? (/^(?:[?#]|$)/.test(text) ? top : new URL(`${this.#path}/`, top)));
    if (this.contains(url)) return url;
    const folder = this.#path.slice(0, this.#path.lastIndexOf("/") + 1);
    const isNeighbour = folder.length > 1 && url.pathname.startsWith(folder);
    if (isNeighbour || !/^(?:https?:)?\//i.test(text)) {
      throw new Error(`${link} leads to ${url}, which is outside this visitor's script, ${this.#name}.`);
    }
    url.pathname = this.#path + url.pathname;
    return url;
  }

  aim(fixture: Fixture, { origin, pathname, search }: URL): Fixture {
    const below = pathname.slice(this.#path.length);
    const env = { SCRIPT_NAME: this.#name, ...fixture.env };
    // A whole URL cannot say that nothing follows the script's name.
    const isPathGiven = "PATH_INFO" in env || "QUERY_STRING" in env;
    const target = !isPathGiven && { REQUEST_URI: pathname + search };
    return {
      ...fixture,
      url: origin + below + search,
      env: { ...(!below && { PATH_INFO: undefined }), ...target, ...env },
    };
  }
}

/** The references that templates write into an attribute. */
function unescaped(text: string): string {
  return text.replace(/&(?:#(\d{1,6}|x[\da-f]{1,5})|(\w+));/gi, (whole, code?: string, name: string = "") =>
    code ? String.fromCodePoint(Number(`0${code}`)) : (NAMED_REFERENCES.get(name) ?? whole),
  );
}
