import fc from "fast-check";

export const FORM = "application/x-www-form-urlencoded";
export const MULTIPART = "multipart/form-data; boundary=B";
export const SEEDED = { seed: 3875, numRuns: 200 };

/** A multipart body from `[what follows "form-data; ", content]`. */
export function multipart(...parts: [string | Buffer, string | Buffer][]) {
  const pieces = parts.flatMap(([head, content]) => [
    "--B\r\nContent-Disposition: form-data; ",
    head,
    "\r\n\r\n",
    content,
    "\r\n",
  ]);
  return Buffer.concat([...pieces, "--B--\r\n"].map((piece) => Buffer.from(piece)));
}

export const typed = (type: string, body: string | Buffer) => ({ headers: { "content-type": type }, body });

export const latin1 = (text: string) => Buffer.from(text, "latin1");

export const anyText = fc.string({ unit: "binary", maxLength: 20 });

export const chunkSizes = fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1, maxLength: 8 });

export function split(bytes: Buffer, sizes: number[]) {
  const chunks: Buffer[] = [];
  for (let at = 0; at < bytes.length; at += chunks.at(-1)?.length ?? 0) {
    chunks.push(bytes.subarray(at, at + sizes[chunks.length % sizes.length]));
  }
  return chunks;
}

/** The bytes with a few of them replaced, inserted or cut out. */
export function damaged(bytes: Buffer) {
  const insert = fc.oneof(
    fc.uint8Array({ maxLength: 3 }),
    fc.constantFrom("\r\n", "--B", '"', ";", "%", "[").map(Buffer.from),
  );
  return fc
    .array(fc.tuple(fc.nat(bytes.length), fc.nat(6), insert), { minLength: 1, maxLength: 4 })
    .map((edits) =>
      edits.reduce(
        (body, [at, cut, added]) => Buffer.concat([body.subarray(0, at), added, body.subarray(at + cut)]),
        bytes,
      ),
    );
}
