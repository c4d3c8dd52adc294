import { type Charset, charsetNamed, decodeWindows1252 } from "../../text/charsets.js";
import { parseHeaderValue } from "../../text/header-value.js";
import { type Field, Undecodable, undecodableName } from "../field.js";
import { pastLimit, type ReadSettings } from "../limits.js";
import { decoded, Params } from "../params.js";
import type { FormPart, Upload } from "../upload.js";
import { decodeFilename, type PartHead } from "./part-head.js";
import { PartReader } from "./part-reader.js";
import { Spool, type Stored } from "./spool.js";
import { createUpload } from "./stored-upload.js";

/** A `multipart/form-data` body (RFC 7578), read whole or part by part. */
export class MultipartForm {
  readonly #reader: PartReader;
  readonly #settings: ReadSettings;
  readonly #spool: Spool;
  #charsetLabel: string | undefined;
  #textBytes = 0;

  constructor(
    source: AsyncIterable<Buffer>,
    contentType: string,
    settings: ReadSettings,
    atEnd?: (cleanUp: () => void) => void,
  ) {
    this.#reader = new PartReader(source, contentType, settings.limits);
    this.#settings = settings;
    this.#spool = new Spool(atEnd);
    this.#charsetLabel = parseHeaderValue(contentType).parameters.get("charset") || undefined;
  }

  async all(): Promise<Params> {
    const received: [PartHead, Buffer | Stored][] = [];
    const nextPiece = (): Promise<Buffer | undefined> => this.#reader.nextPiece();
    for (let head = await this.#reader.nextPart(); head; head = await this.#reader.nextPart()) {
      received.push([head, head.filename ? await this.#spool.store(nextPiece) : await this.#gather(head, nextPiece)]);
    }
    // Decoded last, because _charset_ may follow the fields that it describes.
    const charset = this.#charset();
    const fields: Field[] = [];
    for (const [head, content] of received) {
      const name = charset.decode(head.name);
      if (name === undefined) fields.push(undecodableName(head.name, charset));
      else if (Buffer.isBuffer(content)) fields.push([name, decodeField(head, content, charset)]);
      else fields.push([name, await this.#upload(head, content, charset)]);
    }
    return new Params(fields, this.#settings.limits);
  }

  async *parts(): AsyncGenerator<FormPart> {
    for (let head = await this.#reader.nextPart(); head; head = await this.#reader.nextPart()) {
      let isCurrent = true;
      const nextPiece = async (): Promise<Buffer | undefined> => {
        if (!isCurrent) throw new Error("A part can be read only before the next one is asked for.");
        return this.#reader.nextPiece();
      };
      // The parts after _charset_ depend on it, whether or not the script reads it.
      const known = isCharsetField(head) ? [await this.#gather(head, nextPiece)] : undefined;
      yield this.#part(head, known ? async () => known.pop() : nextPiece);
      isCurrent = false;
    }
  }

  #part(head: PartHead, nextPiece: () => Promise<Buffer | undefined>): FormPart {
    const charset = this.#charset();
    const name = charset.decode(head.name) ?? decodeWindows1252(head.name);
    let isRead = false;
    const claim = (): typeof nextPiece => {
      if (isRead) throw new Error("A part can be read only once.");
      isRead = true;
      return nextPiece;
    };
    const upload = async (): Promise<Upload> =>
      decoded<Upload>(name, await this.#upload(head, await this.#spool.store(claim()), charset));
    return {
      name,
      type: head.type,
      get filename(): string | undefined {
        return head.filename && decoded<string>(name, decodeFilename(head.filename, charset) ?? badFilename(charset));
      },
      upload,
      text: async (): Promise<string> =>
        head.filename
          ? (await upload()).text()
          : decoded<string>(name, decodeField(head, await this.#gather(head, claim()), charset)),
      async *stream(): AsyncGenerator<Uint8Array> {
        const next = claim();
        for (let piece = await next(); piece; piece = await next()) yield Buffer.from(piece);
      },
    };
  }

  #charset(): Charset {
    return charsetNamed(this.#charsetLabel ?? this.#settings.charset);
  }

  async #gather(head: PartHead, nextPiece: () => Promise<Buffer | undefined>): Promise<Buffer> {
    const { limits } = this.#settings;
    const pieces: Buffer[] = [];
    for (let piece = await nextPiece(); piece; piece = await nextPiece()) {
      this.#textBytes += piece.length;
      if (this.#textBytes > limits.body) throw pastLimit("body", limits);
      pieces.push(Buffer.from(piece));
    }
    const bytes = Buffer.concat(pieces);
    if (isCharsetField(head)) this.#charsetLabel ??= bytes.toString() || undefined;
    return bytes;
  }

  async #upload(head: PartHead, stored: Stored, charset: Charset): Promise<Upload | Undecodable> {
    const name = decodeFilename(head.filename ?? { bytes: head.name }, charset);
    if (name === undefined) return badFilename(charset);
    const { limits } = this.#settings;
    const details = { name, type: head.type, declaredCharset: head.charset, formCharset: charset.name };
    return createUpload(stored, { ...details, limits, spool: this.#spool });
  }
}

function isCharsetField(head: PartHead): boolean {
  return head.filename === undefined && head.name.toString() === "_charset_";
}

function decodeField(head: PartHead, content: Buffer, formCharset: Charset): string | Undecodable {
  const charset = head.charset ? charsetNamed(head.charset) : formCharset;
  return charset.decode(content) ?? new Undecodable(charset.name);
}

function badFilename(charset: Charset): Undecodable {
  return new Undecodable(charset.name, "The fault is in the file's name: rename it, or set the charset option.");
}
