import { type HeaderValue, parseHeaderValue } from "./header-value.js";

/** A quoted string, or a comma that starts another type or a parameter. A boundary may hold any other comma. */
const SEPARATOR = /"[^"]*"|,[ \t]*(?=(?:application|multipart|text)\/|(boundary|charset)=)/gi;

/**
 * Reads a Content-Type, which may have been sent twice and joined by the server, or have a comma for its semicolon.
 * Two that disagree give the whole header as the value, which is no type that anything accepts.
 */
export function parseContentType(header: string): HeaderValue {
  if (!header.includes(",")) return parseHeaderValue(header);
  const lines = header.replace(SEPARATOR, (match, parameter) => (match[0] === '"' ? match : parameter ? ";" : "\n"));
  const [first, ...others] = lines.split("\n").map(parseHeaderValue) as [HeaderValue, ...HeaderValue[]];
  for (const { value, parameters } of others) {
    let agrees = value === first.value;
    for (const [name, text] of parameters) {
      const earlier = first.parameters.get(name) ?? text;
      agrees &&= earlier.toLowerCase() === text.toLowerCase();
      first.parameters.set(name, earlier);
    }
    if (!agrees) return { value: header.toLowerCase(), parameters: new Map() };
  }
  return first;
}

export function isJsonType(mediaType: string): boolean {
  return mediaType === "application/json" || mediaType === "text/json" || /^[^,]*\+json$/.test(mediaType);
}
