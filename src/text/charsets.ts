import { builtin } from "../lazy/builtin.js";
import { forAuthor } from "../status/advice.js";
import { BadRequest, UnsupportedMediaType } from "../status/client-errors.js";
import { quote } from "../status/quote.js";
import { standardLabel } from "./charset-aliases.js";
import { decodeWindows949 } from "./windows-949.js";

export interface Charset {
  /** The name that the WHATWG Encoding Standard gives it. */
  name: string;
  /** `undefined` if the bytes are not valid in this charset. A byte-order mark is kept. */
  decode(bytes: Buffer): string | undefined;
}

export const UTF_8: Charset = {
  name: "utf-8",
  decode(bytes: Buffer): string | undefined {
    const text = bytes.toString();
    return text.includes("\ufffd") && !builtin("node:buffer").isUtf8(bytes) ? undefined : text;
  },
};

// Node 20's TextDecoder reads windows-1252 as Latin-1. They differ in 0x80 to 0x9F.
const WINDOWS_1252_HIGH = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";

export function decodeWindows1252(bytes: Buffer): string {
  const wide = Buffer.from(bytes.toString("latin1"), "utf16le");
  for (let index = 0; index < bytes.length; index++) {
    const high = (bytes[index] as number) - 0x80;
    if (high >= 0 && high < 32) wide.writeUInt16LE(WINDOWS_1252_HIGH.charCodeAt(high), index * 2);
  }
  return wide.toString("utf16le");
}

/** Looks a charset up by any of its labels. An unknown one is a 415. */
export function charsetNamed(label: string): Charset {
  const charset = findCharset(label);
  if (charset) return charset;
  throw new UnsupportedMediaType(`The charset ${quote(label)} is not supported. Send UTF-8.`);
}

export function findCharset(label: string): Charset | undefined {
  if (label === "utf-8" || label === "UTF-8") return UTF_8;
  const decoder = decoderFor(label) ?? decoderFor(standardLabel(label) ?? "");
  if (decoder === undefined) return undefined;
  const name = decoder.encoding;
  if (name === "utf-8") return UTF_8;
  if (name === "windows-1252") return { name, decode: decodeWindows1252 };
  if (name === "euc-kr") return { name, decode: decodeWindows949 };
  return {
    name,
    decode(bytes: Buffer): string | undefined {
      try {
        return decoder.decode(bytes);
      } catch {
        return undefined;
      }
    },
  };
}

function decoderFor(label: string): InstanceType<typeof TextDecoder> | undefined {
  try {
    return new TextDecoder(label, { fatal: true, ignoreBOM: true });
  } catch {
    return undefined;
  }
}

/** The charset that a byte-order mark announces, and the length of the mark. */
export function byteOrderMark(bytes: Buffer): [label: string, length: number] | undefined {
  const [first, second, third, fourth] = bytes.subarray(0, 4);
  if (first === 0xef && second === 0xbb && third === 0xbf) return ["utf-8", 3];
  if (first === 0xff && second === 0xfe) return third === 0 && fourth === 0 ? ["utf-32le", 4] : ["utf-16le", 2];
  if (first === 0xfe && second === 0xff) return ["utf-16be", 2];
  return first === 0 && second === 0 && third === 0xfe && fourth === 0xff ? ["utf-32be", 4] : undefined;
}

const OPTION_ADVICE = forAuthor('Or set the charset option (such as "windows-1252").');
export const CHARSET_ADVICE = `Send UTF-8, or declare the charset. ${OPTION_ADVICE}`;

/** Decodes a whole text by its byte-order mark, or else by `label`. `subject` names it in a refusal. */
export function decodeText(bytes: Buffer, label: string, subject: string, advice: string = CHARSET_ADVICE): string {
  const [actual, skip] = byteOrderMark(bytes) ?? [label, 0];
  const charset = charsetNamed(actual);
  const content = bytes.subarray(skip);
  if (!charset.name.startsWith("utf-16") && looksLikeUtf16(content)) {
    throw new BadRequest(`${subject} looks like UTF-16 without a byte-order mark. ${advice}`);
  }
  const text = charset.decode(content);
  if (text === undefined) throw new BadRequest(`${subject} is not valid ${charset.name}. ${advice}`);
  return text;
}

/** Latin text in UTF-16 is valid UTF-8 with a NUL in every other byte, so decoding alone would not refuse it. */
function looksLikeUtf16(bytes: Buffer): boolean {
  const sample = bytes.subarray(0, 256);
  if (bytes.length % 2 !== 0 || !sample.includes(0)) return false;
  const zeros = (parity: number): number => sample.filter((byte, index) => byte === 0 && index % 2 === parity).length;
  return Math.abs(zeros(0) - zeros(1)) > Math.max(1, sample.length / 16);
}
