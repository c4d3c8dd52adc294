// A FastCGI and SCGI client that shares no code with the responder under test.
import { openSocket } from "./processes.mjs";

export const [BEGIN, ABORT, END, PARAMS, STDIN, STDOUT, STDERR] = [1, 2, 3, 4, 5, 6, 7];
export const [GET_VALUES, GET_VALUES_RESULT, UNKNOWN_TYPE] = [9, 10, 11];

export function record(type, id, content = "", padding = 0) {
  const bytes = Buffer.from(content);
  const header = [1, type, id >> 8, id & 255, bytes.length >> 8, bytes.length & 255, padding, 0];
  return Buffer.concat([Buffer.from(header), bytes, Buffer.alloc(padding)]);
}

export function pairs(entries) {
  const length = (size) => Buffer.from(size < 128 ? [size] : [(size >> 24) | 128, size >> 16, size >> 8, size]);
  const encoded = entries.map((entry) => entry.map((text) => Buffer.from(text)));
  return Buffer.concat(encoded.flatMap(([name, value]) => [length(name.length), length(value.length), name, value]));
}

/** Records for all of `content`, and the empty one that ends a stream. */
export function stream(type, id, content, size = 60_000) {
  const bytes = Buffer.from(content);
  const records = [];
  for (let at = 0; at < bytes.length; at += size) records.push(record(type, id, bytes.subarray(at, at + size)));
  return Buffer.concat([...records, record(type, id)]);
}

export function begin(id, { keep = true, role = 1 } = {}) {
  return record(BEGIN, id, [0, role, keep ? 1 : 0, 0, 0, 0, 0, 0]);
}

export function variables(target, extra = {}) {
  const [path, query = ""] = target.split("?");
  return Object.entries({ REQUEST_METHOD: "GET", SCRIPT_NAME: "/app", PATH_INFO: path, QUERY_STRING: query, ...extra });
}

export function head(id, target, extra, options) {
  return Buffer.concat([begin(id, options), stream(PARAMS, id, pairs(variables(target, extra)))]);
}

export function whole(id, target, { env, body = "", ...options } = {}) {
  const post = body.length > 0 ? { REQUEST_METHOD: "POST", CONTENT_LENGTH: String(Buffer.byteLength(body)) } : {};
  return Buffer.concat([head(id, target, { ...post, ...env }, options), stream(STDIN, id, body)]);
}

export function scgiRequest(entries, body = "") {
  const all = [["CONTENT_LENGTH", String(Buffer.byteLength(body))], ["SCGI", "1"], ...entries];
  const block = Buffer.from(`${all.flat().join("\0")}\0`);
  return Buffer.concat([Buffer.from(`${block.length}:`), block, Buffer.from(","), Buffer.from(body)]);
}

export class Client {
  management = [];
  #requests = new Map();
  #unparsed = Buffer.alloc(0);

  constructor(address) {
    this.socket = openSocket(address).on("error", () => {});
    this.socket.on("data", (chunk) => this.#receive(chunk));
    this.closed = new Promise((resolve) => this.socket.on("close", resolve));
    this.closed.then(() => {
      for (const request of this.#requests.values())
        request.resolve({ dropped: true, output: this.#text(request.out) });
    });
  }

  /** Sends `bytes`, and resolves when request `id` ends. */
  ask(id, bytes) {
    this.socket.write(bytes);
    return new Promise((resolve) => this.#requests.set(id, { resolve, out: [], err: [] }));
  }

  outputSoFar(id) {
    return this.#text(this.#requests.get(id).out);
  }

  #text(chunks) {
    return Buffer.concat(chunks).toString();
  }

  #receive(chunk) {
    let bytes = Buffer.concat([this.#unparsed, chunk]);
    while (bytes.length >= 8 && bytes.length >= 8 + bytes.readUInt16BE(4) + bytes[6]) {
      const [type, id, length] = [bytes[1], bytes.readUInt16BE(2), bytes.readUInt16BE(4)];
      const content = bytes.subarray(8, 8 + length);
      const request = this.#requests.get(id);
      if (id === 0) this.management.push({ type, content });
      else if (type === STDOUT) request?.out.push(content);
      else if (type === STDERR) request?.err.push(content);
      else if (type === END && request) {
        this.#requests.delete(id);
        const output = this.#text(request.out);
        const body = output.slice(output.indexOf("\r\n\r\n") + 4);
        request.resolve({
          output,
          body,
          status: Number(output.slice(8, 11)),
          log: this.#text(request.err),
          protocolStatus: content[4],
        });
      }
      bytes = bytes.subarray(8 + length + bytes[6]);
    }
    this.#unparsed = bytes;
  }
}
