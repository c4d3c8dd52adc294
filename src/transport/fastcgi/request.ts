import { CgiEnv } from "../../env/cgi-env.js";
import { inferPathInfo } from "../../env/script-path.js";
import type { Channel, Outcome } from "../../exchange/channel.js";
import { maxBodyBytes } from "../../params/limits.js";
import { asBuffer } from "../../text/bytes.js";
import { writeLog } from "../process/descriptors.js";
import { type Connection, NO_BYTES, type RunningRequest, type Service, SLICE_BYTES } from "../resident/connection.js";
import { InputQueue } from "../resident/input-queue.js";
import { MAX_HEAD_BYTES } from "../resident/protocol.js";
import { decodePairs, encodeRecords, RecordType } from "./codec.js";

const HEAD_TOO_LARGE = Buffer.from(
  `Status: 431 Request Header Fields Too Large\r\nContent-Type: text/plain\r\n\r\nThe headers are over ${MAX_HEAD_BYTES} bytes.\n`,
);

/** What a request needs from the connection that carries it. */
export interface Carrier extends Pick<Connection, "send" | "sendLarge"> {
  readonly isOpen: boolean;
  adjustFlow(): void;
  endRequest(request: FastCgiRequest, lastOutput: Buffer, outcome: Outcome): void;
}

/** One request of a FastCGI connection, from BEGIN_REQUEST to END_REQUEST. */
export class FastCgiRequest implements Channel {
  readonly id: number;
  readonly keepsConnection: boolean;
  readonly input: InputQueue;
  env!: CgiEnv;
  rawVariables: Channel["rawVariables"];
  readonly #connection: Carrier;
  readonly #service: Service;
  #params: Buffer[] = [];
  #paramBytes = 0;
  #exchange: RunningRequest | undefined;
  #lastOutput: Buffer = NO_BYTES;
  #hasLogged = false;
  #isEnded = false;

  constructor(id: number, keepsConnection: boolean, connection: Carrier, service: Service) {
    this.id = id;
    this.keepsConnection = keepsConnection;
    this.input = new InputQueue(maxBodyBytes(service.settings.limits), () => connection.adjustFlow());
    this.#connection = connection;
    this.#service = service;
  }

  get isRunning(): boolean {
    return this.#exchange !== undefined;
  }

  receiveParams(content: Buffer): void {
    if (this.#exchange) return;
    this.#paramBytes += content.length;
    if (this.#paramBytes > MAX_HEAD_BYTES) {
      this.#lastOutput = HEAD_TOO_LARGE;
      this.close("complete");
    } else if (content.length > 0) this.#params.push(content);
    else {
      const [only, second] = this.#params;
      const params = only && !second ? only : Buffer.concat(this.#params);
      this.env = inferPathInfo(new CgiEnv(decodePairs(params)));
      this.rawVariables = () => decodePairs(params, "latin1");
      this.#params = [];
      this.#exchange = this.#service.start(this);
    }
  }

  receiveInput(content: Buffer): void {
    if (content.length > 0) this.input.push(content);
    else this.input.end();
  }

  abandon(): void {
    if (this.#exchange) this.#exchange.abandon();
    else this.close("abandoned");
    this.input.close();
  }

  read(): Buffer | null | Promise<Buffer | null> {
    return this.input.read();
  }

  receiveAll(): Promise<void> {
    return this.input.receiveAll(this.#service.settings.limits.bodyTimeout);
  }

  write(chunk: string | Uint8Array, isWhole: boolean): Promise<void> | undefined {
    const bytes = asBuffer(chunk);
    if (isWhole) this.input.close();
    if (isWhole && bytes.length <= SLICE_BYTES) {
      // Held for close(), so that a small response and its ending are one write.
      this.#lastOutput = bytes;
      return undefined;
    }
    const frame = (slice: Buffer): Buffer | undefined =>
      this.#isEnded ? undefined : encodeRecords(RecordType.stdout, this.id, slice);
    return this.#connection.sendLarge(bytes, frame);
  }

  log(entry: string): void {
    if (this.#isEnded || !this.#connection.isOpen) writeLog(entry);
    else {
      this.#hasLogged = true;
      void this.#connection.send(encodeRecords(RecordType.stderr, this.id, Buffer.from(entry)));
    }
  }

  close(outcome: Outcome): void {
    if (this.#isEnded) return;
    this.#isEnded = true;
    this.input.close();
    if (this.#hasLogged) void this.#connection.send(encodeRecords(RecordType.stderr, this.id, NO_BYTES));
    this.#connection.endRequest(this, this.#lastOutput, outcome);
  }
}
