import { addVariable } from "../../env/from-http.js";
import { MAX_HEAD_BYTES, ProtocolError } from "../resident/protocol.js";

export interface ScgiHead {
  variables: Map<string, string>;
  rawVariables(): Map<string, string>;
  /** The start of the body, which came with the end of the head. */
  rest: Buffer;
}

/** Reads the netstring of NUL-terminated names and values that opens an SCGI request, however it is split. */
export class ScgiHeadReader {
  #digits = "";
  #length: number | undefined;
  readonly #pieces: Buffer[] = [];
  #size = 0;

  push(chunk: Buffer): ScgiHead | undefined {
    let at = 0;
    while (this.#length === undefined) {
      if (at === chunk.length) return undefined;
      this.#readPrefix(String.fromCharCode(chunk[at++] as number));
    }
    this.#pieces.push(chunk.subarray(at));
    this.#size += chunk.length - at;
    if (this.#size <= this.#length) return undefined;
    const bytes = Buffer.concat(this.#pieces);
    if (bytes[this.#length] !== 0x2c) throw new ProtocolError("its header block does not end with a comma");
    return {
      variables: decodeVariables(bytes.toString("utf8", 0, this.#length)),
      rawVariables: () => decodeVariables(bytes.toString("latin1", 0, this.#length)),
      rest: bytes.subarray(this.#length + 1),
    };
  }

  #readPrefix(character: string): void {
    if (character === ":" && this.#digits !== "") this.#length = Number(this.#digits);
    else this.#digits += character;
    if (!/^[1-9]\d*$/.test(this.#digits)) throw new ProtocolError("it is not SCGI");
    if (Number(this.#digits) > MAX_HEAD_BYTES) throw new ProtocolError(`its headers are over ${MAX_HEAD_BYTES} bytes`);
  }
}

function decodeVariables(block: string): Map<string, string> {
  const items = block.split("\0");
  if (items.pop() !== "" || items.length % 2 !== 0) throw new ProtocolError("a header is cut short");
  const variables = new Map<string, string>();
  for (let index = 0; index < items.length; index += 2) {
    addVariable(variables, items[index] as string, items[index + 1] as string);
  }
  if (!variables.has("CONTENT_LENGTH")) throw new ProtocolError("it has no CONTENT_LENGTH");
  return variables;
}
