import { hostKind } from "../env/host-kind.js";
import { CgiRequest, type Handler } from "../request/request.js";
import { finishReply } from "../request/to-response.js";
import { readerOf, type StreamReader } from "../response/body-stream.js";
import { restoreGzipMark } from "../response/conditions.js";
import { type CgiResponse, isStream, type Reply } from "../response/response.js";
import { toWire, type WireResponse } from "../response/wire.js";
import { HttpException } from "../status/http-exception.js";
import { asBuffer } from "../text/bytes.js";
import type { Channel, Outcome } from "./channel.js";
import { errorReply, lastResortResponse } from "./error-reply.js";
import { describeError } from "./log-text.js";
import type { Settings } from "./options.js";
import { requestEnv } from "./request-env.js";
import { RequestScope } from "./request-scope.js";

/** How long a script may take to tidy up after its signal aborts. */
const GRACE_MS = 1000;

type Chunk = string | Uint8Array;

/** One request and its one response, whatever the handler does and whatever carries them. */
export class Exchange {
  readonly #channel: Channel;
  readonly #settings: Settings;
  readonly #scope: RequestScope;
  readonly #request: CgiRequest;
  #phase: "preparing" | "sending" | "streaming" | "stopping" | "over" = "preparing";
  /** Counts attempts at a reply. Only the latest may send. */
  #turn = 0;
  /** The attempt whose reply is ready, and waits only for a turn of the loop. */
  #readyTurn = 0;
  #hasFailed = false;
  #work: Promise<void> | undefined;
  #stream: StreamReader | undefined;
  #timer: NodeJS.Timeout | undefined;

  constructor(channel: Channel, settings: Settings) {
    const env = requestEnv(channel.env, settings.mount);
    this.#channel = channel;
    this.#settings = settings;
    this.#scope = new RequestScope(env, channel, settings);
    this.#request = new CgiRequest(env, this.#scope);
  }

  start(handler: Handler): void {
    if (this.#turn > 0) return;
    const { timeout = Infinity } = this.#settings;
    if (timeout < 2 ** 31) {
      const message = `The handler took more than ${timeout} ms. The timeout option raises this.`;
      // It repeats, because onError or a status page may hang too.
      this.#timer = setInterval(() => {
        if (this.#readyTurn !== this.#turn) this.interrupt(new HttpException(504, message));
      }, timeout);
    }
    this.#work = this.#attempt(() => handler(this.#request));
  }

  /** Fails the request with an error from outside the handler's own promise. */
  interrupt(error: unknown): void {
    const wasPreparing = this.#phase === "preparing";
    this.#fail(error);
    if (wasPreparing) this.#scope.abort("The request has failed or timed out.");
  }

  /** Passes the script's own output to the request's log, as it is. */
  print(text: string): void {
    this.#channel.log(text);
  }

  /** Stops because the client has left. */
  abandon(): void {
    this.#stop("abandoned");
  }

  /** For a process that is ending now: cleans up, and returns the response to write if none has begun. */
  lastWords(exitCode: number): string | undefined {
    const phase = this.#phase;
    this.#phase = "over";
    this.#scope.cleanUp();
    if (phase === "stopping" || phase === "over") return undefined;
    const error = new Error(`The script exited with code ${exitCode} before it had replied.`);
    this.#scope.log(describeError(error));
    return phase === "preparing" ? this.#lastResort(error) : undefined;
  }

