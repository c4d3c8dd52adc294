export interface FilePart {
  name: string;
  type: string;
  content: Uint8Array;
}

export type FormEntry = readonly [name: string, value: string | FilePart];

export interface TypedBody {
  type: string;
  bytes: Buffer;
}

export function encodeUrlEncoded(entries: readonly FormEntry[]): TypedBody {
  const text = new URLSearchParams(entries as [string, string][]).toString();
  return { type: "application/x-www-form-urlencoded", bytes: Buffer.from(text) };
}

/** As a browser writes it (HTML §4.10.21.8). */
export function encodeMultipart(entries: readonly FormEntry[]): TypedBody {
  const boundary = `----typed-cgi-${crypto.randomUUID()}`;
  const quoted = (name: string): string => `"${name.replace(/["\r\n]/g, encodeURIComponent)}"`;
  const pieces = entries.flatMap(([name, value]) => {
    const start = `--${boundary}\r\nContent-Disposition: form-data; name=${quoted(name)}`;
    if (typeof value === "string") return [Buffer.from(`${start}\r\n\r\n${value}\r\n`)];
    const head = `${start}; filename=${quoted(value.name)}\r\nContent-Type: ${value.type || "application/octet-stream"}`;
    return [Buffer.from(`${head}\r\n\r\n`), value.content, Buffer.from("\r\n")];
  });
  const bytes = Buffer.concat([...pieces, Buffer.from(`--${boundary}--\r\n`)]);
  return { type: `multipart/form-data; boundary=${boundary}`, bytes };
}
