import { type FieldValue, Undecodable } from "../field.js";
import { type FieldNode, listItems } from "./field-tree.js";

export type Path = readonly string[];

/** A fault found before the schema ran. */
export interface Fault {
  path: Path;
  message: string;
  /** Reported only if the schema objects to the same field, which shows that it read it. */
  onlyIfRead?: boolean;
}

/** A value for a schema, and what went wrong in making it. */
export interface SchemaInput {
  value: unknown;
  faults: Fault[];
}

/** For each list, the indexes under which its items were sent, so that an issue names the field as the form does. */
export const sentIndexes: WeakMap<object, string[]> = new WeakMap();

export function listOf(
  items: [string, FieldNode][],
  convert: (item: FieldNode, key: string, index: number) => unknown,
): unknown[] {
  const list = items.map(([key, item], index) => convert(item, key, index));
  sentIndexes.set(
    list,
    items.map(([key]) => key),
  );
  return list;
}

/** Sets an own property, even one named `__proto__`. */
export function setOwn(target: Record<string, unknown>, key: string, value: unknown): void {
  if (key !== "__proto__") target[key] = value;
  else Object.defineProperty(target, key, { value, enumerable: true, writable: true, configurable: true });
}

/** The fields as strings, lists and objects, for a schema that does not say what it expects. */
export function untyped(node: FieldNode, path: Path, faults: Fault[], onlyIfRead: boolean): unknown {
  const below = (child: FieldNode, key: string): unknown => untyped(child, [...path, key], faults, onlyIfRead);
  if (path.length > 0) {
    if (node.values.length === 1 && !node.listed && !node.children) {
      const value = node.values[0] as FieldValue;
      if (value instanceof Undecodable) faults.push({ path, message: value.message, onlyIfRead });
      return value;
    }
    const items = listItems(node);
    if (items) return listOf(items, below);
    if (node.values.length > 0)
      faults.push({ path, message: "Sent both as a value and with fields below it", onlyIfRead });
  }
  const object: Record<string, unknown> = {};
  for (const [key, child] of node.children ?? []) setOwn(object, key, below(child, key));
  return object;
}
