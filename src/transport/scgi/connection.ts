import type { Outcome } from "../../exchange/channel.js";
import type { Exchange } from "../../exchange/exchange.js";
import { maxBodyBytes } from "../../params/limits.js";
import { asBuffer } from "../../text/bytes.js";
import { writeLog } from "../process/descriptors.js";
import { Connection, NO_BYTES } from "../resident/connection.js";
import { InputQueue } from "../resident/input-queue.js";
import { type ScgiHead, ScgiHeadReader } from "./codec.js";

const OVERLOADED = Buffer.from(
  "Status: 503 Service Unavailable\r\nContent-Type: text/plain\r\nRetry-After: 1\r\n\r\n503 Service Unavailable\n",
);

/** SCGI: one request on each connection, and the response ends when it closes. */
export class ScgiConnection extends Connection {
  #headReader: ScgiHeadReader | undefined = new ScgiHeadReader();
  #input: InputQueue | undefined;
  #exchange: Exchange | undefined;
  #bytesLeft = 0;

  protected get isBusy(): boolean {
    return this.#exchange !== undefined;
  }

  protected receive(chunk: Buffer): void {
    if (this.#headReader === undefined) {
      this.#receiveBody(chunk);
      return;
    }
    const head = this.#headReader.push(chunk);
    if (head === undefined) return;
    this.#headReader = undefined;
    if (this.service.admit()) this.#start(head);
    else {
      void this.send(OVERLOADED);
      this.finish(false);
    }
  }

  protected inputEnded(): void {
    this.#input?.end();
  }

  protected abandonAll(): void {
    this.#exchange?.abandon();
    this.#input?.close();
  }

  protected harmlessBytes(): Buffer {
    return NO_BYTES;
  }

  #start({ variables, rest }: ScgiHead): void {
    const input = new InputQueue(maxBodyBytes(this.service.settings.limits), () => this.#adjustFlow());
    const env = this.service.envFrom(variables);
    this.#input = input;
    this.#bytesLeft = env.content_length ?? 0;
    this.#receiveBody(rest);
    this.#exchange = this.service.start({
      env,
      read: () => input.read(),
      write: (chunk, isWhole) => {
        if (isWhole) input.close();
        return this.sendLarge(asBuffer(chunk), (slice) => slice);
      },
      log: writeLog,
      close: (outcome) => this.#close(outcome),
    });
  }

  #receiveBody(chunk: Buffer): void {
    this.#input?.push(chunk);
    this.#bytesLeft -= chunk.length;
    if (this.#bytesLeft <= 0) this.#input?.end();
    this.#adjustFlow();
  }

  #adjustFlow(): void {
    if (this.#input?.isFull) this.socket.pause();
    else this.socket.resume();
  }

  #close(outcome: Outcome): void {
    this.#exchange = undefined;
    this.#input?.close();
    this.service.release();
    // A plain close would pass for the end of the response. Only TCP can say otherwise.
    if (outcome === "broken" && this.socket.remotePort !== undefined) this.socket.resetAndDestroy();
    else this.finish(this.#input?.isEnded === true);
  }
}
