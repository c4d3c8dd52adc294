import type { WarmFiles } from "./files.js";
import type { VariableWatch } from "./variables.js";

/** What the resident copy of a `--warm` build knows of itself. */
export interface Copy {
  readonly files: WarmFiles;
  /** What a relay sends first. A sandboxed script of the same user could reach the socket, but cannot read this. */
  readonly key: Buffer;
  readonly isSuccessor: boolean;
  readonly variables: VariableWatch;
  /** Tells the keeper that the event loop turns. False if the keeper has gone. */
  report(stage: "loading" | "serving"): boolean;
  /** Exits without having served, and lets the next request start another copy. */
  giveUp(): never;
  startSuccessor(): void;
}

/** Only a `--warm` build has the code that fills this in. */
export const thisProcess: { copy?: Copy } = {};
