import { hostKind } from "../../env/host-kind.js";
import type { Outcome } from "../../exchange/channel.js";
import { Connection, NO_BYTES } from "../resident/connection.js";
import { ProtocolError } from "../resident/protocol.js";
import {
  decodePairs,
  EndStatus,
  encodeEnding,
  encodePairs,
  encodeRecords,
  encodeRefusal,
  type FastCgiRecord,
  RecordReader,
  RecordType,
} from "./codec.js";
import { FastCgiRequest } from "./request.js";

const RESPONDER_ROLE = 1;
const KEEP_CONN_FLAG = 1;
const MAX_UNSENT_BYTES = 1_048_576;

/** The responder role of FastCGI 1.0, with any number of requests interleaved on one connection. */
export class FastCgiConnection extends Connection {
  readonly #reader: RecordReader = new RecordReader();
  readonly #requests: Map<number, FastCgiRequest> = new Map();
  #closesWhenIdle = false;
  #isPeerBehind = false;

  get isOpen(): boolean {
    return this.socket.writable;
  }

  protected get isBusy(): boolean {
    for (const request of this.#requests.values()) if (request.isRunning) return true;
    return false;
  }

  /** Pauses the socket while a body is ahead of its reader, or the peer asks more than it reads. */
  adjustFlow(): void {
    let isFull = this.#isPeerBehind;
    for (const request of this.#requests.values()) isFull ||= request.input.isFull;
    this.pauseWhile(isFull);
  }

  endRequest(request: FastCgiRequest, lastOutput: Buffer, outcome: Outcome): void {
    this.#requests.delete(request.id);
    this.service.release();
    const isLast = this.#requests.size === 0;
    this.#closesWhenIdle ||= !request.keepsConnection || this.isPeerDone;
    // Servers ignore the status in END_REQUEST. Only a dropped connection tells them that the response is cut short.
    if (outcome === "broken" && isLast) {
      // Without fastcgi_keep_conn, nginx takes even that for the end, unless a record that it cannot read comes first.
      if (!request.keepsConnection && hostKind(request.env) === "nginx") {
        void this.send(encodeRecords(RecordType.abortRequest, request.id, NO_BYTES));
      }
      this.finish(false);
      return;
    }
    const ending = encodeEnding(request.id, lastOutput, outcome === "complete" ? 0 : 1);
    const retires = isLast && this.service.retiresConnections && !this.#closesWhenIdle;
    // nginx does not reuse a connection that has bytes after END_REQUEST, so no request races with our close.
    this.#reply(retires ? Buffer.concat([ending, encodeRecords(RecordType.stderr, request.id, NO_BYTES)]) : ending);
    if (isLast && (this.#closesWhenIdle || retires)) this.finish(request.input.isEnded);
  }

  protected receive(chunk: Buffer): void {
    for (const record of this.#reader.push(chunk)) {
      if (!this.isOpen) return;
      if (record.id === 0) this.#manage(record);
      else this.#dispatch(record);
    }
    this.adjustFlow();
  }

  protected inputEnded(): void {
    for (const request of this.#requests.values()) if (!request.input.isEnded) request.abandon();
  }

  protected abandonAll(): void {
    for (const request of this.#requests.values()) request.abandon();
  }

  protected harmlessBytes(): Buffer {
    return encodeRecords(RecordType.getValuesResult, 0, NO_BYTES);
  }

  /** Records for a request that is not active are ignored (§3.3). */
  #dispatch({ type, id, content }: FastCgiRecord): void {
    const request = this.#requests.get(id);
    if (type === RecordType.params) request?.receiveParams(content);
    else if (type === RecordType.stdin) request?.receiveInput(content);
    else if (type === RecordType.abortRequest) request?.abandon();
    else if (type === RecordType.beginRequest) {
      if (request) throw new ProtocolError(`request ${id} began twice`);
      this.#begin(id, content);
    }
  }

  #begin(id: number, body: Buffer): void {
    if (body.length < 8) throw new ProtocolError("BEGIN_REQUEST is cut short");
    const keepsConnection = ((body[2] as number) & KEEP_CONN_FLAG) !== 0;
    const isResponder = body.readUInt16BE(0) === RESPONDER_ROLE;
    if (isResponder && this.service.admit()) {
      this.#requests.set(id, new FastCgiRequest(id, keepsConnection, this, this.service));
      return;
    }
    this.#reply(encodeRefusal(id, isResponder ? EndStatus.overloaded : EndStatus.unknownRole));
    this.#closesWhenIdle ||= !keepsConnection;
    if (this.#closesWhenIdle && this.#requests.size === 0) this.finish(false);
  }

  /** §4 */
  #manage({ type, content }: FastCgiRecord): void {
    if (type !== RecordType.getValues) {
      this.#reply(encodeRecords(RecordType.unknownType, 0, Uint8Array.of(type, 0, 0, 0, 0, 0, 0, 0)));
      return;
    }
    const capacity = String(this.service.options.maxRequests);
    const values = { FCGI_MAX_CONNS: capacity, FCGI_MAX_REQS: capacity, FCGI_MPXS_CONNS: "1" };
    const asked = decodePairs(content);
    const answer = encodePairs(Object.entries(values).filter(([name]) => asked.has(name)));
    this.#reply(encodeRecords(RecordType.getValuesResult, 0, answer));
  }

  /** Nothing waits for these bytes to leave, so the input waits instead. */
  #reply(bytes: Buffer): void {
    const congestion = this.send(bytes);
    if (!congestion || this.#isPeerBehind || this.socket.writableLength < MAX_UNSENT_BYTES) return;
    this.#isPeerBehind = true;
    this.adjustFlow();
    void congestion.then(() => {
      this.#isPeerBehind = false;
      this.adjustFlow();
    });
  }
}
