import type { HostKind } from "../env/host-kind.js";
import { reasonPhrase } from "../status/reason-phrases.js";
import type { HeaderList } from "./header-list.js";
import { type BodyStream, type CgiResponse, isStream } from "./response.js";

export interface WireOptions {
  method: string;
  secure: boolean;
  defaults: HeaderList;
  /** The protocol for the status line of a non-parsed-header script (RFC 3875 §5). */
  nphProtocol: string | undefined;
  host: HostKind;
}

export interface WireResponse {
  head: string | Buffer;
  body: string | Uint8Array | BodyStream;
  /** What Content-Length promises of a stream. */
  promisedLength?: number;
}

/** The bytes of a CGI response (RFC 3875 §6). Changes the response's headers, so it takes a copy. */
export function toWire(response: CgiResponse, options: WireOptions): WireResponse {
  const { status, body, headerList: headers } = response;
  if (response.localPath !== undefined) {
    if (response.cookies.length > 0) throw new TypeError("A local redirect cannot set cookies. Use redirect().");
    if (options.nphProtocol) throw new TypeError("A script with the nph option cannot redirect locally.");
    return { head: `Location: ${response.localPath}\r\n\r\n`, body: "" };
  }
  if (status === 200 && headers.get("location")?.startsWith("/")) {
    throw new TypeError("Apache takes a 200 with a Location for a local redirect. Use redirect() or localRedirect().");
  }
  headers.fillFrom(options.defaults);
  // Framing is the server's job (§6.3.4).
  headers.delete("transfer-encoding");
  const hasNoContent = status === 204 || status === 205 || status === 304;
  const promisedLength = settleLength(response, hasNoContent, options.method);
  // BusyBox closes after each response, but says HTTP/1.1, so a client would send its next request into the void.
  if (options.host === "busybox" && !options.nphProtocol) headers.set("Connection", "close");
  // Tomcat sends its own error page as soon as it reads an error status, without the headers that follow.
  const statusLast = options.host === "tomcat" && status >= 400;
  // It would keep these for its own page, which a browser then cuts short, cannot decode or waits for forever.
  if (statusLast) for (const name of ["content-length", "content-encoding"]) headers.delete(name);

  const statusLine = `${options.nphProtocol ?? "Status:"} ${status} ${reasonPhrase(status)}\r\n`;
  let head = options.nphProtocol ? `Date: ${new Date().toUTCString()}\r\nConnection: close\r\n` : "";
  // One header that is not UTF-8 has the whole head built with a byte in each character.
  const isBytes = headers.entries.some((entry) => entry[2]);
  for (const [name, value, encoding] of headers.entries) {
    head += `${name}: ${isBytes ? Buffer.from(value, encoding).toString("latin1") : value}\r\n`;
  }
  for (const { line, followsScheme } of response.cookies) {
    head += `Set-Cookie: ${line}${followsScheme && options.secure ? "; Secure" : ""}\r\n`;
  }
  // BusyBox needs Status first, and so spelled.
  head = statusLast && !options.nphProtocol ? head + statusLine : statusLine + head;
  head += "\r\n";
  return {
    head: isBytes ? Buffer.from(head, "latin1") : head,
    body: hasNoContent || options.method === "HEAD" ? "" : (body ?? ""),
    promisedLength,
  };
}

function settleLength(
  { status, body, headerList }: CgiResponse,
  hasNoContent: boolean,
  method: string,
): number | undefined {
  const declared = headerList.get("content-length");
  if (hasNoContent) headerList.delete("content-type");
  else if (isStream(body) || (body === null && method === "HEAD" && declared !== undefined)) {
    if (declared !== undefined && !/^\d+$/.test(declared)) throw new TypeError("Content-Length must be a number.");
    return declared === undefined ? undefined : Number(declared);
  }
  if (declared !== undefined) headerList.delete("content-length");
  if (status === 204 || status === 304) return undefined;
  const length = hasNoContent ? 0 : Buffer.byteLength((body as string | Uint8Array | null) ?? "");
  headerList.entries.push(["Content-Length", String(length)]);
  return undefined;
}
