/**
 * A file from a form. It is a standard `File`, so `z.file()` and `FormData` accept it. Its content lasts until the
 * response has been sent.
 *
 * @example
 * await form.file("photo")?.saveTo(`/var/photos/${id}.jpg`);
 */
export interface Upload extends File {
  /** The name that the client gave, without any folder. It is the client's text: choose your own name to store it. */
  readonly name: string;
  /** The media type that the client claimed, without parameters. */
  readonly type: string;
  readonly size: number;
  /** The whole content, in memory. */
  bytes(): Promise<Uint8Array<ArrayBuffer>>;
  /** The content as text: by its byte-order mark, its declared charset, `charset`, or the form's charset. */
  text(charset?: string): Promise<string>;
  /** Writes the file whole or not at all. Fails with `EEXIST` if the path is taken, unless `overwrite` is set. */
  saveTo(path: string | URL, options?: { overwrite?: boolean }): Promise<void>;
}

/** One part of a multipart form, as it arrives. Read it in one way, before asking for the next; or skip it. */
export interface FormPart {
  /** The field's name. */
  readonly name: string;
  /** The file's name without any folder, or `undefined` for a text field. */
  readonly filename: string | undefined;
  /** The media type that the client claimed, without parameters. */
  readonly type: string;
  text(): Promise<string>;
  stream(): AsyncIterable<Uint8Array>;
  /** Receives the whole part as an `Upload`. */
  upload(): Promise<Upload>;
}
