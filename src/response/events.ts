import { type ItemReader, itemsOf } from "./body-stream.js";
import { type BodyStream, type CgiResponse, respond } from "./response.js";
import { settlesWithin } from "./settles-within.js";

/** One server-sent event. */
export interface ServerEvent {
  /** A string is sent as it is, and anything else as JSON. */
  data: unknown;
  /** The name that the page listens for. `message` unless given. */
  event?: string;
  /** Comes back as the Last-Event-ID header when the browser reconnects. */
  id?: string | number;
  /** Milliseconds that the browser waits before reconnecting. */
  retry?: number;
}

const COMMENT = ":\n\n";
/** The head waits this long for the first event, so that a source which fails at once gets an error's status. */
const OPENING_MS = 250;

/**
 * Streams server-sent events. A comment goes out after each `keepAlive` milliseconds of silence (15,000), so that
 * the host does not time the script out, and a client that has left is noticed.
 *
 * @example
 * events((async function* () { yield { event: "tick", data: { n: 1 } }; })());
 */
export function events(
  source: AsyncIterable<ServerEvent | string> | Iterable<ServerEvent | string>,
  { keepAlive = 15_000 }: { keepAlive?: number } = {},
): CgiResponse {
  const headers = { "Content-Type": "text/event-stream", "Cache-Control": "no-store", "X-Accel-Buffering": "no" };
  return respond(eventStream(itemsOf(source), keepAlive > 0 ? keepAlive : Infinity), { headers });
}

/** Not a generator: one that has not started, or is waiting, could not stop its source. */
function eventStream(source: ItemReader<ServerEvent | string>, keepAlive: number): BodyStream {
  let upcoming: Promise<IteratorResult<ServerEvent | string>> | undefined;
  let isReady = false;
  let wake: (() => void) | undefined;
  let hasOpened = false;
  const onReady = (): void => {
    isReady = true;
    wake?.();
  };
  const iterator: AsyncIterator<string, undefined> = {
    async next() {
      if (upcoming === undefined) {
        isReady = false;
        upcoming = source.next();
        // Once for each event. Waiting on it anew after each comment would hold memory for as long as a silence lasts.
        upcoming.then(onReady, onReady);
      }
      const woken = new Promise<void>((resolve) => {
        wake = resolve;
      });
      if (!isReady) await settlesWithin(woken, hasOpened ? keepAlive : Math.min(keepAlive, OPENING_MS));
      const result = isReady ? await upcoming : undefined;
      const isOpening = !hasOpened;
      hasOpened = true;
      if (result === undefined || isOpening) return { value: COMMENT };
      upcoming = undefined;
      return result.done ? { done: true, value: undefined } : { value: format(result.value) };
    },
    async return() {
      wake?.();
      await source.stop();
      return { done: true, value: undefined };
    },
  };
  return { [Symbol.asyncIterator]: () => iterator };
}

function format(item: ServerEvent | string): string {
  if (typeof item !== "string" && (typeof item !== "object" || item instanceof Uint8Array))
    throw new TypeError("An event is a string or an object with data. For a command's output, pass its lines().");
  const { data, event, id, retry }: ServerEvent = typeof item === "string" ? { data: item } : item;
  let text = "";
  for (const [field, value] of Object.entries({ event, id, retry })) {
    if (value === undefined) continue;
    if (/[\r\n\0]/.test(String(value))) throw new TypeError(`The ${field} of an event cannot contain a line break.`);
    text += `${field}: ${value}\n`;
  }
  const lines = (typeof data === "string" ? data : (JSON.stringify(data) ?? "")).split(/\r\n|\r|\n/);
  return `${text}data: ${lines.join("\ndata: ")}\n\n`;
}
