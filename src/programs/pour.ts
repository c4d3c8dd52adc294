import type { Writable } from "node:stream";

export type Chunks = AsyncIterable<Uint8Array | string> | Iterable<Uint8Array | string>;

/**
 * Writes a body at the reader's pace, and stops if the reader goes. If the body itself fails, this rejects
 * and leaves `sink` open, since an end would tell the reader that it has the whole.
 */
export async function pour(chunks: Chunks, sink: Writable): Promise<void> {
  let onRoom: (() => void) | undefined;
  sink.on("drain", () => onRoom?.()).on("close", () => onRoom?.());
  for await (const chunk of chunks) {
    if (sink.destroyed) return;
    if (sink.write(chunk)) continue;
    await new Promise<void>((resolve) => {
      onRoom = resolve;
    });
  }
  sink.end();
}
