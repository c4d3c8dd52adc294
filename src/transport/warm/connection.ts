import type { Socket } from "node:net";
import { CgiEnv } from "../../env/cgi-env.js";
import type { Outcome } from "../../exchange/channel.js";
import { builtin } from "../../lazy/builtin.js";
import { maxBodyBytes } from "../../params/limits.js";
import { asBuffer } from "../../text/bytes.js";
import { deliveredLength } from "../cgi/transport.js";
import { writeLog } from "../process/descriptors.js";
import { Connection, NO_BYTES, OVERLOADED, type RunningRequest, type Service } from "../resident/connection.js";
import { InputQueue } from "../resident/input-queue.js";
import { ProtocolError } from "../resident/protocol.js";
import { decodeVariables, frame, greeting, PieceReader } from "./frames.js";

export interface WarmService extends Service {
  /** What a relay must send first. */
  readonly key: Buffer;
  /** Whether the next request would fare as well here as cold. */
  takesRequest(): boolean;
}

/** One request from the relay, which stands where a cold process would. */
export class WarmConnection extends Connection {
  declare protected readonly service: WarmService;
  readonly #reader: PieceReader = new PieceReader();
  #hasKey = false;
  #input: InputQueue | undefined;
  #request: RunningRequest | undefined;

  constructor(socket: Socket, service: WarmService) {
    super(socket, service);
    socket.write(greeting());
  }

  /** The host decides how long its script may take, as when cold, and the connection ends with that script. */
  override closeIfQuiet(): void {}

  protected get isBusy(): boolean {
    return this.#request !== undefined;
  }

  protected receive(chunk: Buffer): void {
    for (const piece of this.#reader.push(chunk)) {
      if (!this.#hasKey) this.#requireKey(piece);
      else if (this.#input === undefined) this.#start(piece);
      else if (piece.length > 0) this.#input.push(piece);
      else this.#input.end();
    }
    if (!this.#hasKey && this.socket.bytesRead > 2 * this.service.key.length) this.#requireKey(NO_BYTES);
    this.pauseWhile(this.#input?.isFull === true);
  }

  /** The relay closes only by ending, which means that the client has left. */
  protected inputEnded(): void {
    this.socket.destroy();
  }

  protected abandonAll(): void {
    this.#request?.abandon();
    this.#input?.close();
  }

  protected harmlessBytes(): Buffer {
    return NO_BYTES;
  }

  #requireKey(given: Buffer): void {
    const { key } = this.service;
    this.#hasKey = given.length === key.length && builtin("node:crypto").timingSafeEqual(given, key);
    if (!this.#hasKey) throw new ProtocolError("it did not start with this copy's key");
  }

  #start(variables: Buffer): void {
    const env = new CgiEnv(decodeVariables(variables));
    const input: InputQueue = new InputQueue(maxBodyBytes(this.service.settings.limits), () =>
      this.pauseWhile(input.isFull),
    );
    this.#input = input;
    if (!this.service.takesRequest()) {
      input.close();
      this.socket.end(frame("cold", NO_BYTES));
      return;
    }
    const length = Math.min(deliveredLength(env), Number.MAX_SAFE_INTEGER);
    if (length === 0) input.end();
    else void this.send(frame("input", Buffer.from(String(length))));
    if (!this.service.admit()) {
      void this.send(frame("output", OVERLOADED));
      this.#end("complete");
      return;
    }
    this.#request = this.service.start({
      env,
      rawVariables: () => decodeVariables(variables, "latin1"),
      read: () => input.read(),
      write: (chunk, isWhole) => {
        if (isWhole) input.close();
        return this.sendLarge(asBuffer(chunk), (slice) => frame("output", slice));
      },
      log: (entry) => (this.socket.writable ? void this.send(frame("log", Buffer.from(entry))) : writeLog(entry)),
      close: (outcome) => {
        this.service.release();
        this.#end(outcome);
      },
    });
  }

  #end(outcome: Outcome): void {
    this.#request = undefined;
    this.#input?.close();
    void this.send(frame("exit", Buffer.from(outcome === "broken" ? "1" : "0")));
    this.finish(this.#input?.isEnded === true);
  }
}
