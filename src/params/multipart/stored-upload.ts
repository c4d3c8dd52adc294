import { builtin } from "../../lazy/builtin.js";
import { forAuthor } from "../../status/advice.js";
import { quote } from "../../status/quote.js";
import { asBuffer } from "../../text/bytes.js";
import { decodeText } from "../../text/charsets.js";
import { type Limits, pastLimit } from "../limits.js";
import type { Upload } from "../upload.js";
import { save } from "./save.js";
import type { Spool, Stored } from "./spool.js";

export interface UploadDetails {
  name: string;
  type: string;
  declaredCharset: string | undefined;
  formCharset: string;
  limits: Readonly<Limits>;
  spool: Spool;
}

/** Prepares what needs waiting for, so that the `File` itself is made only if it is wanted. */
export async function prepareUpload(stored: Stored, details: UploadDetails): Promise<() => Upload> {
  const content = stored.bytes ?? (await builtin("node:fs").openAsBlob(stored.path));
  let upload: Upload | undefined;
  return () => {
    upload ??= new StoredUpload(content as Buffer<ArrayBuffer> | Blob, stored, details);
    return upload;
  };
}

class StoredUpload extends File implements Upload {
  readonly #stored: Stored;
  readonly #details: UploadDetails;
  #isSaved = false;

  constructor(content: Buffer<ArrayBuffer> | Blob, stored: Stored, details: UploadDetails) {
    super([content], details.name, { type: details.type });
    this.#stored = stored;
    this.#details = details;
    // Node 20 counts a Blob's size in 32 bits.
    Object.defineProperty(this, "size", { value: stored.size });
  }

  override async bytes(): Promise<Uint8Array<ArrayBuffer>> {
    const { bytes, path } = this.#stored;
    return bytes ? Buffer.from(bytes) : builtin("node:fs").promises.readFile(path);
  }

  override async text(charset?: string): Promise<string> {
    const { declaredCharset, formCharset, limits } = this.#details;
    if (this.size > limits.body) throw pastLimit("body", limits);
    return decodeText(
      asBuffer(await this.bytes()),
      declaredCharset ?? charset ?? formCharset,
      `The file ${quote(this.name)}`,
      `Save it as UTF-8 (in a spreadsheet, "CSV UTF-8"). ${forAuthor("Or give text() or the charset option its charset.")}`,
    );
  }

  override stream(): ReturnType<File["stream"]> {
    const { path } = this.#stored;
    if (path === undefined) return super.stream();
    // Node 20's own stream of a file-backed Blob reads ahead without bound.
    return builtin("node:stream/web").ReadableStream.from(builtin("node:fs").createReadStream(path));
  }

  async saveTo(path: string | URL, { overwrite = false }: { overwrite?: boolean } = {}): Promise<void> {
    const target = typeof path === "string" ? path : builtin("node:url").fileURLToPath(path);
    const mayLink = !this.#isSaved;
    this.#isSaved = true;
    await save(this.#stored, target, this.#details.spool, { overwrite, mayLink });
  }
}
