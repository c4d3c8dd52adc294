import fc from "fast-check";
import { expect, test } from "vitest";
import { decodePairs, encodePairs, encodeRecords, RecordReader } from "../../src/transport/fastcgi/codec.js";
import { ProtocolError } from "../../src/transport/resident/protocol.js";
import { ScgiHeadReader } from "../../src/transport/scgi/codec.js";
import { PieceReader } from "../../src/transport/warm/frames.js";
import { anyText, chunkSizes, damaged, SEEDED, split } from "../support/bodies.js";
import { pairs, record, scgiRequest } from "../support/fastcgi-client.mjs";

const readRecords = (chunks) => {
  const reader = new RecordReader();
  return chunks.flatMap((chunk) => reader.push(chunk));
};
const readScgi = (chunks) => {
  const reader = new ScgiHeadReader();
  for (const [index, chunk] of chunks.entries()) {
    const head = reader.push(chunk);
    if (head)
      return {
        variables: Object.fromEntries(head.variables),
        body: Buffer.concat([head.rest, ...chunks.slice(index + 1)]),
      };
  }
};
const orRefused = (read) => {
  try {
    return read();
  } catch (error) {
    if (error instanceof ProtocolError) return "refused";
    throw error;
  }
};
const noNul = anyText.filter((text) => !text.includes("\0"));
const entries = fc.uniqueArray(
  fc.tuple(
    noNul,
    fc.tuple(noNul, fc.nat(30)).map(([text, n]) => text.repeat(n)),
  ),
  { selector: ([name]) => name },
);
const check = (...args) => fc.assert(fc.property(...args), SEEDED);

test("FastCGI records survive any padding and splitting", () => {
  const records = fc.array(
    fc.record({ type: fc.nat(255), id: fc.nat(65_535), content: fc.uint8Array().map(Buffer.from) }),
  );
  check(records, fc.nat(255), chunkSizes, (sent, padding, sizes) => {
    const bytes = Buffer.concat(sent.map(({ type, id, content }) => record(type, id, content, padding)));
    expect(readRecords(split(bytes, sizes))).toEqual(sent);
  });
});

test.each([0, 1, 65_528, 65_529, 200_000])("%i bytes of output become records that add up", (size) => {
  const content = Buffer.alloc(size, "abc");
  const records = readRecords([encodeRecords(6, 65_535, content)]);
  expect(records.every(({ type, id }) => type === 6 && id === 65_535)).toBe(true);
  expect(Buffer.concat(records.map((item) => item.content)).equals(content)).toBe(true);
});

test("FastCGI records are padded with zeros to 8 bytes", () => {
  for (let size = 0; size <= 17; size++) {
    const content = Buffer.alloc(size, "x");
    expect(encodeRecords(6, 1, content)).toEqual(record(6, 1, content, (8 - (size % 8)) % 8));
  }
});

test("the relay's pieces survive any splitting", () =>
  check(fc.array(fc.uint8Array().map(Buffer.from)), chunkSizes, (sent, sizes) => {
    const bytes = Buffer.concat(sent.flatMap((piece) => [Buffer.from([0, 0, 0, piece.length]), piece]));
    const reader = new PieceReader();
    expect(split(bytes, sizes).flatMap((chunk) => reader.push(chunk))).toEqual(sent);
  }));

test("FastCGI pairs round-trip", () =>
  check(entries, (sent) => {
    expect(encodePairs(sent)).toEqual(pairs(sent));
    expect([...decodePairs(pairs(sent))]).toEqual(sent);
  }));

test("long values, whose lengths are not ASCII, do not disturb the text around them", () => {
  const values = fc.array(fc.constantFrom("", "a", "é", "aé", "éa", "x".repeat(200), `${"x".repeat(200)}é`));
  check(values, (texts) => {
    const sent = texts.map((text, index) => [`${text.slice(-2)}${index}`, text]);
    expect([...decodePairs(pairs(sent))]).toEqual(sent);
  });
});

test("repeated headers are joined, and other repeated variables replaced", () => {
  const sent = ["HTTP_COOKIE", "HTTP_ACCEPT", "SCRIPT_NAME"].flatMap((name) => [
    [name, "a"],
    [name, "b"],
  ]);
  const expected = { HTTP_COOKIE: "a; b", HTTP_ACCEPT: "a, b", SCRIPT_NAME: "b" };
  expect(Object.fromEntries(decodePairs(pairs(sent)))).toMatchObject(expected);
  expect(readScgi([scgiRequest(sent)]).variables).toMatchObject(expected);
});

test("an SCGI request survives any splitting", () =>
  check(entries, anyText, chunkSizes, (sent, body, sizes) => {
    const variables = { CONTENT_LENGTH: String(Buffer.byteLength(body)), SCGI: "1", ...Object.fromEntries(sent) };
    expect(readScgi(split(scgiRequest(sent, body), sizes))).toEqual({ variables, body: Buffer.from(body) });
  }));

test("damaged input is read alike however it is split, or is a protocol error", () => {
  const sample = [
    ["A", "b"],
    ["LONG", "x".repeat(130)],
  ];
  const readParams = (chunks) => readRecords(chunks).map(({ content }) => decodePairs(content));
  for (const [bytes, read] of [
    [record(4, 1, pairs(sample), 3), readParams],
    [scgiRequest(sample, "body"), readScgi],
  ]) {
    check(damaged(bytes), chunkSizes, (input, sizes) => {
      expect(orRefused(() => read(split(input, sizes)))).toEqual(orRefused(() => read([input])));
    });
  }
});

test("an SCGI header block past the cap is refused from its length alone", () => {
  expect(readScgi([Buffer.from("1048576:")])).toBeUndefined();
  expect(() => readScgi([Buffer.from("1048577")])).toThrow("over 1048576 bytes");
});
