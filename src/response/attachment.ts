import { percentEncode } from "../status/location.js";

/** RFC 6266: the real name for clients that read `filename*`, and an ASCII one for the rest. */
export function attachment(name: string): string {
  const ascii = name.replace(/[^ -~]|["\\/%]/gu, "_");
  const encoded = percentEncode(name).replace(/['()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`);
  return `attachment; filename="${ascii}"${ascii === name ? "" : `; filename*=UTF-8''${encoded}`}`;
}
