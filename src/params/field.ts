import { CHARSET_ADVICE, type Charset, decodeWindows1252 } from "../text/charsets.js";
import type { Upload } from "./upload.js";

/** Stands in for a field that is not valid in its charset, so that it is refused only if it is read. */
export class Undecodable {
  readonly message: string;

  constructor(charset: string, advice: string = CHARSET_ADVICE) {
    this.message = `Not valid ${charset}. ${advice}`;
  }
}

export type FieldValue = string | Undecodable | Upload;
export type Field = readonly [name: string, value: FieldValue];

export function isUpload(value: FieldValue): value is Upload {
  return typeof value !== "string" && !(value instanceof Undecodable);
}

/**
 * A field whose name does not decode is filed under its likeliest spelling, so that a script which asks for it gets
 * the refusal instead of "unset".
 */
export function undecodableName(name: Buffer, charset: Charset): Field {
  return [decodeWindows1252(name), new Undecodable(charset.name)];
}
