import { CgiResponse } from "../response/response.js";

/** The body that another program is producing. */
export interface ForeignBody {
  /** The next bytes, or `undefined` at the end. Rejects if the program fails. */
  next(): Promise<Buffer | undefined>;
  /** Says that no more is wanted, even while `next` is waiting. */
  stop(): void;
}

export type HeaderPairs = readonly (readonly [name: string, value: string])[];

/** These describe one connection, and not the message (RFC 9110 §7.6.1). */
export function isHopByHop(name: string): boolean {
  return /^(?:connection|keep-alive|proxy-connection|te|trailer|transfer-encoding|upgrade)$/i.test(name);
}

/** Another program's answer as a response of ours. Its headers have one byte in each character. */
export function foreignResponse(status: number, headers: HeaderPairs, body: ForeignBody): CgiResponse {
  const response = new CgiResponse(status, null);
  for (const [name, value] of headers) {
    if (!isHopByHop(name)) response.headerList.appendBytes(name, value);
  }
  // A head waits for the first chunk, which for events may be a long way off.
  let isHeadDue = /^text\/event-stream/i.test(response.header("content-type") ?? "");
  const chunks: AsyncIterator<Buffer, undefined> = {
    async next() {
      const value = isHeadDue ? Buffer.alloc(0) : await body.next();
      isHeadDue = false;
      return value ? { value } : { done: true, value };
    },
    async return() {
      body.stop();
      return { done: true, value: undefined };
    },
  };
  response.body = { [Symbol.asyncIterator]: () => chunks };
  return response;
}
