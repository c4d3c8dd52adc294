import { Html } from "../template/markup.js";
import type { BodyStream } from "./response.js";

export interface ItemReader<Item> {
  next(): Promise<IteratorResult<Item>>;
  /** Tells the source that no more is wanted, even while it is waiting to produce. */
  stop(): Promise<void>;
}

export interface StreamReader extends Pick<ItemReader<unknown>, "stop"> {
  /** The next chunk, or `undefined` at the end. */
  next(): Promise<string | Uint8Array | undefined>;
}

/** Takes the iterator at once: a source that is built on events, as readline is, keeps nothing from before then. */
export function itemsOf<Item>(source: AsyncIterable<Item> | Iterable<Item>): ItemReader<Item> {
  const { getReader, pipe, destroy, close, closed, terminal } = source as unknown as Record<string, unknown>;
  // An iterator's return() waits behind a pending next(); cancel() and destroy() do not.
  if (typeof getReader === "function") {
    const web = (source as unknown as ReadableStream<Item>).getReader();
    return { next: () => web.read() as Promise<IteratorResult<Item>>, stop: () => web.cancel() };
  }
  const isReadline = typeof terminal === "boolean" && typeof close === "function";
  // Its iterator would wait for ever.
  if (isReadline && closed)
    throw new Error("The readline interface has already closed. Await nothing after making it.");
  const iterator = ((source as AsyncIterable<Item>)[Symbol.asyncIterator]?.() ?? each(source)) as AsyncIterator<Item>;
  return {
    next: async () => iterator.next(),
    async stop(): Promise<void> {
      if (isReadline) close.call(source);
      if (typeof pipe === "function" && typeof destroy === "function") destroy.call(source);
      else await iterator.return?.();
    },
  };
}

async function* each<Item>(source: AsyncIterable<Item> | Iterable<Item>): AsyncGenerator<Item> {
  yield* source;
}

export function readerOf(body: BodyStream): StreamReader {
  const items: ItemReader<unknown> = itemsOf(body);
  return {
    async next(): Promise<string | Uint8Array | undefined> {
      const { done, value } = await items.next();
      if (done) return undefined;
      if (typeof value === "string" || value instanceof Uint8Array) return value;
      if (value instanceof Html) return value.toString();
      throw new TypeError(`A streamed body must yield strings, html or bytes, not ${typeof value}.`);
    },
    stop: async () => ("destroy" in body && typeof body.destroy === "function" ? void body.destroy() : items.stop()),
  };
}
