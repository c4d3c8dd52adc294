import { explainFullDisk } from "../../params/multipart/spool.js";
import type { ByteSource } from "../../request/body.js";
import { Backlog } from "../process/backlog.js";

const HIGH_WATER_BYTES = 262_144;
const UNREAD_MS = 250;

/**
 * A body on its way from a socket to a script. A slow reader holds the socket back. One that has stopped reading
 * would block everything behind its body, so that body goes to disk instead.
 */
export class InputQueue implements ByteSource {
  readonly #maxBytes: number;
  readonly #onRoom: () => void;
  #chunks: Buffer[] = [];
  #held = 0;
  #received = 0;
  #backlog: Backlog | undefined;
  #isUnread = false;
  #unreadTimer: NodeJS.Timeout | undefined;
  #isEnded = false;
  #failure: (() => unknown) | undefined;
  #wake: (() => void) | undefined;
  #onArrival: (() => void) | undefined;

  /** `onRoom` is called when `isFull` may have turned false. */
  constructor(maxBytes: number, onRoom: () => void) {
    this.#maxBytes = maxBytes;
    this.#onRoom = onRoom;
  }

  get isFull(): boolean {
    return !this.#isUnread && !this.#onArrival && this.#held + (this.#backlog?.size ?? 0) >= HIGH_WATER_BYTES;
  }

  get isEnded(): boolean {
    return this.#isEnded;
  }

  push(chunk: Buffer): void {
    // Past the limit the script gets a 413 before it could miss these bytes.
    if (this.#isEnded || this.#failure || this.#received > this.#maxBytes || chunk.length === 0) return;
    this.#received += chunk.length;
    const isOverflow = this.#isUnread || (this.#onArrival && this.#held >= HIGH_WATER_BYTES);
    if (isOverflow || this.#backlog?.size) this.#pushToDisk(chunk);
    else {
      this.#chunks.push(chunk);
      this.#held += chunk.length;
    }
    this.#notify();
    this.#watchReader();
  }

  end(): void {
    this.#isEnded = true;
    this.#notify();
  }

  /** Takes the rest off the wire, whatever the reader does. Gives up at the size limit, or after a pause of `idleMs`. */
  receiveAll(idleMs: number): Promise<void> {
    return new Promise((resolve) => {
      const finish = (): void => {
        clearTimeout(timer);
        if (this.#onArrival === onArrival) this.#onArrival = undefined;
        this.#watchReader();
        resolve();
      };
      const timer = setTimeout(finish, Math.min(idleMs, 2 ** 31 - 1));
      const onArrival = (): void => {
        if (this.#isEnded || this.#failure || this.#received > this.#maxBytes) finish();
        else timer.refresh();
      };
      this.#onArrival = onArrival;
      onArrival();
      this.#onRoom();
    });
  }

  read(): Buffer | null | Promise<Buffer | null> {
    if (this.#failure) throw this.#failure();
    const wasFull = this.isFull;
    this.#isUnread = false;
    this.#stopWatching();
    const fromMemory = this.#chunks.length > 1 ? Buffer.concat(this.#chunks) : this.#chunks[0];
    this.#chunks = [];
    this.#held = 0;
    const chunk = fromMemory ?? this.#backlog?.shift();
    this.#watchReader();
    if (wasFull) this.#onRoom();
    if (chunk || this.#isEnded) return chunk ?? null;
    return new Promise<void>((resolve) => {
      this.#wake = resolve;
    }).then(() => this.read());
  }

  /** Drops what is held, and whatever still arrives. */
  close(): void {
    this.#fail(() => new DOMException("The request has ended.", "AbortError"));
  }

  #fail(failure: () => unknown): void {
    const wasFull = this.isFull;
    this.#failure ??= failure;
    this.#chunks = [];
    this.#held = 0;
    this.#backlog?.close();
    this.#stopWatching();
    this.#notify();
    if (wasFull) this.#onRoom();
  }

  #notify(): void {
    this.#wake?.();
    this.#onArrival?.();
  }

  #pushToDisk(chunk: Buffer): void {
    try {
      this.#backlog ??= new Backlog();
      this.#backlog.push(chunk);
    } catch (error) {
      this.#fail(() => explainFullDisk(error));
    }
  }

  #watchReader(): void {
    if (!this.isFull) return;
    this.#unreadTimer ??= setTimeout(() => {
      this.#isUnread = true;
      this.#onRoom();
    }, UNREAD_MS);
  }

  #stopWatching(): void {
    clearTimeout(this.#unreadTimer);
    this.#unreadTimer = undefined;
  }
}
