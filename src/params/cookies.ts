import loadCookie from "../lazy/cookie.cjs";
import { type Field, Undecodable } from "./field.js";
import { Params } from "./params.js";

/**
 * Parses a Cookie header. Repeated names are kept in order, quotes are removed, and a value that is not valid
 * percent-encoding stays as it is. Apache joins two Cookie headers with a comma, so `, name=` outside quotes and JSON
 * starts a new cookie.
 *
 * @example
 * parseCookies("theme=dark; lang=fr").get("lang"); // "fr"
 */
export function parseCookies(header: string | undefined): Params {
  if (!header) return new Params([]);
  const { parse } = loadCookie();
  const fields: Field[] = [];
  const pieces = header.split(";");
  // The library keeps only the first of a repeated name, so it is given one pair at a time.
  for (const pair of header.includes(", ") ? pieces.flatMap(splitJoinedHeaders) : pieces) {
    const parsed = parse(pair, { decode: decodeValue });
    const [name] = Object.keys(parsed);
    if (name === undefined) continue;
    const value = pair.includes("\ufffd") ? new Undecodable("utf-8", "Percent-encode the cookie.") : parsed[name];
    fields.push([name, value ?? ""]);
  }
  return new Params(fields);
}

/** Apache and Python join two Cookie headers with ", ". Inside quotes or JSON, a comma is data. */
function splitJoinedHeaders(text: string): string[] {
  const pairs: string[] = [];
  const nextPair = /, [\w!#$%&'*+.^`|~-]+=/y;
  let start = 0;
  let depth = 0;
  let quoted = false;
  for (let index = 0; index < text.length; index++) {
    const character = text[index];
    if (quoted && character === "\\") index++;
    else if (character === '"') quoted = !quoted;
    else if (quoted) continue;
    else if (character === "{" || character === "[") depth++;
    else if (character === "}" || character === "]") depth--;
    else if (character === "," && depth <= 0) {
      nextPair.lastIndex = index;
      if (!nextPair.test(text)) continue;
      pairs.push(text.slice(start, index));
      start = index + 2;
    }
  }
  return [...pairs, text.slice(start)];
}

function decodeValue(raw: string): string {
  if (!/["%]/.test(raw)) return raw;
  // Escapes inside raw JSON belong to the JSON.
  if (raw.startsWith('{"') || raw.startsWith('["')) return raw;
  const value = raw.length > 1 && raw.startsWith('"') && raw.endsWith('"') ? raw.slice(1, -1) : raw;
  try {
    return decodeURIComponent(value);
  } catch {
    return value;
  }
}
