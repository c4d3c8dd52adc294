/** Percent-encodes what a URL cannot hold, and keeps the escapes that it already has. */
export function encodeLocation(location: string | URL): string {
  const text = String(location);
  if (/[\r\n]/.test(text)) throw new TypeError("A redirect's location cannot contain a line break.");
  return text.replace(/%(?![\da-f]{2})|[^\w!#$%&'()*+,\-./:;=?@[\]~]+/gi, percentEncode);
}

/** `encodeURIComponent`, except that half of a surrogate pair becomes U+FFFD instead of an exception. */
export function percentEncode(text: string): string {
  return encodeURIComponent(text.toWellFormed());
}
