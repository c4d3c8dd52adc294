import type { Handler } from "../request/request.js";
import type { Fixture } from "./fixture.js";
import { invoke } from "./invoke.js";

/**
 * A `fetch` that answers through `invoke`, so that a client can be tested with no server. A URL's path is the path
 * below the script. It follows no redirects.
 *
 * @example
 * const api = client<typeof app>("", { fetch: invokeFetch(app) });
 */
export function invokeFetch(
  target: Handler | string | URL,
  fixture: Pick<Fixture, "env" | "options" | "timeout"> = {},
): (input: string | URL | Request, init?: RequestInit) => Promise<Response> {
  return async (input, init) => {
    const request = new Request(typeof input === "string" ? new URL(input, "http://localhost") : input, init);
    request.signal.throwIfAborted();
    const { url, method } = request;
    const body = request.body ? new Uint8Array(await request.arrayBuffer()) : undefined;
    const result = await invoke(target, {
      ...fixture,
      url,
      method,
      headers: Object.fromEntries(request.headers),
      body,
    });
    const bytes = result.bytes();
    return new Response(bytes.length > 0 ? bytes : null, { status: result.status, headers: result.headers });
  };
}
