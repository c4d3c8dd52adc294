import { CgiEnv } from "../../env/cgi-env.js";
import { inferPathInfo } from "../../env/script-path.js";
import type { Outcome } from "../../exchange/channel.js";
import { maxBodyBytes } from "../../params/limits.js";
import { asBuffer } from "../../text/bytes.js";
import { writeLog } from "../process/descriptors.js";
import { Connection, NO_BYTES, OVERLOADED, type RunningRequest } from "../resident/connection.js";
import { InputQueue } from "../resident/input-queue.js";
import { type ScgiHead, ScgiHeadReader } from "./codec.js";

/** SCGI: one request on each connection, and the response ends when it closes. */
export class ScgiConnection extends Connection {
  #headReader: ScgiHeadReader | undefined = new ScgiHeadReader();
  #input: InputQueue | undefined;
  #request: RunningRequest | undefined;
  #bytesLeft = 0;

  protected get isBusy(): boolean {
    return this.#request !== undefined;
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
    this.#request?.abandon();
    this.#input?.close();
  }

  protected harmlessBytes(): Buffer {
    return NO_BYTES;
  }

  #start({ variables, rawVariables, rest }: ScgiHead): void {
    const input = new InputQueue(maxBodyBytes(this.service.settings.limits), () => this.#adjustFlow());
    const env = inferPathInfo(new CgiEnv(variables));
    this.#input = input;
    this.#bytesLeft = env.content_length ?? 0;
    this.#receiveBody(rest);
    this.#request = this.service.start({
      env,
      rawVariables,
      read: () => input.read(),
      receiveAll: () => input.receiveAll(this.service.settings.limits.bodyTimeout),
      write: (chunk, isWhole) => {
        if (isWhole) input.close();
        // The socket may still hold a stream's chunk when its producer fills that memory again.
        return this.sendLarge(asBuffer(chunk), (slice) => (isWhole ? slice : Buffer.from(slice)));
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
    this.pauseWhile(this.#input?.isFull === true);
  }

  #close(outcome: Outcome): void {
    this.#request = undefined;
    this.#input?.close();
    this.service.release();
    // A plain close would pass for the end of the response. Only TCP can say otherwise.
    if (outcome === "broken" && this.socket.remotePort !== undefined) this.socket.resetAndDestroy();
    else this.finish(this.#input?.isEnded === true);
  }
}
