import loadMime from "../lazy/mrmime.cjs";

/** mrmime leaves out every `vnd.` and `x-` type. These are the ones that sites commonly serve. */
const MORE_TYPES: Readonly<Record<string, string>> = {
  "7z": "application/x-7z-compressed",
  apk: "application/vnd.android.package-archive",
  avi: "video/x-msvideo",
  bz2: "application/x-bzip2",
  crt: "application/x-x509-ca-cert",
  docm: "application/vnd.ms-word.document.macroenabled.12",
  docx: "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
  dotx: "application/vnd.openxmlformats-officedocument.wordprocessingml.template",
  eot: "application/vnd.ms-fontobject",
  flac: "audio/flac",
  ico: "image/vnd.microsoft.icon",
  jfif: "image/jpeg",
  kml: "application/vnd.google-earth.kml+xml",
  kmz: "application/vnd.google-earth.kmz",
  m3u: "audio/x-mpegurl",
  m3u8: "application/vnd.apple.mpegurl",
  m4v: "video/mp4",
  mkv: "video/x-matroska",
  mobi: "application/x-mobipocket-ebook",
  msg: "application/vnd.ms-outlook",
  ndjson: "application/x-ndjson",
  odg: "application/vnd.oasis.opendocument.graphics",
  odp: "application/vnd.oasis.opendocument.presentation",
  ods: "application/vnd.oasis.opendocument.spreadsheet",
  odt: "application/vnd.oasis.opendocument.text",
  ppsx: "application/vnd.openxmlformats-officedocument.presentationml.slideshow",
  ppt: "application/vnd.ms-powerpoint",
  pptx: "application/vnd.openxmlformats-officedocument.presentationml.presentation",
  psd: "image/vnd.adobe.photoshop",
  rar: "application/vnd.rar",
  srt: "application/x-subrip",
  tar: "application/x-tar",
  tgz: "application/gzip",
  torrent: "application/x-bittorrent",
  vcf: "text/vcard",
  wmv: "video/x-ms-wmv",
  xls: "application/vnd.ms-excel",
  xlsm: "application/vnd.ms-excel.sheet.macroenabled.12",
  xlsx: "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
  xltx: "application/vnd.openxmlformats-officedocument.spreadsheetml.template",
  xz: "application/x-xz",
  zst: "application/zstd",
};

/** The media type for a lower-case extension. mrmime's own lookup would find `constructor` too. */
export function typeOfExtension(extension: string): string | undefined {
  if (Object.hasOwn(MORE_TYPES, extension)) return MORE_TYPES[extension];
  const { mimes } = loadMime();
  return Object.hasOwn(mimes, extension) ? mimes[extension] : undefined;
}
