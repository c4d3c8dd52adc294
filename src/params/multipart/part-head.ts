import { quote } from "../../status/quote.js";
import { parseContentType } from "../../text/content-type.js";
import { parseHeaderValue } from "../../text/header-value.js";
import type { PartHeaders } from "./engine.js";
import { type SentName, sentName } from "./part-names.js";
import { malformed } from "./splitter.js";
import type { TransferEncoding } from "./transfer-encoding.js";

/** What a part's headers say. */
export interface PartHead {
  name: SentName;
  filename: SentName | undefined;
  /** A file need not have a name (RFC 7578 §4.2), so a part with none, and a type that is not text's, is `either`. */
  kind: "text" | "file" | "either";
  type: string;
  charset: string | undefined;
  encoding: TransferEncoding | undefined;
}

/** A name with nothing to unescape or decode, as most are. */
const PLAIN_FIELD = /^form-data; name="([\w.[\]-]*)"$/;

/** The head of a part that has such a name and no other header. */
export function plainHead(headers: PartHeaders): PartHead | undefined {
  const dispositions = headers["content-disposition"];
  if (dispositions?.length !== 1 || headers["content-type"] || headers["content-transfer-encoding"]) return undefined;
  const name = PLAIN_FIELD.exec(dispositions[0] as string)?.[1];
  if (name === undefined) return undefined;
  return { name, filename: undefined, kind: "text", type: "text/plain", charset: undefined, encoding: undefined };
}

export function readPartHead(headers: PartHeaders, number: number): PartHead {
  const [disposition, repeated] = headers["content-disposition"] ?? [];
  if (disposition === undefined) throw malformed(`part ${number} has no Content-Disposition header`);
  const refuse = (fault: string): Error =>
    malformed(`in part ${number}, ${quote(Buffer.from(disposition, "latin1").toString())}, ${fault}`);
  if (repeated !== undefined) throw refuse("Content-Disposition is repeated");
  let name: SentName | undefined = PLAIN_FIELD.exec(disposition)?.[1];
  let filename: SentName | undefined;
  if (name === undefined) {
    const { parameters, fault } = parseHeaderValue(disposition);
    name = sentName(parameters, "name");
    filename = sentName(parameters, "filename");
    if (fault !== undefined || name === undefined) throw refuse(fault ?? "there is no name");
  }

  const label = headers["content-transfer-encoding"]?.[0]?.trim().toLowerCase();
  const encoding = label === "base64" || label === "quoted-printable" ? label : undefined;
  if (label && !encoding && !/^(?:binary|[78]-?bit|utf-?8)$/.test(label)) {
    throw refuse(`the transfer encoding ${quote(label)} is not supported`);
  }
  const declared = headers["content-type"]?.[0];
  const { value: type = "", parameters } = declared === undefined ? {} : parseContentType(declared);
  if (type === "multipart/mixed" && parameters?.has("boundary") && filename === undefined) {
    throw refuse("files are nested; send each as a part of its own");
  }
  const isText = type === "" || /^text\/|[/+](?:json|xml)$|urlencoded$/.test(type);
  return {
    name,
    filename,
    kind: filename !== undefined ? "file" : isText ? "text" : "either",
    type: type || (filename === undefined ? "text/plain" : "application/octet-stream"),
    charset: parameters?.get("charset") || undefined,
    encoding,
  };
}
