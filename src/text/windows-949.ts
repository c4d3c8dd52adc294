const [FIRST_SYLLABLE, LAST_SYLLABLE] = [0xac00, 0xd7a3];

let pairs: Uint16Array | undefined;

/**
 * The Encoding Standard's "euc-kr" is Windows code page 949, but Node knows only the 2,350 syllables of EUC-KR proper,
 * and reads some of the others as control characters. The code page lists those others in Unicode's order.
 */
function pairTable(): Uint16Array {
  const table = new Uint16Array(0x10000);
  const decoder = new TextDecoder("euc-kr");
  for (let lead = 0xa1; lead <= 0xfd; lead++) {
    for (let trail = 0xa1; trail <= 0xfe; trail++) {
      const code = decoder.decode(Uint8Array.of(lead, trail)).charCodeAt(0);
      if (code !== 0xfffd) table[(lead << 8) | trail] = code;
    }
  }
  table.set([0x20ac, 0xae], 0xa2e6);
  const known = new Set(table);
  let syllable = FIRST_SYLLABLE;
  for (let pair = 0x8141; ; pair++) {
    const isTrail = /[A-Za-z\x81-\xfe]/.test(String.fromCharCode(pair & 0xff));
    if (!isTrail || (pair >> 8 >= 0xa1 && (pair & 0xff) >= 0xa1)) continue;
    while (known.has(syllable)) syllable++;
    if (syllable > LAST_SYLLABLE) return table;
    table[pair] = syllable++;
  }
}

export function decodeWindows949(bytes: Buffer): string | undefined {
  const wide = Buffer.allocUnsafe(bytes.length * 2);
  let length = 0;
  for (let index = 0; index < bytes.length; index++) {
    let code = bytes[index] as number;
    if (code >= 0x80) {
      pairs ??= pairTable();
      code = pairs[(code << 8) | (bytes[++index] ?? 0)] as number;
      if (code === 0) return undefined;
    }
    length = wide.writeUInt16LE(code, length);
  }
  return wide.toString("utf16le", 0, length);
}
