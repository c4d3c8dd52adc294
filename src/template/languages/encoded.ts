/** Whether text is exactly what `encodeURIComponent` gives for something that needed it. */
export function isEncodedText(text: string): boolean {
  return text.includes("%") && comesFrom(encodeURIComponent, text);
}

/** The same for a path, which may also come from `encodeURI`. */
export function isEncodedPath(text: string): boolean {
  if (!text.includes("%") || /[:?#]/.test(text)) return false;
  return text.split("/").every((part) => comesFrom(encodeURIComponent, part) || comesFrom(encodeURI, part));
}

/** Whether text is a finished `a=1&b=2`, and `next` shows that the template has no name or value for it to be. */
export function isWholeQuery(text: string, next: string): boolean {
  return /^(?:["'&#)\s]|$)/.test(next) && /^[^\s=&#]+=[^\s#]*$/.test(text);
}

function comesFrom(encode: (text: string) => string, text: string): boolean {
  try {
    return encode(decodeURIComponent(text)) === text;
  } catch {
    return false;
  }
}
