import { HttpException } from "../../status/http-exception.js";
import { OpenPart, Undecodable } from "../field.js";
import { parseJson } from "../json.js";
import type { Limits } from "../limits.js";
import type { FieldNode } from "./field-tree.js";
import { Refusal } from "./scalars.js";

/** The part that is all of this node, if it is typed as JSON. */
export function jsonPartOf({ values: [value, other], children }: FieldNode): OpenPart | undefined {
  return value instanceof OpenPart && value.isJson && other === undefined && !children ? value : undefined;
}

export function partText(part: OpenPart): string | Refusal {
  const text = orRefusal(part.text);
  return text instanceof Undecodable ? new Refusal(text.message, false) : text;
}

/** The parsed value, `undefined` for a blank part, or a `Refusal`. */
export function partJson(part: OpenPart, limits: Readonly<Limits>): unknown {
  const text = partText(part);
  if (text instanceof Refusal) return text;
  return text.trim() === "" ? undefined : orRefusal(() => parseJson(text.replace(/^\ufeff/, ""), limits, "This part"));
}

/** Another option of a union may yet take the part as a file, so a fault in it must not end the request. */
function orRefusal<Value>(read: () => Value): Value | Refusal {
  try {
    return read();
  } catch (error) {
    if (error instanceof HttpException) return new Refusal(error.message, false);
    throw error;
  }
}
