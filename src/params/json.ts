import { BadRequest } from "../status/client-errors.js";
import { jsonFaultPosition } from "./json-fault.js";
import { type Limits, pastLimit } from "./limits.js";

/** About how many values a parsed list or object holds, at any depth. Counting a huge object's keys takes seconds. */
export const valueCounts: WeakMap<object, number> = new WeakMap();

export function parseJson(text: string, limits: Readonly<Limits>, subject: string = "The body"): unknown {
  const count = survey(text, limits);
  try {
    const value: unknown = JSON.parse(text);
    if (typeof value === "object" && value !== null) valueCounts.set(value, count);
    return value;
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

/** Checks the depth on the text, before anything is built from it, and counts the commas. */
function survey(text: string, limits: Readonly<Limits>): number {
  let commas = 0;
  let depth = 0;
  let inString = false;
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code === 0x22) inString = !inString;
    else if (inString) index += code === 0x5c ? 1 : 0;
    else if (code === 0x2c) commas++;
    else if (code === 0x5d || code === 0x7d) depth--;
    else if ((code === 0x5b || code === 0x7b) && ++depth > limits.depth) throw pastLimit("depth", limits);
  }
  return commas;
}
