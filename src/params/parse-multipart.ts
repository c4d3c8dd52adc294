import { asBuffer } from "../text/bytes.js";
import { type Limits, pastLimit, withDefaultLimits } from "./limits.js";
import type { Params } from "./params.js";

/**
 * Parses a `multipart/form-data` body outside a request. Files are held in memory, up to `limits.upload`.
 *
 * As in a request, lines may end in CRLF or in LF, but not both. Parts in base64 or quoted-printable are decoded, and so
 * are names written as `=?utf-8?B?...?=` or `filename*=`. A filename that is not valid in the form's charset is read as
 * windows-1252. Java's and Python's names for charsets are understood. A schema may read a JSON part as an object or
 * array, as a string, or as a file.
 *
 * @example
 * const form = await parseMultipart(bytes, "multipart/form-data; boundary=x");
 */
export async function parseMultipart(
  source: Uint8Array | Iterable<Uint8Array> | AsyncIterable<Uint8Array>,
  contentType: string,
  options: { limits?: Partial<Limits>; charset?: string } = {},
): Promise<Params> {
  const limits = withDefaultLimits(options.limits);
  async function* bounded(): AsyncGenerator<Buffer> {
    let size = 0;
    for await (const chunk of source instanceof Uint8Array ? [source] : source) {
      size += chunk.length;
      if (size > limits.upload) throw pastLimit("upload", limits);
      yield asBuffer(chunk);
    }
  }
  const { MultipartForm } = await import("./multipart/form.js");
  return new MultipartForm(bounded(), contentType, { limits, charset: options.charset ?? "utf-8" }).all();
}
