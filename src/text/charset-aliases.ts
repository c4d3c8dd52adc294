/** Names from Java, Python and Windows that the Encoding Standard lacks, without punctuation or a leading "x-". */
const ALIASES: readonly (readonly [RegExp, string])[] = [
  [/^(?:utf8(?:sig|mb[34])?|cp65001)$/, "utf-8"],
  [/^(?:utf16le(?:bom)?|unicodelittle(?:unmarked)?)$/, "utf-16le"],
  [/^(?:utf16be|unicodebig(?:unmarked)?)$/, "utf-16be"],
  [/^(?:iso)?8859(\d+)$/, "iso-8859-$1"],
  [/^latin9$/, "iso-8859-15"],
  [/^(?:windows|mswin|ms|cp)(874|949|125\d)$/, "windows-$1"],
  [/^(?:(?:windows|ms|cp)932|windows31j|shiftjis)$/, "shift_jis"],
  [/^(?:(?:windows|mswin|ms|cp)936|euccn)$/, "gbk"],
  [/^(?:windows|ms|cp)950$/, "big5"],
  [/^(euc|koi8|tis)(jp|kr|r|u|620)$/, "$1-$2"],
  [/^mac(roman|cyrillic)$/, "x-mac-$1"],
  [/^iso2022jp$/, "iso-2022-jp"],
  [/^(?:us)?(ascii|latin\d)$/, "$1"],
];

/** The standard label for a charset that goes by another name. */
export function standardLabel(label: string): string | undefined {
  const bare = label.toLowerCase().replace(/^x-|[-_ ']/g, "");
  const alias = ALIASES.find(([pattern]) => pattern.test(bare));
  return alias && bare.replace(...alias);
}
