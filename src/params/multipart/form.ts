import { builtin } from "../../lazy/builtin.js";
import { byteOrderMark, type Charset, charsetNamed, findCharset, UTF_8 } from "../../text/charsets.js";
import { isJsonType, parseContentType } from "../../text/content-type.js";
import { arrivedBefore, type Field, OpenPart, Undecodable, undecodableName, unusedInputs } from "../field.js";
import { pastLimit, type ReadSettings } from "../limits.js";
import { decoded, Params } from "../params.js";
import type { FormPart, Upload } from "../upload.js";
import type { PartHead } from "./part-head.js";
import { decodeFilename, decodeName, likeliestName } from "./part-names.js";
import { PartReader } from "./part-reader.js";
import { Spool, type Stored } from "./spool.js";
import { prepareUpload } from "./stored-upload.js";

/** A short field with nothing but a name, one byte in each character. Thousands of Buffers would be slow to collect. */
type PlainField = [name: string, content: string];
type Received = PlainField | [head: PartHead, content: Buffer | Stored];

const MAX_PLAIN_BYTES = 4096;

/** A `multipart/form-data` body (RFC 7578), read whole or part by part. */
export class MultipartForm {
  readonly #reader: PartReader;
  readonly #settings: ReadSettings;
  readonly #spool: Spool;
  #charsetLabel: string | undefined;
  #textBytes = 0;
  #lastFile: PartHead | undefined;

  constructor(
    source: AsyncIterable<Buffer>,
    contentType: string,
    settings: ReadSettings,
    atEnd?: (cleanUp: () => void) => void,
  ) {
    this.#reader = new PartReader(source, contentType, settings.limits);
    this.#settings = settings;
    this.#spool = new Spool(atEnd);
    this.#charsetLabel = parseContentType(contentType).parameters.get("charset") || undefined;
  }

