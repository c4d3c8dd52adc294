import { type FieldNode, nodeOf } from "../params/schema/field-tree.js";
import type { Place } from "./place.js";

const MAX_DEPTH = 16;

/**
 * Supplies what a submitted form means by sending nothing. A browser leaves out an unticked box and an empty choice,
 * which a default must not turn back on. A field that the form does not have at all takes the author's default.
 */
export function supplyUnsent(place: Place, node: FieldNode): void {
  if (place.control?.item) {
    for (const item of place.items(true)) if (item.node?.children) supplyUnsent(item, item.node);
    return;
  }
  for (const key of place.keys(true)) {
    const child = place.child(key) as Place;
    if (child.node?.children) supplyUnsent(child, child.node);
    const supplied = child.node ? undefined : unsentValue(child);
    if (supplied === undefined) continue;
    node.children ??= new Map();
    node.children.set(key, supplied);
  }
}

function unsentValue(place: Place): FieldNode | undefined {
  const { control, given, path } = place;
  const exactly = (value: unknown): FieldNode => ({ ...nodeOf(undefined), given: { value } });
  // As text, for a schema such as z.stringbool().
  if (control?.kind === "boolean") return control.schema._zod.def.type === "literal" ? undefined : nodeOf("false");
  if (control?.item) return exactly(control.schema._zod.def.type === "set" ? new Set() : []);
  if (place.keys(true).length === 0 || path.length > MAX_DEPTH) return given === undefined ? undefined : exactly(given);
  // An optional group with nothing in it stays unset, unless a default would stand in for it.
  if (place.initial === undefined && !place.isNeeded) return undefined;
  const group = nodeOf({});
  supplyUnsent(place, group);
  return group;
}
