import { quote } from "../../status/quote.js";
import { type Charset, charsetNamed } from "../../text/charsets.js";
import { parseHeaderValue } from "../../text/header-value.js";
import { malformed, type PartHeaders } from "./splitter.js";

/** What a part's headers say. The names stay bytes until the form's charset is known. */
export interface PartHead {
  name: Buffer;
  /** `undefined` for a text field. */
  filename: { bytes: Buffer; charset?: string } | undefined;
  type: string;
  charset: string | undefined;
}

export function readPartHead(headers: PartHeaders, number: number): PartHead {
  const [disposition, repeated] = headers["content-disposition"] ?? [];
  if (disposition === undefined) throw malformed(`part ${number} has no Content-Disposition header`);
  const refuse = (fault: string): Error =>
    malformed(`in part ${number}, ${quote(Buffer.from(disposition, "latin1").toString())}, ${fault}`);
  const { parameters, fault } = parseHeaderValue(disposition);
  const name = parameters.get("name");
  if (repeated !== undefined) throw refuse("Content-Disposition is repeated");
  if (fault !== undefined || name === undefined) throw refuse(fault ?? "there is no name");

  const encoding = headers["content-transfer-encoding"]?.[0]?.trim() ?? "binary";
  if (!/^(?:binary|[78]bit)$/i.test(encoding))
    throw refuse(`the transfer encoding ${quote(encoding)} is not supported`);
  const contentType = parseHeaderValue(headers["content-type"]?.[0] ?? "");
  if (contentType.value === "multipart/mixed" && !parameters.has("filename")) {
    throw refuse("files are nested; send each as a part of its own");
  }
  // A file need not have a name (RFC 7578 §4.2), and then only its type tells it from text.
  const isText = /^$|^text\/|[/+](?:json|xml)$|urlencoded$/.test(contentType.value);
  const filename = filenameOf(parameters) ?? (isText ? undefined : { bytes: Buffer.alloc(0) });
  return {
    name: unescapeName(name),
    filename,
    type: contentType.value || (filename ? "application/octet-stream" : "text/plain"),
    charset: contentType.parameters.get("charset") || undefined,
  };
}

function filenameOf(parameters: Map<string, string>): PartHead["filename"] {
  // RFC 8187, which .NET sends beside a MIME-encoded plain name.
  const [, charset, encoded] = /^([^']+)'[^']*'(.*)$/.exec(parameters.get("filename*") ?? "") ?? [];
  if (encoded !== undefined) return { bytes: unescapeMatches(encoded, /%[\da-f]{2}/gi), charset };
  const plain = parameters.get("filename") ?? parameters.get("filename*");
  return plain === undefined ? undefined : { bytes: unescapeName(plain) };
}

/** Browsers escape these three and nothing else, not even "%". */
function unescapeName(name: string): Buffer {
  return unescapeMatches(name, /%(?:22|0D|0A)/g);
}

function unescapeMatches(text: string, escapes: RegExp): Buffer {
  const byteOf = (match: string): string => String.fromCharCode(Number.parseInt(match.slice(1), 16));
  return Buffer.from(text.replace(escapes, byteOf), "latin1");
}

/** The file's own name, without the folders that old browsers send and attackers invent. */
export function decodeFilename(filename: NonNullable<PartHead["filename"]>, formCharset: Charset): string | undefined {
  const path = (filename.charset ? charsetNamed(filename.charset) : formCharset).decode(filename.bytes);
  if (path === undefined) return undefined;
  const name = path.slice(Math.max(path.lastIndexOf("/"), path.lastIndexOf("\\")) + 1).replace(/[\0-\x1f\x7f]/g, "_");
  return name === "" || name === "." || name === ".." ? "unnamed" : name;
}
