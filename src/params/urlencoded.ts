import { asBuffer } from "../text/bytes.js";
import { byteOrderMark, type Charset, charsetNamed, decodeText, UTF_8 } from "../text/charsets.js";
import { type Field, Undecodable, undecodableName } from "./field.js";
import { DEFAULT_LIMITS, type Limits, pastLimit, type ReadSettings } from "./limits.js";
import { Params } from "./params.js";

type Pair = [name: string, value: string];

/**
 * Parses `application/x-www-form-urlencoded` exactly as the WHATWG URL Standard does: always UTF-8, with U+FFFD for
 * invalid bytes, and no limits.
 *
 * @example
 * parseUrlEncoded("a=1&b=").get("b"); // ""
 */
export function parseUrlEncoded(input: string | Uint8Array): Params {
  const bytes = asBuffer(input);
  const pairs = splitPairs(bytes.toString("latin1"), { ...DEFAULT_LIMITS, fields: Infinity });
  return new Params(pairs.map(([name, value]) => [unescapeBytes(name).toString(), unescapeBytes(value).toString()]));
}

/** @internal The fields of a body. */
export function formFields(bytes: Buffer, declared: string | undefined, settings: ReadSettings): Field[] {
  // A file that is posted as it is may start with the mark that its editor added.
  const isMarked = byteOrderMark(bytes) !== undefined;
  const content = isMarked ? Buffer.from(decodeText(bytes, "utf-8", "The body")) : bytes;
  const pairs = splitPairs(content.toString("latin1"), settings.limits);
  const charset = charsetNamed((isMarked ? "utf-8" : declared) ?? charsetField(pairs) ?? settings.charset);
  return pairs.map((pair) => decodePair(pair, charset, decodeBytes));
}

/** @internal The fields of QUERY_STRING. */
export function queryFields(query: string, settings: ReadSettings): Field[] {
  const pairs = splitPairs(query, settings.limits);
  const charset = charsetNamed(charsetField(pairs) ?? settings.charset);
  return pairs.map((pair) => decodePair(pair, charset, decodeQueryText));
}

function splitPairs(text: string, limits: Readonly<Limits>): Pair[] {
  const pairs: Pair[] = [];
  for (let start = 0, end = 0; start < text.length; start = end + 1) {
    end = text.indexOf("&", start);
    if (end < 0) end = text.length;
    if (end === start) continue;
    if (pairs.length >= limits.fields) throw pastLimit("fields", limits);
    const pair = text.slice(start, end);
    const equals = pair.indexOf("=");
    pairs.push(equals < 0 ? [pair, ""] : [pair.slice(0, equals), pair.slice(equals + 1)]);
  }
  return pairs;
}

function charsetField(pairs: Pair[]): string | undefined {
  const label = pairs.find(([name]) => name === "_charset_")?.[1];
  return label ? unescapeBytes(label).toString() : undefined;
}

type Decode = (text: string, charset: Charset) => string | undefined;

function decodePair([rawName, rawValue]: Pair, charset: Charset, decode: Decode): Field {
  const name = decode(rawName, charset);
  if (name === undefined) return undecodableName(unescapeBytes(rawName), charset);
  return [name, decode(rawValue, charset) ?? new Undecodable(charset.name)];
}

/** Decodes text that holds one byte in each character. */
function decodeBytes(text: string, charset: Charset): string | undefined {
  if (isPlain(text)) return text;
  // Escaped ASCII, such as the brackets of a name, needs no buffer.
  const isAscii = charset === UTF_8 && text.length < 256 && !/[^ -~]|%(?![0-7][\da-f])/i.test(text);
  return isAscii ? decodeURIComponent(text.replaceAll("+", " ")) : charset.decode(unescapeBytes(text));
}

/** @internal Decodes text from the environment, whose raw non-ASCII bytes Node has already read as UTF-8. */
export function decodeQueryText(text: string, charset: Charset): string | undefined {
  if (isPlain(text)) return text;
  if (text.includes("\ufffd")) return undefined;
  if (charset === UTF_8) return decodeBytes(Buffer.from(text).toString("latin1"), charset);
  const runs = text.split(/([^\0-\x7f]+)/).map((run, index) => (index % 2 ? run : decodeBytes(run, charset)));
  return runs.includes(undefined) ? undefined : runs.join("");
}

function isPlain(text: string): boolean {
  return !/[^ -$&-*,-~]/.test(text);
}

function unescapeBytes(text: string): Buffer {
  const bytes = Buffer.from(text, "latin1");
  let length = 0;
  for (let index = 0; index < bytes.length; index++) {
    let byte = bytes[index] as number;
    if (byte === 0x2b) byte = 0x20;
    else if (byte === 0x25) {
      const escaped = (hexDigit(bytes[index + 1]) << 4) | hexDigit(bytes[index + 2]);
      if (escaped >= 0) {
        byte = escaped;
        index += 2;
      }
    }
    bytes[length++] = byte;
  }
  return bytes.subarray(0, length);
}

function hexDigit(byte: number = 0): number {
  if (byte >= 0x30 && byte <= 0x39) return byte - 0x30;
  const letter = byte | 0x20;
  return letter >= 0x61 && letter <= 0x66 ? letter - 0x57 : -1;
}
