import type { CgiEnv } from "../env/cgi-env.js";
import { UnsupportedMediaType } from "../status/client-errors.js";
import { quote } from "../status/quote.js";
import { parseHeaderValue } from "../text/header-value.js";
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
  const { value, parameters } = parseHeaderValue(env.content_type ?? "");
  const kind = (Object.keys(MEDIA_TYPES) as BodyKind[]).find((candidate) => MEDIA_TYPES[candidate] === value);
  const isJson = value.endsWith("+json") || value === "text/json";
  const charset = parameters.get("charset") || contentCoding(env).charset;
  return { kind: isJson ? "json" : kind, mediaType: value, charset };
}

const CURL_ADVICE =
  "curl -d sends the form type unless told otherwise: use --json, or -H 'Content-Type: application/json'.";

export function wrongType({ kind, mediaType }: BodyType, accepted: readonly BodyKind[]): UnsupportedMediaType {
  const types = accepted.map((name) => MEDIA_TYPES[name]);
  const sent = mediaType === "" ? "has no Content-Type" : `is ${quote(mediaType)}`;
  const advice = kind === "urlencoded" && accepted.includes("json") ? ` ${CURL_ADVICE}` : "";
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
