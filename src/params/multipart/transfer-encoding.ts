/** Undoes a Content-Transfer-Encoding piece by piece. Gives `undefined` if the content is not in that encoding. */
export type TransferDecoder = (piece: Buffer, isLast: boolean) => Buffer | undefined;

export type TransferEncoding = "base64" | "quoted-printable";

export function transferDecoder(encoding: TransferEncoding): TransferDecoder {
  return encoding === "base64" ? base64Decoder() : quotedPrintableDecoder();
}

/** RFC 2045 §6.8, but strict: Node would skip what is not base64, and make noise of a part that is mislabelled. */
function base64Decoder(): TransferDecoder {
  let rest = "";
  return (piece, isLast) => {
    const text = rest + piece.toString("latin1").replace(/[ \t\r\n]+/g, "");
    const padding = text.search(/[^A-Za-z\d+/]/);
    const length = padding < 0 ? text.length : padding;
    if (!/^={0,2}$/.test(text.slice(length)) || (isLast && length % 4 === 1)) return undefined;
    const whole = isLast ? length : length - (length % 4);
    rest = text.slice(whole);
    return Buffer.from(text.slice(0, whole), "base64");
  };
}

/** An "=" at the end of a piece, whose meaning depends on the next. A line has at most 76 characters. */
const UNFINISHED_ESCAPE = /=(?:[\da-f]|[ \t]{0,76}\r?)$/i;

/** RFC 2045 §6.7. */
function quotedPrintableDecoder(): TransferDecoder {
  let rest = "";
  return (piece, isLast) => {
    // The boundary has taken the line end of a final soft break.
    const text = rest + piece.toString("latin1") + (isLast && rest !== "" ? "\n" : "");
    rest = UNFINISHED_ESCAPE.exec(text.slice(-78))?.[0] ?? "";
    const whole = text.slice(0, text.length - rest.length);
    if (/=(?![\da-f]{2}|[ \t]{0,76}\r?\n)/i.test(whole)) return undefined;
    const decoded = whole.replace(/=(?:([\da-f]{2})|[ \t]*\r?\n)/gi, (_escape, hex: string | undefined) =>
      hex === undefined ? "" : String.fromCharCode(Number.parseInt(hex, 16)),
    );
    return Buffer.from(decoded, "latin1");
  };
}
