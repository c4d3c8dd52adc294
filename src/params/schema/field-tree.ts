import type { Field, FieldValue } from "../field.js";
import { type Limits, pastLimit } from "../limits.js";

/** Everything that was sent under one name, and under the names below it. */
export interface FieldNode {
  values: FieldValue[];
  children: Map<string, FieldNode> | undefined;
  /** Whether the name ended in `[]`. */
  listed: boolean;
  /** The last layer that reached this node. */
  layer: number;
  /** Whether it is one of the values of a list that was sent without indexes. */
  isItem?: true;
}

const NO_VALUES: FieldValue[] = [];
const NAME_STEP = /\.([^.[]+)|\[([^[\]]*)\]/y;

/** `rows[0][qty]` and `rows.0.qty` are both `rows`, `0`, `qty`. A name that is neither form is one key. */
export function splitName(name: string, maxKeys: number = Infinity): string[] {
  const first = name.search(/[.[]/);
  if (first <= 0) return [name];
  const keys = [name.slice(0, first)];
  NAME_STEP.lastIndex = first;
  while (NAME_STEP.lastIndex < name.length && keys.length <= maxKeys) {
    const match = NAME_STEP.exec(name);
    if (match === null) return [name];
    keys.push(match[1] ?? (match[2] as string));
  }
  return keys;
}

function isIndex(key: string): boolean {
  return /^\d{1,15}$/.test(key);
}

/** Arranges fields by name. A later layer replaces the values and lists of an earlier one, and adds to its objects. */
export function fieldTree(layers: readonly (readonly Field[])[], limits: Readonly<Limits>): FieldNode {
  const root = emptyNode(0);
  layers.forEach((fields, layer) => {
    for (const [name, value] of fields) {
      const keys = splitName(name, limits.depth);
      if (keys.length > limits.depth) throw pastLimit("depth", limits);
      const listed = keys.length > 1 && keys.at(-1) === "";
      if (listed) keys.pop();
      let node = root;
      for (const key of keys) node = enter(node, key, layer);
      if (node.values === NO_VALUES) node.values = [value];
      else node.values.push(value);
      node.listed ||= listed;
    }
  });
  return root;
}

function enter(parent: FieldNode, key: string, layer: number): FieldNode {
  parent.children ??= new Map();
  const earlier = parent.children.get(key);
  if (earlier?.layer === layer) return earlier;
  const node = emptyNode(layer);
  if (earlier?.children && ![...earlier.children.keys()].every(isIndex)) node.children = earlier.children;
  parent.children.set(key, node);
  return node;
}

function emptyNode(layer: number): FieldNode {
  return { values: NO_VALUES, children: undefined, listed: false, layer };
}

function leaf(value: FieldValue): FieldNode {
  return { ...emptyNode(0), values: [value], isItem: true };
}

/** The items of a list, with the index under which each was sent. Gaps close, so a huge index costs nothing. */
export function listItems(node: FieldNode): [key: string, item: FieldNode][] | undefined {
  const indexed = [...(node.children ?? [])];
  if (!indexed.every((item) => isIndex(item[0]))) return undefined;
  indexed.sort((left, right) => Number(left[0]) - Number(right[0]));
  if (node.values.length === 0) return indexed;
  return [...node.values.map((value, index): [string, FieldNode] => [String(index), leaf(value)]), ...indexed];
}
