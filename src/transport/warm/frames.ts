/**
 * What the relay (build/runtime/relay.pl) and the resident copy say to each other. Both come from one built file.
 *
 * The copy sends its process id as a greeting, which tells the relay where to find its key. The relay then sends
 * pieces, each after its 32-bit length: that key; the variables, joined by NULs; the body; and an empty piece for its
 * end. The copy's frames have a letter before the length.
 */

/**
 * `input` holds how many bytes of standard input to read, and `exit` the relay's exit code, both in digits. `cold` comes
 * first or not at all, and gives the request back untouched.
 */
const LETTERS = { input: "i", output: "o", log: "l", exit: "x", cold: "c" } as const;
const LENGTH_BYTES = 4;

export function greeting(): Buffer {
  const bytes = Buffer.allocUnsafe(LENGTH_BYTES);
  bytes.writeUInt32BE(process.pid);
  return bytes;
}

export function frame(kind: keyof typeof LETTERS, content: Uint8Array): Buffer {
  const bytes = Buffer.allocUnsafe(1 + LENGTH_BYTES + content.length);
  bytes.write(LETTERS[kind], "latin1");
  bytes.set(content, bytes.writeUInt32BE(content.length, 1));
  return bytes;
}

/** Reassembles the relay's pieces, however the bytes were split or joined. */
export class PieceReader {
  #rest: Buffer = Buffer.alloc(0);

  push(chunk: Buffer): Buffer[] {
    let bytes = this.#rest.length === 0 ? chunk : Buffer.concat([this.#rest, chunk]);
    const pieces: Buffer[] = [];
    while (bytes.length >= LENGTH_BYTES) {
      const end = LENGTH_BYTES + bytes.readUInt32BE(0);
      if (end > bytes.length) break;
      pieces.push(bytes.subarray(LENGTH_BYTES, end));
      bytes = bytes.subarray(end);
    }
    this.#rest = bytes;
    return pieces;
  }
}

export function decodeVariables(piece: Buffer, encoding: BufferEncoding = "utf8"): Map<string, string> {
  const items = piece.toString(encoding).split("\0");
  const variables = new Map<string, string>();
  for (let at = 0; at + 1 < items.length; at += 2) variables.set(items[at] as string, items[at + 1] as string);
  return variables;
}
