import { type FieldNode, nodeOf } from "../params/schema/field-tree.js";
import { unwrap, type ZodSchema } from "../params/schema/zod-structure.js";
import type { Place } from "./place.js";

const MAX_DEPTH = 16;

/**
 * Supplies what a submitted form means by sending nothing. A browser leaves out an unticked box and an empty choice,
 * which a default must not turn back on. A field that the form does not have at all takes the author's default.
 */
export function supplyUnsent(place: Place): void {
  const node = place.node as FieldNode;
  const groups = place.sentChildren().filter((child) => child.node?.children);
  for (const key of place.chosenKeys()) {
    const child = place.child(key) as Place;
    const supplied = child.node ? undefined : unsentValue(child);
    // A key that is written like a nested name is not among the children.
    if (child.node?.children && !node.children?.has(key)) groups.push(child);
    if (supplied === undefined) continue;
    node.children ??= new Map();
    node.children.set(key, supplied);
  }
  for (const group of groups) if (group.schema) supplyUnsent(group);
}

function unsentValue(place: Place): FieldNode | undefined {
  const { control, given, path } = place;
  const exactly = (value: unknown): FieldNode => ({ ...nodeOf(undefined), given: { value } });
  if (control?.kind === "boolean") {
    const isOnlyTrue = control.schema._zod.def.type === "literal" && control.choices === undefined;
    // As text, for a schema such as z.stringbool().
    return isOnlyTrue ? undefined : nodeOf("false");
  }
  if (control?.item) return exactly(control.schema._zod.def.type === "set" ? new Set() : []);
  const isGroup = !place.chosenKeys().next().done && path.length <= MAX_DEPTH;
  if (!isGroup || given === null) return given === undefined ? undefined : exactly(given);
  // An optional group with nothing in it stays unset, unless a default would stand in for it.
  const { optional, nullable } = unwrap(place.schema as ZodSchema);
  if ((place.initial ?? undefined) === undefined && (optional || nullable)) return optional ? undefined : exactly(null);
  const group = nodeOf({});
  supplyUnsent(place.withNode(group));
  return group;
}
