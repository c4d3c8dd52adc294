import { Html } from "../template/markup.js";
import type { BodyStream } from "./response.js";

export interface StreamReader {
  /** The next chunk, or `undefined` at the end. */
  next(): Promise<string | Uint8Array | undefined>;
  /** Tells the source that no more is wanted, even while it is waiting to produce. */
  stop(): Promise<void>;
}

export function readerOf(body: BodyStream): StreamReader {
  // An iterator's return() waits behind a pending next(); cancel() and destroy() do not.
  const web = "getReader" in body ? (body as unknown as ReadableStream).getReader() : undefined;
  const iterator = web ? undefined : body[Symbol.asyncIterator]();
  return {
    async next(): Promise<string | Uint8Array | undefined> {
      const { done, value } = await (web?.read() ?? (iterator as AsyncIterator<unknown>).next());
      if (done) return undefined;
      if (typeof value === "string" || value instanceof Uint8Array) return value;
      if (value instanceof Html) return value.toString();
      throw new TypeError(`A streamed body must yield strings, html or bytes, not ${typeof value}.`);
    },
    async stop(): Promise<void> {
      if (web) await web.cancel();
      else if ("destroy" in body && typeof body.destroy === "function") body.destroy();
      else await iterator?.return?.();
    },
  };
}
