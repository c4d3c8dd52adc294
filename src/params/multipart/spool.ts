import { builtin } from "../../lazy/builtin.js";
import { InsufficientStorage } from "../../status/server-errors.js";

/** A received file: in memory, or in a temporary file. */
export type Stored = { size: number } & ({ bytes: Buffer; path?: undefined } | { path: string; bytes?: undefined });

const MEMORY_BYTES = 1_048_576;

/** Holds the files of one request: the first mebibyte in memory, and the rest in a private temporary folder. */
export class Spool {
  readonly #atEnd: ((cleanUp: () => void) => void) | undefined;
  readonly #temporaryPaths: Set<string> = new Set();
  #memoryLeft: number;
  #folder: string | undefined;
  #fileCount = 0;
  #isRemoved = false;

  /** With no `atEnd`, nothing would remove temporary files, so everything stays in memory. */
  constructor(atEnd: ((cleanUp: () => void) => void) | undefined) {
    this.#atEnd = atEnd;
    this.#memoryLeft = atEnd ? MEMORY_BYTES : Infinity;
  }

  async store(nextPiece: () => Promise<Buffer | undefined>): Promise<Stored> {
    const { closeSync, openSync, writeFileSync } = builtin("node:fs");
    const held: Buffer[] = [];
    let size = 0;
    let file: { path: string; descriptor: number } | undefined;
    try {
      for (let piece = await nextPiece(); piece; piece = await nextPiece()) {
        size += piece.length;
        if (size <= this.#memoryLeft) {
          held.push(Buffer.from(piece));
          continue;
        }
        if (file === undefined) {
          const path = this.#newPath();
          file = { path, descriptor: openSync(path, "wx", 0o600) };
        }
        // A write to the page cache is quicker than the trip to a worker thread.
        for (const bytes of [...held.splice(0), piece]) writeFileSync(file.descriptor, bytes);
      }
    } catch (error) {
      throw explainFullDisk(error);
    } finally {
      if (file) closeSync(file.descriptor);
    }
    if (file) return { size, path: file.path };
    this.#memoryLeft -= size;
    return { size, bytes: Buffer.concat(held) };
  }

  /** Has a path removed when the request ends, however it ends. */
  track(path: string): void {
    if (this.#isRemoved) throw new Error("The request has ended, and its uploads with it.");
    if (this.#temporaryPaths.size === 0) this.#atEnd?.(() => this.#remove());
    this.#temporaryPaths.add(path);
  }

  #newPath(): string {
    if (this.#folder === undefined) {
      this.#folder = builtin("node:fs").mkdtempSync(`${builtin("node:os").tmpdir()}/typed-cgi-`);
      this.track(this.#folder);
    }
    return `${this.#folder}/${this.#fileCount++}`;
  }

  #remove(): void {
    this.#isRemoved = true;
    for (const path of this.#temporaryPaths) builtin("node:fs").rmSync(path, { recursive: true, force: true });
  }
}

export function explainFullDisk(error: unknown): unknown {
  const { code, errno } = error as NodeJS.ErrnoException;
  // Node 20 has no name for EDQUOT.
  const isFull = code === "ENOSPC" || code === "EFBIG" || errno === -builtin("node:os").constants.errno.EDQUOT;
  return isFull ? new InsufficientStorage("There is no room on the disk for an upload.", { cause: error }) : error;
}
