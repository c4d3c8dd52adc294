import { addVariable } from "../../env/from-http.js";
import { ProtocolError } from "../resident/protocol.js";

/** The FastCGI 1.0 wire format (§3.3, §3.4, §8), as functions of bytes alone. */

export const RecordType = {
  beginRequest: 1,
  abortRequest: 2,
  endRequest: 3,
  params: 4,
  stdin: 5,
  stdout: 6,
  stderr: 7,
  getValues: 9,
  getValuesResult: 10,
  unknownType: 11,
} as const;

export const EndStatus = { complete: 0, overloaded: 2, unknownRole: 3 } as const;

const HEADER_BYTES = 8;
const MAX_CONTENT_BYTES = 65_528;

export interface FastCgiRecord {
  type: number;
  id: number;
  content: Buffer;
}

/** Reassembles records, however the bytes were split or joined. */
export class RecordReader {
  #pieces: Buffer[] = [];
  #size = 0;
  #needed = HEADER_BYTES;

  push(chunk: Buffer): FastCgiRecord[] {
    this.#pieces.push(chunk);
    this.#size += chunk.length;
    if (this.#size < this.#needed) return [];
    const bytes = this.#pieces.length === 1 ? chunk : Buffer.concat(this.#pieces);
    const records: FastCgiRecord[] = [];
    let at = 0;
    for (;;) {
      this.#needed = HEADER_BYTES;
      if (bytes.length - at < HEADER_BYTES) break;
      if (bytes[at] !== 1) throw new ProtocolError("it is not FastCGI version 1");
      const length = bytes.readUInt16BE(at + 4);
      this.#needed += length + (bytes[at + 6] as number);
      if (bytes.length - at < this.#needed) break;
      const content = bytes.subarray(at + HEADER_BYTES, at + HEADER_BYTES + length);
      records.push({ type: bytes[at + 1] as number, id: bytes.readUInt16BE(at + 2), content });
      at += this.#needed;
    }
    this.#size = bytes.length - at;
    this.#pieces = this.#size === 0 ? [] : [bytes.subarray(at)];
    return records;
  }
}

/** §3.3 advises it, and cgi-fcgi damages output whose record header straddles two of its reads. */
function paddingFor(length: number): number {
  return -length & 7;
}

function writeHeader(target: Buffer, at: number, type: number, id: number, length: number): number {
  target.writeUInt32BE(((0x0100 | type) << 16) | id, at);
  return target.writeUInt32BE(length * 0x1_0000 + paddingFor(length) * 0x100, at + 4);
}

/** As many records as the content needs, followed by `spareBytes` for the caller to fill. */
function encodeStream(type: number, id: number, content: Uint8Array, spareBytes: number): Buffer {
  const count = Math.ceil(content.length / MAX_CONTENT_BYTES);
  // A full record is a multiple of 8 already.
  const padding = paddingFor(content.length);
  const bytes = Buffer.allocUnsafe(content.length + count * HEADER_BYTES + padding + spareBytes);
  let at = 0;
  for (let from = 0; from < content.length; from += MAX_CONTENT_BYTES) {
    const piece = count === 1 ? content : content.subarray(from, from + MAX_CONTENT_BYTES);
    at = writeHeader(bytes, at, type, id, piece.length);
    bytes.set(piece, at);
    at += piece.length;
  }
  for (let index = 0; index < padding; index++) bytes[at + index] = 0;
  return bytes;
}

/** Empty content gives one empty record, which ends a stream. */
export function encodeRecords(type: number, id: number, content: Uint8Array): Buffer {
  const bytes = encodeStream(type, id, content, content.length === 0 ? HEADER_BYTES : 0);
  if (content.length === 0) writeHeader(bytes, 0, type, id, 0);
  return bytes;
}

export function encodeRefusal(id: number, status: number): Buffer {
  return encodeRecords(RecordType.endRequest, id, Uint8Array.of(0, 0, 0, 0, status, 0, 0, 0));
}

/** The last output, the end of the output stream, and END_REQUEST, to go out in one write. */
export function encodeEnding(id: number, output: Uint8Array, appStatus: number): Buffer {
  const bytes = encodeStream(RecordType.stdout, id, output, 3 * HEADER_BYTES);
  let at = writeHeader(bytes, bytes.length - 3 * HEADER_BYTES, RecordType.stdout, id, 0);
  at = writeHeader(bytes, at, RecordType.endRequest, id, HEADER_BYTES);
  bytes.writeUInt32BE(EndStatus.complete << 24, bytes.writeUInt32BE(appStatus, at));
  return bytes;
}

/** A server sends its own variables first, and always in one order. A name that is reused need not be hashed again. */
const usualNames: string[] = [];
const MAX_USUAL_NAMES = 64;
const HIGH_BYTE = /[^\0-\x7f]/g;

export function decodePairs(bytes: Buffer, encoding: "utf8" | "latin1" = "utf8"): Map<string, string> {
  const pairs = new Map<string, string>();
  // Slicing one string is far quicker than decoding each value.
  const text = bytes.toString("latin1");
  let at = 0;
  // A long value's length has such a byte, so most requests from a browser have a few.
  let nextHighByte = -1;
  const readLength = (): number => {
    const first = bytes[at] ?? 0x80;
    at += first < 0x80 ? 1 : 4;
    if (at > bytes.length) throw new ProtocolError("a parameter is cut short");
    return first < 0x80 ? first : bytes.readUInt32BE(at - 4) & 0x7fff_ffff;
  };
  const readText = (length: number): string => {
    const start = at;
    at += length;
    if (at > bytes.length) throw new ProtocolError("a parameter is cut short");
    if (nextHighByte < start) {
      HIGH_BYTE.lastIndex = start;
      nextHighByte = HIGH_BYTE.test(text) ? HIGH_BYTE.lastIndex - 1 : bytes.length;
    }
    return nextHighByte < at ? bytes.toString(encoding, start, at) : text.slice(start, at);
  };
  for (let index = 0; at < bytes.length; index++) {
    const nameLength = readLength();
    const valueLength = readLength();
    let name = usualNames[index];
    if (name?.length === nameLength && text.startsWith(name, at)) at += nameLength;
    else {
      name = readText(nameLength);
      // A key is a copy, where a slice would keep all of this request's variables alive.
      if (index === usualNames.length && index < MAX_USUAL_NAMES && /^\w{1,64}$/.test(name))
        usualNames.push(...Object.keys({ [name]: 0 }));
    }
    addVariable(pairs, name, readText(valueLength));
  }
  return pairs;
}

export function encodePairs(pairs: Iterable<readonly [string, string]>): Buffer {
  const lengthOf = ({ length }: Buffer): Uint8Array =>
    length < 0x80 ? Uint8Array.of(length) : Uint8Array.of((length >>> 24) | 0x80, length >>> 16, length >>> 8, length);
  return Buffer.concat(
    [...pairs].flatMap((pair) => {
      const texts = pair.map((text) => Buffer.from(text));
      return [...texts.map(lengthOf), ...texts];
    }),
  );
}
