import { type CgiResponse, respond } from "./response.js";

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
  return respond(withKeepAlive(formatAll(source), keepAlive), { headers });
}

async function* formatAll(source: Parameters<typeof events>[0]): AsyncGenerator<string> {
  for await (const item of source) yield format(typeof item === "string" ? { data: item } : item);
}

function format({ data, event, id, retry }: ServerEvent): string {
  let text = "";
  for (const [field, value] of Object.entries({ event, id, retry })) {
    if (value === undefined) continue;
    if (/[\r\n\0]/.test(String(value))) throw new TypeError(`The ${field} of an event cannot contain a line break.`);
    text += `${field}: ${value}\n`;
  }
  const lines = (typeof data === "string" ? data : (JSON.stringify(data) ?? "")).split(/\r\n|\r|\n/);
  return `${text}data: ${lines.join("\ndata: ")}\n\n`;
}

async function* withKeepAlive(source: AsyncGenerator<string>, interval: number): AsyncGenerator<string> {
  const comment = ":\n\n";
  let timer: NodeJS.Timeout | undefined;
  let wake: (() => void) | undefined;
  try {
    // Sends the headers at once, so that the browser reports the stream as open.
    yield comment;
    for (;;) {
      let isReady = false;
      const next = source.next();
      const onReady = (): void => {
        isReady = true;
        wake?.();
      };
      next.then(onReady, onReady);
      while (!isReady) {
        await new Promise<void>((resolve) => {
          wake = resolve;
          if (interval > 0 && interval < Infinity) timer = setTimeout(resolve, interval);
        });
        clearTimeout(timer);
        if (!isReady) yield comment;
      }
      const { done, value } = await next;
      if (done) return;
      yield value;
    }
  } finally {
    clearTimeout(timer);
    await source.return(undefined);
  }
}