  async all(): Promise<Params> {
    const received: Received[] = [];
    try {
      await this.#receive(received);
    } catch (error) {
      if (error instanceof Error) {
        arrivedBefore.set(error, async () => ({
          fields: await this.#decode(received),
          cutAt: likeliestName(this.#lastFile?.name ?? "", this.#charset()),
        }));
      }
      throw error;
    }
    return new Params(await this.#decode(received), this.#settings.limits);
  }

  async #receive(received: Received[]): Promise<void> {
    const reader = this.#reader;
    const nextPiece = (): Promise<Buffer | undefined> => reader.nextPiece();
    for (let head = await reader.nextPart(); head; head = reader.takeTextPart() ?? (await reader.nextPart())) {
      if (head.kind !== "text") this.#lastFile = head;
      const whole = head.kind === "text" ? reader.takeWhole() : undefined;
      if (whole) received.push(this.#keep(head, whole));
      else
        received.push([
          head,
          await (head.kind === "text" ? this.#gather(head, nextPiece) : this.#spool.store(nextPiece)),
        ]);
    }
  }

  /** Done last, because _charset_ may follow the fields that it describes. */
  async #decode(received: Received[]): Promise<Field[]> {
    const charset = this.#charset();
    const fields: Field[] = [];
    for (const item of received) {
      if (isPlainField(item)) {
        const isDecoded = charset === UTF_8 && !/[^\0-\x7f]/.test(item[1]);
        fields.push(isDecoded ? item : [item[0], decodeField({}, Buffer.from(item[1], "latin1"), charset)]);
        continue;
      }
      const [head, content] = item;
      const name = decodeName(head.name, charset);
      if (name === undefined) fields.push(undecodableName(head.name as Buffer, charset));
      else if (!Buffer.isBuffer(content)) fields.push(await this.#field(name, head, content, charset));
      else if (!isJsonType(head.type)) fields.push([name, decodeField(head, content, charset)]);
      else fields.push(await this.#field(name, head, { size: content.length, bytes: content }, charset));
    }
    const unused = new Map<number, string[]>(this.#reader.unused.map(([, index]) => [index, []]));
    for (const [name, index] of this.#reader.unused) unused.get(index)?.push(likeliestName(name, charset));
    unusedInputs.set(fields, unused);
    return fields;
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
    const name = likeliestName(head.name, charset);
    let isRead = false;
    const claim = (): typeof nextPiece => {
      if (isRead) throw new Error("A part can be read only once.");
      isRead = true;
      return nextPiece;
    };
    const upload = async (): Promise<Upload> => (await this.#upload(head, await this.#spool.store(claim()), charset))();
    return {
      name,
      type: head.type,
      filename: head.kind === "text" ? undefined : decodeFilename(head.filename ?? "", charset),
      upload,
      text: async (): Promise<string> =>
        head.kind === "text"
          ? decoded<string>(name, decodeField(head, await this.#gather(head, claim()), charset))
          : (await upload()).text(),
      async *stream(): AsyncGenerator<Uint8Array> {
        const next = claim();
        for (let piece = await next(); piece; piece = await next()) yield Buffer.from(piece);
      },
    };
  }

  #charset(): Charset {
    return charsetNamed(this.#charsetLabel ?? this.#settings.charset);
  }

  #countText(size: number): void {
    const { limits } = this.#settings;
    if (this.#textBytes + size > limits.body) throw pastLimit("body", limits);
    this.#textBytes += size;
  }

  /** A copy of a text field's content. */
  #keep(head: PartHead, whole: Buffer): Received {
    this.#countText(whole.length);
    this.#noteCharset(head, whole);
    const { name, type, charset } = head;
    const isPlain = typeof name === "string" && type === "text/plain" && !charset && whole.length <= MAX_PLAIN_BYTES;
    return isPlain ? [name, whole.toString("latin1")] : [head, Buffer.from(whole)];
  }

  async #gather(head: PartHead, nextPiece: () => Promise<Buffer | undefined>): Promise<Buffer> {
    const pieces: Buffer[] = [];
    for (let piece = await nextPiece(); piece; piece = await nextPiece()) {
      this.#countText(piece.length);
      pieces.push(Buffer.from(piece));
    }
    const bytes = Buffer.concat(pieces);
    this.#noteCharset(head, bytes);
    return bytes;
  }

  #noteCharset(head: PartHead, content: Buffer): void {
    if (isCharsetField(head)) this.#charsetLabel ??= content.toString() || undefined;
  }

  async #field(name: string, head: PartHead, stored: Stored, formCharset: Charset): Promise<Field> {
    const upload = await this.#upload(head, stored, formCharset);
    const isJson = isJsonType(head.type);
    if (head.kind === "file" && !isJson) return [name, upload()];
    let text: string | Undecodable | undefined;
    const readText = (): string | Undecodable => {
      if (text !== undefined) return text;
      if (head.kind !== "text") this.#countText(stored.size);
      const bytes = stored.bytes ?? builtin("node:fs").readFileSync(stored.path);
      const [label = head.charset, skip = 0] = (head.kind === "file" && byteOrderMark(bytes)) || [];
      const charset = label === undefined ? formCharset : findCharset(label);
      text = charset?.decode(bytes.subarray(skip)) ?? new Undecodable(charset?.name ?? "text");
      return text;
    };
    return [name, head.kind === "text" ? readText() : upload(), new OpenPart(head.kind, isJson, readText, upload)];
  }

  #upload(head: PartHead, stored: Stored, charset: Charset): Promise<() => Upload> {
    const name = decodeFilename(head.filename ?? (head.kind === "text" ? head.name : ""), charset);
    const { limits } = this.#settings;
    const details = { name, type: head.type, declaredCharset: head.charset, formCharset: charset.name };
    return prepareUpload(stored, { ...details, limits, spool: this.#spool });
  }
}

function isPlainField(item: Received): item is PlainField {
  return typeof item[0] === "string";
}

function isCharsetField(head: PartHead): boolean {
  return head.kind === "text" && head.name.toString() === "_charset_";
}

function decodeField(head: Partial<PartHead>, content: Buffer, formCharset: Charset): string | Undecodable {
  const declared = head.charset ? charsetNamed(head.charset) : formCharset;
  // Java's "UTF-16" is big-endian, and says so only by its mark.
  const mark = declared.name.startsWith("utf-16") ? byteOrderMark(content) : undefined;
  const charset = mark ? charsetNamed(mark[0]) : declared;
  return charset.decode(mark ? content.subarray(mark[1]) : content) ?? new Undecodable(charset.name);
}
