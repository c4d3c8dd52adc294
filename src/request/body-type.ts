import type { CgiEnv } from "../env/cgi-env.js";
import { forAuthor } from "../status/advice.js";
import { UnsupportedMediaType } from "../status/client-errors.js";
import { quote } from "../status/quote.js";
import { isJsonType, parseContentType } from "../text/content-type.js";
import { contentCoding } from "./content-coding.js";

export type BodyKind = "urlencoded" | "multipart" | "json";

export interface BodyType {
  kind: BodyKind | undefined;
  mediaType: string;
  charset: string | undefined;
}

const MEDIA_TYPES: Readonly<Record<BodyKind, string>> = {
  urlencoded: "application/x-www-form-urlencoded",
  multipart: "multipart/form-data",
  json: "application/json",
};

export function bodyType(env: CgiEnv): BodyType {
  const { value, parameters } = parseContentType(env.content_type ?? "");
  const kind = (Object.keys(MEDIA_TYPES) as BodyKind[]).find((candidate) => MEDIA_TYPES[candidate] === value);
  const charset = parameters.get("charset") || contentCoding(env).charset;
  return { kind: isJsonType(value) ? "json" : kind, mediaType: value, charset };
}

const CURL_ADVICE =
  "curl -d sends the form type unless told otherwise: use --json, or -H 'Content-Type: application/json'.";

const BEACON_ADVICE = 'A script that expects this, as from sendBeacon, gives json() { accept: ["text/plain"] }.';

export function wrongType({ kind, mediaType }: BodyType, accepted: readonly BodyKind[]): UnsupportedMediaType {
  const types = accepted.map((name) => MEDIA_TYPES[name]);
  const sent = mediaType === "" ? "has no Content-Type" : `is ${quote(mediaType)}`;
  let advice = kind === "urlencoded" && accepted.includes("json") ? ` ${CURL_ADVICE}` : "";
  if (mediaType === "text/plain" && accepted.join() === "json") advice = ` ${forAuthor(BEACON_ADVICE)}`;
  return new UnsupportedMediaType(`The body ${sent}, and must be ${types.join(" or ")}.${advice}`, {
    headers: { Accept: types.join(", ") },
  });
}

/** JSON under the form type would read as one long field name, and every real field as unset. */
export function refuseJsonAsForm(bytes: Buffer): void {
  if (/^(?:\xef\xbb\xbf)?\s*(?:\{\s*["}]|\[\s*(?:[{["]|[\]\d][^=]*$))/.test(bytes.toString("latin1", 0, 256))) {
    throw new UnsupportedMediaType(`The body looks like JSON, but was sent as a form. ${CURL_ADVICE}`);
  }
}
