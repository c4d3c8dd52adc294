import type { CgiEnv } from "../env/cgi-env.js";
import { UnsupportedMediaType } from "../status/client-errors.js";
import { quote } from "../status/quote.js";
import { findCharset } from "../text/charsets.js";

/** What a Content-Encoding header says. */
export interface ContentCoding {
  /** In the order in which they were applied, or `undefined` if they cannot be undone here. */
  codings: string[] | undefined;
  /** Some clients take the header for the place to name a charset. */
  charset: string | undefined;
}

const MAX_CODINGS = 2;

export function contentCoding(env: CgiEnv): ContentCoding {
  const codings: string[] = [];
  let charset: string | undefined;
  for (const item of env.header("content-encoding")?.split(",") ?? []) {
    const name = item.trim().toLowerCase();
    if (/^(?:identity|none|binary|[78]bit|)$/.test(name)) continue;
    if (/^(?:(?:x-)?gzip|deflate|br)$/.test(name)) codings.push(name);
    else if (charset === undefined && findCharset(name)) charset = name;
    else return { codings: undefined, charset };
  }
  return { codings: codings.length > MAX_CODINGS ? undefined : codings, charset };
}

/** Bytes in an unknown coding can be handed over, but not parsed. */
export function refuseUnknownCoding(env: CgiEnv): void {
  if (contentCoding(env).codings) return;
  const header = quote(env.header("content-encoding") ?? "");
  throw new UnsupportedMediaType(`The Content-Encoding ${header} is not supported. Use gzip, deflate or br.`, {
    headers: { "Accept-Encoding": "gzip, deflate, br" },
  });
}
