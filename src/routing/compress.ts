import type { Transform } from "node:stream";
import { isIncluded } from "../env/indirect.js";
import { builtin } from "../lazy/builtin.js";
import loadNegotiator from "../lazy/negotiator.cjs";
import { anyResponseHeaders } from "../request/reply-headers.js";
import { CgiRequest } from "../request/request.js";
import { toResponse } from "../request/to-response.js";
import { readerOf } from "../response/body-stream.js";
import { type BodyStream, type CgiResponse, isStream, type Reply, respond } from "../response/response.js";
import { NotModified } from "../status/non-errors.js";
import { type Wrappable, wrapping } from "./middleware.js";

type Coding = "br" | "gzip";

/** Compressed bytes are another representation, so they get another ETag (RFC 9110 §8.8.3.3). */
const CODING_MARK = /\+(br|gzip)"/g;
/** Higher qualities cost more time than they save on one response. */
const BROTLI_QUALITY = 4;

/**
 * Compresses text responses of `minBytes` (1,024) or more with brotli or gzip, as the client accepts. A stream is
 * flushed after each chunk. ETags are marked with the coding, and the handler never sees the mark.
 *
 * @example
 * run(compress(app));
 */
export function compress<Rest extends unknown[], Api = never, Patterns extends string = never>(
  handler: Wrappable<Rest, Api, Patterns>,
  { minBytes = 1024 }: { minBytes?: number } = {},
): Wrappable<Rest, Api, Patterns> {
  return wrapping<typeof handler>(handler, async (request, ...rest) => {
    // An include's bytes go into another page, without its headers.
    if (isIncluded(request.env)) return handler(request, ...rest);
    anyResponseHeaders(request).vary("Accept-Encoding");
    const inner = withoutCodingMarks(request);
    let reply: Reply;
    try {
      reply = await handler(inner, ...rest);
    } catch (error) {
      if (!(error instanceof NotModified)) throw error;
      reply = respond(null, { status: 304, headers: error.headers });
    }
    const response = await toResponse(reply, inner);
    const coding = acceptedCoding(request);
    if (coding === undefined) return response;
    const marked = response.header("etag")?.replace(/"$/, `+${coding}"`);
    if (response.status === 304) {
      return marked && request.header("if-none-match")?.includes(marked)
        ? response.setHeader("ETag", marked)
        : response;
    }
    const { body } = response;
    if (body === null || !isWorthCompressing(response, body, minBytes)) return response;
    response.body = isStream(body) ? compressStream(body, coding) : compressWhole(body, coding);
    response.deleteHeader("Content-Length").deleteHeader("Accept-Ranges");
    return response.setHeader("Content-Encoding", coding).setHeader("ETag", marked ?? []);
  });
}

function withoutCodingMarks(request: CgiRequest): CgiRequest {
  const { env, context } = request;
  const names = ["HTTP_IF_MATCH", "HTTP_IF_NONE_MATCH"].filter((name) => env.get(name)?.match(CODING_MARK));
  if (names.length === 0) return request;
  const unmarked = names.map((name) => [name, env.get(name)?.replace(CODING_MARK, '"')]);
  return new CgiRequest(env.with(Object.fromEntries(unmarked)), context);
}

function acceptedCoding({ env }: CgiRequest): Coding | undefined {
  if (env.accept_encoding === undefined) return undefined;
  const negotiator = new (loadNegotiator())({ headers: { "accept-encoding": env.accept_encoding } });
  const offers = ["br", "gzip", "identity"];
  // The second argument is newer than the package's published types.
  const choice: unknown = Reflect.apply(negotiator.encoding, negotiator, [offers, { preferred: offers }]);
  return choice === "br" || choice === "gzip" ? choice : undefined;
}

function isWorthCompressing(response: CgiResponse, body: string | Uint8Array | BodyStream, minBytes: number): boolean {
  const size = isStream(body) ? Number(response.header("content-length") ?? Infinity) : Buffer.byteLength(body);
  return (
    size >= minBytes &&
    ![204, 205, 206].includes(response.status) &&
    response.header("content-encoding") === undefined &&
    !response.header("cache-control")?.includes("no-transform") &&
    /^text\/|[/+-](?:json|ndjson|xml|javascript|wasm)\s*(?:;|$)/i.test(response.header("content-type") ?? "")
  );
}

function compressWhole(body: string | Uint8Array, coding: Coding): Buffer {
  const zlib = builtin("node:zlib");
  if (coding === "gzip") return zlib.gzipSync(body);
  return zlib.brotliCompressSync(body, { params: { [zlib.constants.BROTLI_PARAM_QUALITY]: BROTLI_QUALITY } });
}

function flushingEncoder(coding: Coding): Transform {
  const { constants, createBrotliCompress, createGzip } = builtin("node:zlib");
  if (coding === "gzip") return createGzip({ flush: constants.Z_SYNC_FLUSH });
  const params = { [constants.BROTLI_PARAM_QUALITY]: BROTLI_QUALITY };
  return createBrotliCompress({ flush: constants.BROTLI_OPERATION_FLUSH, params });
}

/** Not a generator: one that never started, as under HEAD, could not stop its source. */
function compressStream(body: BodyStream, coding: Coding): BodyStream {
  const source = readerOf(body);
  const encoder = flushingEncoder(coding);
  const output: Buffer[] = [];
  encoder.on("data", (chunk: Buffer) => output.push(chunk));
  const iterator: AsyncIterator<Uint8Array> = {
    async next(): Promise<IteratorResult<Uint8Array>> {
      if (encoder.writableEnded) return { done: true, value: undefined };
      const chunk = await source.next();
      if (chunk === undefined) await builtin("node:stream/promises").finished(encoder.end());
      else await new Promise((resolve) => encoder.write(chunk, resolve));
      return { done: false, value: Buffer.concat(output.splice(0)) };
    },
    async return(): Promise<IteratorResult<Uint8Array>> {
      encoder.destroy();
      await source.stop();
      return { done: true, value: undefined };
    },
  };
  return { [Symbol.asyncIterator]: () => iterator };
}
