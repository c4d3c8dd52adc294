import { BadRequest } from "../status/client-errors.js";
import { CHARSET_ADVICE, charsetNamed } from "../text/charsets.js";
import { decodeQueryText } from "./urlencoded.js";

/** The words of an indexed query, which is one without "=" (RFC 3875 §4.4). */
export function queryKeywords(query: string, label: string): string[] {
  if (query.includes("=")) return [];
  const charset = charsetNamed(label);
  const words = query.split("+").filter((word) => word !== "");
  return words.map((word) => {
    const keyword = decodeQueryText(word, charset);
    if (keyword === undefined) throw new BadRequest(`A keyword is not valid ${charset.name}. ${CHARSET_ADVICE}`);
    return keyword;
  });
}
