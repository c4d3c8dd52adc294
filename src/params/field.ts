import { CHARSET_ADVICE, type Charset, decodeWindows1252 } from "../text/charsets.js";
import type { Upload } from "./upload.js";

/** Stands in for a field that is not valid in its charset, so that it is refused only if it is read. */
export class Undecodable {
  readonly message: string;

  constructor(charset: string, advice: string = CHARSET_ADVICE) {
    this.message = `Not valid ${charset}. ${advice}`;
  }
}

/** A part of a multipart form that can be read in more than one way, so that its reader decides. */
export class OpenPart {
  constructor(
    /** What `get` and `file` find it as. A schema may read it as either. */
    readonly kind: "text" | "file" | "either",
    readonly isJson: boolean,
    /** Throws a 413 if that is more text than the limits allow. */
    readonly text: () => string | Undecodable,
    readonly upload: () => Upload,
  ) {}
}

export type FieldValue = string | Undecodable | Upload;
/** A value that has other readings comes with the `part` that gives them. */
export type Field = readonly [name: string, value: FieldValue, part?: OpenPart];
export type SentValue = FieldValue | OpenPart;

export function isUpload(value: FieldValue): value is Upload {
  return typeof value !== "string" && !(value instanceof Undecodable);
}

/** The names of a form's unused file inputs, which are not among its fields, by the index of the next field. */
export const unusedInputs: WeakMap<readonly Field[], Map<number, string[]>> = new WeakMap();

/** The beginning of a multipart form. */
export interface CutForm {
  fields: readonly Field[];
  /** The name of the last file that had begun, or `""`. */
  cutAt: string;
}

/** For an error that ended a multipart form, what had arrived. */
export const arrivedBefore: WeakMap<Error, () => Promise<CutForm>> = new WeakMap();

export function isText(value: SentValue): boolean {
  return value instanceof OpenPart ? value.kind !== "file" : !isUpload(value);
}

export function isFile(value: SentValue): boolean {
  return value instanceof OpenPart ? value.kind !== "text" : isUpload(value);
}

/** The value as text if it can be that, or else as it is. */
export function asText(value: SentValue): FieldValue {
  return value instanceof OpenPart ? value.text() : value;
}

/** The value as a file if it can be that, or else as it is. */
export function asFile(value: SentValue): FieldValue {
  return value instanceof OpenPart ? value.upload() : value;
}

/**
 * A field whose name does not decode is filed under its likeliest spelling, so that a script which asks for it gets
 * the refusal instead of "unset".
 */
export function undecodableName(name: Buffer, charset: Charset): Field {
  return [decodeWindows1252(name), new Undecodable(charset.name)];
}
