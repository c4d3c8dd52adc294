import type { Socket } from "node:net";
import { CgiEnv } from "../../env/cgi-env.js";
import type { Outcome } from "../../exchange/channel.js";
import { maxBodyBytes } from "../../params/limits.js";
import { asBuffer } from "../../text/bytes.js";
import { deliveredLength } from "../cgi/transport.js";
import { writeLog } from "../process/descriptors.js";
import { Connection, NO_BYTES, OVERLOADED, type RunningRequest, type Service } from "../resident/connection.js";
import { InputQueue } from "../resident/input-queue.js";
import { decodeVariables, frame, GREETING, PieceReader } from "./frames.js";

/** One request from the relay, which stands where a cold process would. */
export class WarmConnection extends Connection {
  readonly #reader: PieceReader = new PieceReader();
  #input: InputQueue | undefined;
  #request: RunningRequest | undefined;

  constructor(socket: Socket, service: Service) {
    super(socket, service);
    socket.write(GREETING);
  }

  /** The host decides how long its script may take, as when cold, and the connection ends with that script. */
  override closeIfQuiet(): void {}

  protected get isBusy(): boolean {
    return this.#request !== undefined;
  }

  protected receive(chunk: Buffer): void {
    for (const piece of this.#reader.push(chunk)) {
      if (this.#input === undefined) this.#start(new CgiEnv(decodeVariables(piece)));
      else if (piece.length > 0) this.#input.push(piece);
      else this.#input.end();
    }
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

  #start(env: CgiEnv): void {
    const input: InputQueue = new InputQueue(maxBodyBytes(this.service.settings.limits), () =>
      this.pauseWhile(input.isFull),
    );
    this.#input = input;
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
