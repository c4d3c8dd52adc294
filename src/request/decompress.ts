import type { Transform } from "node:stream";
import { builtin } from "../lazy/builtin.js";
import { BadRequest } from "../status/client-errors.js";

/** Undoes codings, which are listed in the order in which they were applied. */
export function decompress(source: AsyncGenerator<Buffer>, codings: readonly string[]): AsyncGenerator<Buffer> {
  return codings.reduceRight(decode, source);
}

async function* decode(source: AsyncGenerator<Buffer>, coding: string): AsyncGenerator<Buffer> {
  const first = await source.next();
  if (first.done) return;
  const decoder = decoderFor(coding, first.value[0] as number);
  decoder.write(first.value);
  builtin("node:stream").pipeline(source, decoder, () => {});
  try {
    yield* decoder;
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (typeof code !== "string" || !/^(?:Z_|ERR__ERROR_|ERR_BROTLI)/.test(code)) throw error;
    throw new BadRequest(`The body is not valid ${coding} data: ${(error as Error).message}.`);
  }
}

function decoderFor(coding: string, firstByte: number): Transform {
  const zlib = builtin("node:zlib");
  if (coding === "br") return zlib.createBrotliDecompress();
  if (coding !== "deflate") return zlib.createGunzip();
  // Some clients leave the zlib wrapper off (RFC 9110 §8.4.1.2). Its first byte names method 8.
  return (firstByte & 0x0f) === 8 ? zlib.createInflate() : zlib.createInflateRaw();
}
