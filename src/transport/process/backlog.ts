import { builtin } from "../../lazy/builtin.js";

const READ_BYTES = 65_536;

/** Input that had to be taken off the wire before the script asked for it. Its file has no name, so it cannot leak. */
export class Backlog {
  #descriptor: number | undefined;
  #written = 0;
  #read = 0;

  get size(): number {
    return this.#written - this.#read;
  }

  push(chunk: Buffer): void {
    const fs = builtin("node:fs");
    if (this.#descriptor === undefined) {
      const path = `${builtin("node:os").tmpdir()}/typed-cgi-${builtin("node:crypto").randomUUID()}`;
      this.#descriptor = fs.openSync(path, "wx+", 0o600);
      fs.unlinkSync(path);
    }
    fs.writeFileSync(this.#descriptor, chunk);
    this.#written += chunk.length;
  }

  shift(): Buffer | undefined {
    if (this.#descriptor === undefined || this.size === 0) return undefined;
    const chunk = Buffer.allocUnsafe(Math.min(READ_BYTES, this.size));
    const count = builtin("node:fs").readSync(this.#descriptor, chunk, 0, chunk.length, this.#read);
    this.#read += count;
    return chunk.subarray(0, count);
  }

  close(): void {
    if (this.#descriptor !== undefined) builtin("node:fs").closeSync(this.#descriptor);
    this.#descriptor = undefined;
    this.#read = this.#written;
  }
}
