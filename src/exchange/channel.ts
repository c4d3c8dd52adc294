import type { CgiEnv } from "../env/cgi-env.js";
import type { ByteSource } from "../request/body.js";

/** `broken`: the response failed after it had begun. `abandoned`: the client left. */
export type Outcome = "complete" | "broken" | "abandoned";

/** All that an exchange needs from a transport. */
export interface Channel extends ByteSource {
  readonly env: CgiEnv;
  /** The same variables with one byte in each character, from a transport that received them as bytes. */
  readonly rawVariables?: (() => ReadonlyMap<string, string>) | undefined;
  /**
   * Sends output; the first chunk starts with the whole head. `isWhole` says that this chunk is the entire response.
   * A promise means "wait before sending more". Throws or rejects if the client has gone.
   */
  write(chunk: string | Uint8Array, isWhole: boolean): Promise<void> | undefined;
  /** Takes the rest of the input off the wire, to be read later. Only a transport that could lose it has this. */
  receiveAll?(): Promise<void>;
  log(entry: string): void;
  /** Called once something depends on hearing that the client has left. */
  watchClient?(): void;
  /** Called exactly once, last. */
  close(outcome: Outcome): void;
}