  async #attempt(produce: () => Reply | Promise<Reply>): Promise<void> {
    const turn = ++this.#turn;
    try {
      const finishing = finishReply(await produce(), this.#request);
      const response = finishing instanceof Promise ? await finishing : finishing;
      const stream = isStream(response.body) ? readerOf(response.body) : undefined;
      if (turn !== this.#turn) return await stream?.stop();
      this.#stream = stream;
      const wire = this.#toWire(response);
      // Each waits a turn of the loop, so that Node reports a rejection that the handler left unhandled while the status
      // can still say so.
      if (!isStream(wire.body)) {
        const bytes = joined(wire.head, wire.body);
        this.#readyTurn = turn;
        setImmediate(() => turn === this.#turn && this.#sendWhole(bytes));
        return;
      }
      this.#channel.watchClient?.();
      // A stream that fails before its first chunk can still get a clean error.
      const first = (await stream?.next()) ?? "";
      // nginx stops sending the body once it has the response's head.
      if (hostKind(this.#request.env) === "nginx") await this.#channel.receiveAll?.();
      if (turn === this.#turn) this.#readyTurn = turn;
      await new Promise(setImmediate);
      if (turn !== this.#turn) return;
      clearInterval(this.#timer);
      await this.#sendStream(wire, first, stream as StreamReader);
    } catch (error) {
      if (turn === this.#turn) this.#fail(error);
      else this.#logLate(error);
    }
  }

  #fail(error: unknown): void {
    if (this.#phase !== "preparing") {
      this.#logLate(error);
      if (this.#phase === "streaming") this.#stop("broken");
      return;
    }
    void this.#stopStream();
    if (this.#hasFailed) {
      this.#turn++;
      this.#scope.log(describeError(error));
      this.#sendWhole(this.#lastResort(error));
    } else {
      this.#hasFailed = true;
      void this.#attempt(() => errorReply(error, this.#request, this.#settings));
    }
  }

  /** Logs an error that can no longer change the response, unless it merely follows from an abort. */
  #logLate(error: unknown): void {
    const { name, code } = Object(error) as NodeJS.ErrnoException;
    const isEcho = name === "AbortError" || code === "ERR_STREAM_PREMATURE_CLOSE" || error instanceof HttpException;
    if (this.#scope.isAborted && isEcho) return;
    this.#scope.log(describeError(error));
    if (error instanceof HttpException || !this.#settings.onError) return;
    (async () => this.#settings.onError?.(error, this.#request))().catch((failure: unknown) => {
      this.#scope.log(describeError(failure));
    });
  }

  #lastResort(error: unknown): string {
    const { head, body } = this.#toWire(lastResortResponse(error, this.#request, this.#settings));
    return `${head}${body}`;
  }

  #toWire(response: CgiResponse): WireResponse {
    const request = this.#request;
    const host = hostKind(request.env);
    if (host === "apache" && response.status === 200 && /^[^/]/.test(response.headerList.get("location") ?? "")) {
      this.#scope.log("Apache may turn a 200 with a Location into a 302. Send a 201, or use Content-Location.");
    }
    if (response.status === 304) restoreGzipMark(response, request.env);
    return toWire(response, {
      method: request.method,
      secure: response.cookies.length > 0 && request.secure,
      defaults: this.#settings.headers,
      nphProtocol: this.#settings.nph ? "HTTP/1.1" : undefined,
      host,
    });
  }

  #sendWhole(bytes: Chunk): void {
    this.#phase = "sending";
    clearInterval(this.#timer);
    // A HEAD or a 304 leaves its stream unread.
    if (this.#stream) void this.#stopStream();
    this.#scope.cleanUp();
    const finish = (isSent: boolean): void => {
      if (isSent && this.#phase === "sending") this.#close("complete");
    };
    const sending = this.#write(bytes, true);
    if (sending instanceof Promise) void sending.then(finish);
    else finish(sending);
  }

  async #sendStream({ head, promisedLength }: WireResponse, first: Chunk, stream: StreamReader): Promise<void> {
    let size = 0;
    let unsentHead: Chunk = head;
    for (let chunk: Chunk | undefined = first; chunk !== undefined; chunk = await stream.next()) {
      if (this.#phase === "stopping" || this.#phase === "over") return;
      size += Buffer.byteLength(chunk);
      if (size > (promisedLength ?? Infinity)) break;
      this.#phase = "streaming";
      if ((unsentHead !== "" || chunk.length > 0) && !(await this.#write(joined(unsentHead, chunk), false))) return;
      unsentHead = "";
    }
    if (size !== (promisedLength ?? size)) {
      throw new Error(`The body's length is not the ${promisedLength} bytes that its Content-Length declares.`);
    }
    if (this.#phase === "streaming") this.#close("complete");
  }

  /** False if the client has gone. */
  #write(chunk: Chunk, isWhole: boolean): boolean | Promise<boolean> {
    const giveUp = (): boolean => {
      this.abandon();
      return false;
    };
    try {
      return this.#channel.write(chunk, isWhole)?.then(() => true, giveUp) ?? true;
    } catch {
      return giveUp();
    }
  }

  #stop(outcome: Exclude<Outcome, "complete">): void {
    if (this.#phase === "stopping" || this.#phase === "over") return;
    this.#phase = "stopping";
    this.#turn++;
    clearInterval(this.#timer);
    this.#timer = setTimeout(() => this.#close(outcome), GRACE_MS);
    this.#scope.abort(outcome === "abandoned" ? "The client has left." : "The response has failed.");
    const tidying = [this.#stopStream(), this.#scope.isWatched ? this.#work : undefined];
    void Promise.all(tidying).then(() => this.#close(outcome));
  }

  async #stopStream(): Promise<void> {
    const stream = this.#stream;
    this.#stream = undefined;
    await stream?.stop().catch(() => {});
  }

  #close(outcome: Outcome): void {
    if (this.#phase === "over") return;
    this.#phase = "over";
    clearTimeout(this.#timer);
    this.#scope.cleanUp();
    this.#channel.close(outcome);
  }
}

function joined(head: Chunk, chunk: Chunk): Chunk {
  if (head === "") return chunk;
  return typeof head === "string" && typeof chunk === "string"
    ? head + chunk
    : Buffer.concat([asBuffer(head), asBuffer(chunk)]);
}
