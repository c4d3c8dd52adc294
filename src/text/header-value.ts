export interface HeaderValue {
  /** What precedes the parameters, in lower case. */
  value: string;
  /** By lower-case name. The first of a repeated one is kept. */
  parameters: Map<string, string>;
  /** Why the parameters could not all be read with certainty. */
  fault?: string;
}

/**
 * Reads a Content-Type or Content-Disposition as clients write it, which the strict parsers refuse: a trailing ";",
 * unquoted spaces or "=", bare quotes in a name, and the bare backslashes of a Windows path.
 */
export function parseHeaderValue(header: string): HeaderValue {
  let position = endOfItem(header, 0);
  const result: HeaderValue = { value: header.slice(0, position).trim().toLowerCase(), parameters: new Map() };
  while (position < header.length) {
    const start = position + 1;
    position = endOfItem(header, start);
    const item = header.slice(start, position);
    const equals = item.indexOf("=");
    if (equals < 0) {
      if (/[^ \t]/.test(item)) result.fault = "a parameter has no value";
      continue;
    }
    const name = item.slice(0, equals).trim().toLowerCase();
    let value = trimSpaces(item.slice(equals + 1));
    if (value.startsWith('"')) {
      const open = header.indexOf('"', start + equals);
      let close = closingQuote(header, open);
      if (close < 0) return { ...result, fault: "a quote is not closed" };
      if (name === "name" || name === "filename") close = pastBareQuotes(header, close);
      value = header.slice(open + 1, close).replaceAll('\\"', '"');
      position = endOfItem(header, close);
      if (/[^ \t]/.test(header.slice(close + 1, position))) result.fault = "text follows a closing quote";
    }
    if (!result.parameters.has(name)) result.parameters.set(name, value);
    else if (result.parameters.get(name) !== value) result.fault = "a parameter is repeated";
  }
  return result;
}

function endOfItem(header: string, from: number): number {
  const end = header.indexOf(";", from);
  return end < 0 ? header.length : end;
}

/** Browsers do not escape a backslash, so `\"` is the end of the value when nothing but a parameter follows. */
function closingQuote(header: string, open: number): number {
  const endOfValue = /$|; ?(?:filename\*?|name)=/iy;
  for (let at = header.indexOf('"', open + 1); at >= 0; at = header.indexOf('"', at + 1)) {
    endOfValue.lastIndex = at + 1;
    if (header[at - 1] !== "\\" || endOfValue.test(header)) return at;
  }
  return -1;
}

/** Some clients do not escape the quotes in a name, which then ends at the quote that ends the parameter. */
function pastBareQuotes(header: string, first: number): number {
  const endOfParameter = /[ \t;]*$|[ \t]*;[ \t;]*[\w*-]+[ \t]*=/y;
  const missingSemicolon = /[ \t,]*[\w*-]+=/y;
  for (let at = first; at >= 0; at = header.indexOf('"', at + 1)) {
    endOfParameter.lastIndex = missingSemicolon.lastIndex = at + 1;
    if (endOfParameter.test(header)) return at;
    if (missingSemicolon.test(header)) break;
  }
  return first;
}

/** The text may hold raw bytes, and `trim` would take 0xA0 off the end of "à". */
function trimSpaces(text: string): string {
  let start = 0;
  let end = text.length;
  while (start < end && text.charCodeAt(start) <= 0x20) start++;
  while (end > start && text.charCodeAt(end - 1) <= 0x20) end--;
  return text.slice(start, end);
}
