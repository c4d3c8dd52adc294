import { BadRequest } from "../status/client-errors.js";
import { jsonFaultPosition } from "./json-fault.js";
import { type Limits, pastLimit } from "./limits.js";

export function parseJson(text: string, limits: Readonly<Limits>, subject: string = "The body"): unknown {
  assertDepth(text, limits);
  try {
    return JSON.parse(text);
  } catch {
    // V8's own message quotes the body, which may hold a secret, and often lacks the position.
    const position = jsonFaultPosition(text);
    let line = 1;
    let lineStart = 0;
    for (let at = text.indexOf("\n"); at >= 0 && at < position; at = text.indexOf("\n", at + 1)) {
      line++;
      lineStart = at + 1;
    }
    const fault = position < text.length ? `unexpected ${JSON.stringify(text[position])}` : "it ends early";
    throw new BadRequest(
      `${subject} is not valid JSON: ${fault} at position ${position} (line ${line}, column ${position - lineStart + 1}).`,
    );
  }
}

/** Checked on the text, before anything is built from it. */
function assertDepth(text: string, limits: Readonly<Limits>): void {
  if (text.length <= limits.depth) return;
  let depth = 0;
  let inString = false;
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code === 0x22) inString = !inString;
    else if (inString) index += code === 0x5c ? 1 : 0;
    else if (code === 0x5d || code === 0x7d) depth--;
    else if ((code === 0x5b || code === 0x7b) && ++depth > limits.depth) throw pastLimit("depth", limits);
  }
}
