import type { Socket } from "node:net";
import type { Channel } from "../../exchange/channel.js";
import type { Exchange } from "../../exchange/exchange.js";
import { describeError, logEntry } from "../../exchange/log-text.js";
import type { ResidentOptions, Settings } from "../../exchange/options.js";
import { writeLog } from "../process/descriptors.js";
import { ProtocolError } from "./protocol.js";

/** What a connection needs from the server that accepted it. */
export interface Service {
  readonly settings: Settings;
  readonly options: ResidentOptions;
  /** Whether the server is stopping, and its port already refuses new connections. */
  readonly retiresConnections: boolean;
  /** Takes one of the `maxRequests` places, if there is one. `release` gives it back. */
  admit(): boolean;
  release(): void;
  start(channel: Channel): RunningRequest;
}

export type RunningRequest = Pick<Exchange, "abandon">;

/** A way to speak on the sockets that a server accepts. */
export interface Protocol {
  connect(socket: Socket, service: Service): Connection;
  mayConnect?: ((address: string | undefined) => boolean) | undefined;
}

export const NO_BYTES: Buffer = Buffer.alloc(0);
export const SLICE_BYTES = 262_144;
export const OVERLOADED: Buffer = Buffer.from(
  "Status: 503 Service Unavailable\r\nContent-Type: text/plain\r\nRetry-After: 1\r\n\r\n503 Service Unavailable\n",
);
const PROBE_MS = 50;

/** The life of one socket, whichever protocol it speaks. */
export abstract class Connection {
  protected readonly socket: Socket;
  protected readonly service: Service;
  /** Whether the peer has sent all that it will. */
  protected isPeerDone = false;
  #traffic = -1;
  #quietSince = 0;
  #drained: Promise<void> | undefined;
  #onDrained: (() => void) | undefined;

  constructor(socket: Socket, service: Service) {
    this.socket = socket;
    this.service = service;
    socket.on("data", (chunk: Buffer) => this.#receive(chunk));
    socket.on("end", () => {
      this.isPeerDone = true;
      this.inputEnded();
      if (this.isBusy) this.#probeLater(PROBE_MS);
      else socket.destroySoon();
    });
    // A reset is how some servers say that the client left. "close" follows.
    socket.on("error", () => {});
    socket.on("close", () => {
      this.abandonAll();
      this.#onDrained?.();
    });
  }

  /** Whether a handler is running for this connection. */
  protected abstract get isBusy(): boolean;
  protected abstract receive(chunk: Buffer): void;
  protected abstract inputEnded(): void;
  protected abstract abandonAll(): void;
  /** Bytes that the peer would ignore, if the protocol has any. */
  protected abstract harmlessBytes(): Buffer;

  /** Closes the connection if, for `quietMs`, it has been unused, stuck in a request's head, or taking no output. */
  closeIfQuiet(now: number, quietMs: number): void {
    const { socket } = this;
    const traffic = socket.bytesRead + socket.bytesWritten - socket.writableLength;
    const isWaitingForHandler = this.isBusy && socket.writableLength === 0;
    if (traffic !== this.#traffic || isWaitingForHandler) this.#quietSince = now;
    else if (now - this.#quietSince >= quietMs) socket.destroy();
    this.#traffic = traffic;
  }

  restartQuietTime(): void {
    this.#quietSince = Date.now();
  }

  get hasOutputPending(): boolean {
    return this.socket.writableLength > 0;
  }

  destroy(): void {
    this.socket.destroy();
  }

  /** A promise means that the peer is behind, and settles when it has caught up or gone. */
  send(bytes: Buffer): Promise<void> | undefined {
    if (!this.socket.writable || this.socket.write(bytes)) return undefined;
    this.#drained ??= new Promise((resolve) => {
      this.#onDrained = (): void => {
        this.#drained = undefined;
        resolve();
      };
      this.socket.once("drain", this.#onDrained);
    });
    return this.#drained;
  }

  /** Sends in slices, so that a slow peer's progress shows, and other requests get a turn. */
  async sendLarge(bytes: Buffer, frame: (slice: Buffer) => Buffer | undefined): Promise<void> {
    for (let at = 0; at < bytes.length && this.socket.writable; at += SLICE_BYTES) {
      const framed = frame(bytes.subarray(at, at + SLICE_BYTES));
      if (framed === undefined) return;
      await this.send(framed);
    }
  }

  protected pauseWhile(isFull: boolean): void {
    if (isFull) this.socket.pause();
    else if (this.socket.isPaused()) this.socket.resume();
  }

  /** Ends our side, and reads on until the peer closes: unread input would reset the connection, response and all. */
  protected finish(isInputComplete: boolean): void {
    if (isInputComplete && this.socket.writableLength === 0) this.socket.destroy();
    else this.socket.end().resume();
  }

  #receive(chunk: Buffer): void {
    try {
      this.receive(chunk);
    } catch (error) {
      writeLog(
        logEntry(error instanceof ProtocolError ? `Closed a connection: ${error.message}.` : describeError(error)),
      );
      this.socket.destroy();
    }
  }

  /** A peer that has left and one that has only finished sending look alike, until a write fails. */
  #probeLater(delay: number): void {
    setTimeout(() => {
      if (!this.isBusy || !this.socket.writable) return;
      this.socket.write(delay === PROBE_MS ? this.harmlessBytes() : NO_BYTES);
      this.#probeLater(Math.min(delay * 2, 1000));
    }, delay).unref();
  }
}
