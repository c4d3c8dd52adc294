import { type Charset, decodeWindows1252, findCharset } from "../../text/charsets.js";

/** A field's or a file's name: text if it says what charset it is in, or else bytes in the form's. */
export type SentName = string | Buffer;

const ENCODED_WORD = /=\?([\w.:-]+)(?:\*[\w-]*)?\?([bq])\?([^? ]*)\?=/gi;
const ENCODED_WORDS = new RegExp(`${ENCODED_WORD.source}(?:[ \t]*${ENCODED_WORD.source})*`, "gi");

/** The `name` or `filename` of a Content-Disposition, in any of the spellings that clients use. */
export function sentName(parameters: Map<string, string>, key: "name" | "filename"): SentName | undefined {
  const extended = parameters.get(`${key}*`) ?? joinSections(parameters, key);
  // RFC 8187, which .NET sends beside a MIME-encoded plain name.
  const [, label, encoded] = /^([^']*)'[^']*'(.*)$/.exec(extended ?? "") ?? [];
  if (encoded !== undefined) {
    const bytes = unescaped(encoded, /%[\da-f]{2}/gi);
    return findCharset(label as string)?.decode(bytes) || bytes;
  }
  const plain = parameters.get(key) ?? extended;
  if (plain === undefined) return undefined;
  // Browsers escape these three and nothing else, not even "%".
  return decodeWords(plain) ?? unescaped(plain, /%(?:22|0D|0A)/g);
}

/** RFC 2231 §3, by which mail libraries divide a long name. */
function joinSections(parameters: Map<string, string>, key: string): string | undefined {
  let joined: string | undefined;
  for (let index = 0; ; index++) {
    const section = parameters.get(`${key}*${index}*`) ?? parameters.get(`${key}*${index}`);
    if (section === undefined) return joined;
    joined = (joined ?? "") + section;
  }
}

/** RFC 2047, as .NET writes any name that is not ASCII. A character may be divided between adjacent words. */
function decodeWords(text: string): string | undefined {
  if (!text.includes("=?") || /[^\t -~]/.test(text)) return undefined;
  const decoded = text.replace(ENCODED_WORDS, (run: string, label: string) => {
    const pieces = [...run.matchAll(ENCODED_WORD)].map(([, , encoding, content = ""]) =>
      encoding?.toLowerCase() === "b"
        ? Buffer.from(content, "base64")
        : unescaped(content.replaceAll("_", " "), /=[\da-f]{2}/gi),
    );
    return findCharset(label)?.decode(Buffer.concat(pieces)) || run;
  });
  return decoded === text ? undefined : decoded;
}

function unescaped(text: string, escapes: RegExp): Buffer {
  const byteOf = (match: string): string => String.fromCharCode(Number.parseInt(match.slice(1), 16));
  return Buffer.from(text.replace(escapes, byteOf), "latin1");
}

export function decodeName(name: SentName, formCharset: Charset): string | undefined {
  return typeof name === "string" ? name : formCharset.decode(name);
}

/** A name that is not valid in the form's charset gets its likeliest spelling. */
export function likeliestName(name: SentName, formCharset: Charset): string {
  return decodeName(name, formCharset) ?? decodeWindows1252(name as Buffer);
}

/** The file's own name, without the folders that old browsers send and attackers invent. */
export function decodeFilename(filename: SentName, formCharset: Charset): string {
  const path = likeliestName(filename, formCharset);
  const name = path.slice(Math.max(path.lastIndexOf("/"), path.lastIndexOf("\\")) + 1).replace(/[\0-\x1f\x7f]/g, "_");
  return name === "" || name === "." || name === ".." ? "unnamed" : name;
}
