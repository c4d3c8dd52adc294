const ENTITIES: Readonly<Record<string, string>> = {
  "&": "&amp;",
  "<": "&lt;",
  ">": "&gt;",
  '"': "&quot;",
  "'": "&#39;",
  // A browser would turn CR into LF, and drop NUL.
  "\r": "&#13;",
  "\0": "\ufffd",
};

export function escapeHtml(text: string): string {
  if (!/[&<>"'\r\0]/.test(text)) return text;
  return text.replace(/[&<>"'\r\0]/g, (character) => ENTITIES[character] as string);
}

/** For HTML that a template engine in the browser reads, to which a user's braces would be code. */
export function escapeForClient(text: string): string {
  return escapeHtml(text).replace(/[{}]/g, numericReference);
}

/** XML 1.0 cannot hold most control characters at all, and turns tabs and line breaks in attributes into spaces. */
export function escapeXml(text: string): string {
  return escapeHtml(text)
    .replace(/[\t\n]/g, numericReference)
    .replace(/[\0-\x1f\ufffe\uffff]/g, "\ufffd");
}

export function toJson(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value);
  return JSON.stringify(value, (_key, item: unknown) => (typeof item === "bigint" ? String(item) : item)) ?? "null";
}

/** JSON whose strings cannot end the element, nor any literal or comment that they might find themselves in. */
export function scriptJson(json: string): string {
  return json.replace(/\\.|[<>&'`/$()=\u2028\u2029]/g, (match) =>
    match.length === 1 || match === '\\"' ? unicodeEscape(match.slice(-1)) : match,
  );
}

/** JSON with no punctuation in its strings, for frameworks that rewrite an expression before they run it. */
export function inertJson(json: string): string {
  let inString = false;
  // Datastar before version 1 takes any `.value` for a signal.
  return json.replace(/\\.|\.(?=value)|[!-,/:-@[-^`{-~\u2028\u2029]/g, (match) => {
    if (match === '"') inString = !inString;
    else if (match === '\\"') return unicodeEscape('"');
    else if (inString && match.length === 1) return unicodeEscape(match);
    return match;
  });
}

export function unicodeEscape(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

export function numericReference(character: string): string {
  return `&#${character.charCodeAt(0)};`;
}

const NAMED =
  "amp& lt< gt> quot\" apos' grave` colon: sol/ bsol\\ quest? num# lbrace{ rbrace} lbrack[ rbrack] Tab\t NewLine\n";

/** Decodes the character references that bear on the syntax of a URL, script or style. Others stay as they are. */
export function decodeReferences(markup: string): string {
  if (!markup.includes("&")) return markup;
  return markup.replace(/&(?:#(x[\da-f]+|\d+);?|([a-z]+);)/gi, (whole, number?: string, name?: string) => {
    if (name)
      return (
        NAMED.split(" ")
          .find((entry) => entry.slice(0, -1) === name)
          ?.at(-1) ?? whole
      );
    const code = Number(`0${number}`);
    return code > 0 && code < 0x7f ? String.fromCharCode(code) : whole;
  });
}
