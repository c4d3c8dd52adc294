import { type Field, type SentValue, unusedInputs } from "../field.js";
import { type Limits, pastLimit } from "../limits.js";
import { isPlainObject } from "./layers.js";

/** Everything that was sent under one name, and under the names below it. */
export interface FieldNode {
  values: SentValue[];
  children: Map<string, FieldNode> | undefined;
  /** Whether the name ended in `[]`. */
  listed: boolean;
  /** The last layer that reached this node. */
  layer: number;
  /** The position of the last field that reached this node. */
  position: number;
  /** Whether other fields came between its own. */
  isScattered: boolean;
  /** The index that the next item gets if it is sent without one: past all the others, as in PHP. */
  nextIndex: number;
  /** The indexes that `values` got, if any was sent after an indexed item. */
  valueIndexes?: number[];
  /** The key of the last item, if it was opened by a name such as `rows[][qty]`. */
  openRow?: string | undefined;
  /** Whether any item was. */
  hasUnnumberedRows?: true;
  /** The places among its items at which a file input was left unused. */
  unusedAt?: number[];
  /** Whether it is one of the values of a list that was sent without indexes. */
  isItem?: true;
  /** A value that is not text, and so needs no conversion. */
  given?: { value: unknown };
}

export interface FieldTree {
  root: FieldNode;
  /** The paths of unused file inputs, with dots. */
  unused: Set<string>;
}

const NO_VALUES: SentValue[] = [];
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

/** The keys that lead to a name's node. The `[]` of `tags[]` is none. */
export function stepsTo(name: string): string[] {
  return splitName(name).filter((step, index) => index === 0 || step !== "");
}

function isIndex(key: string): boolean {
  return /^\d{1,15}$/.test(key);
}

/** Arranges fields by name. A later layer replaces the values and lists of an earlier one, and adds to its objects. */
export function fieldTree(layers: readonly (readonly Field[])[], limits: Readonly<Limits>): FieldTree {
  const root = emptyNode(0);
  const unusedPaths: string[][] = [];
  let position = 0;
  layers.forEach((fields, layer) => {
    const place = (name: string, value: SentValue | undefined): void => {
      const keys = splitName(name, limits.depth);
      if (keys.length > limits.depth) throw pastLimit("depth", limits);
      const listed = keys.length > 1 && keys.at(-1) === "";
      let node = root;
      position++;
      for (let index = 0; index < keys.length - (listed ? 1 : 0); index++) {
        if (index > 0 && keys[index] === "") keys[index] = rowKey(node, keys.slice(index + 1));
        node = enter(node, keys[index] as string, layer);
        node.isScattered ||= node.position > 0 && node.position < position - 1;
        node.position = position;
      }
      if (value === undefined) {
        unusedPaths.push(listed ? keys.slice(0, -1) : keys);
        noteUnused(node, node.values.length + (node.unusedAt?.length ?? 0));
      } else addValue(node, value, listed);
    };
    // An unused file input has no value, but it may be what starts a row.
    const unused = unusedInputs.get(fields);
    for (let index = 0; index <= fields.length; index++) {
      for (const name of unused?.get(index) ?? []) place(name, undefined);
      const field = fields[index];
      if (field) place(field[0], field[2] ?? field[1]);
    }
  });
  for (const path of unusedPaths) prune(root, path);
  return { root, unused: new Set(unusedPaths.map((path) => path.join("."))) };
}

/** As in Rails, `rows[][qty]` belongs to the last row, unless that has a `qty` already. */
function rowKey(list: FieldNode, below: string[]): string {
  const row = list.openRow === undefined ? undefined : list.children?.get(list.openRow);
  if (!row || below[0] === "" || descend(row, below)) list.openRow = String(list.nextIndex);
  list.hasUnnumberedRows = true;
  return list.openRow as string;
}

export function descend(node: FieldNode, keys: readonly string[]): FieldNode | undefined {
  return keys.reduce<FieldNode | undefined>((parent, key) => parent?.children?.get(key), node);
}

function enter(parent: FieldNode, key: string, layer: number): FieldNode {
  parent.children ??= new Map();
  const earlier = parent.children.get(key);
  if (earlier?.layer === layer) return earlier;
  const node = emptyNode(layer);
  if (earlier?.children && ![...earlier.children.keys()].every(isIndex)) node.children = earlier.children;
  parent.children.set(key, node);
  if (isIndex(key)) parent.nextIndex = Math.max(parent.nextIndex, Number(key) + 1);
  return node;
}

function addValue(node: FieldNode, value: SentValue, listed: boolean): void {
  if (node.children) node.valueIndexes ??= node.values.map((_value, index) => index);
  node.valueIndexes?.push(node.nextIndex);
  node.nextIndex++;
  node.openRow = undefined;
  if (node.values === NO_VALUES) node.values = [value];
  else node.values.push(value);
  node.listed ||= listed;
}

function noteUnused(list: FieldNode, place: number): void {
  list.unusedAt ??= [];
  list.unusedAt.push(place);
}

/** Removes the nodes along a path that hold nothing. */
function prune(node: FieldNode, [key, ...below]: string[]): void {
  const child = key === undefined ? undefined : node.children?.get(key);
  if (child === undefined) return;
  prune(child, below);
  if (child.values.length === 0 && !child.children) {
    node.children?.delete(key as string);
    if (isIndex(key as string)) noteUnused(node, Number(key));
  }
  if (node.children?.size === 0) node.children = undefined;
}

function emptyNode(layer: number): FieldNode {
  return {
    values: NO_VALUES,
    children: undefined,
    listed: false,
    layer,
    position: 0,
    isScattered: false,
    nextIndex: 0,
  };
}

export function itemNode(value: SentValue): FieldNode {
  return { ...emptyNode(0), values: [value], isItem: true };
}

/** The node that would have given this value, for converting what a preprocessor has made of some fields. */
export function nodeOf(value: unknown): FieldNode {
  const isSent = (item: unknown): item is SentValue => typeof item === "string" || item instanceof Blob;
  const node = emptyNode(Infinity);
  if (isSent(value)) node.values = [value];
  else if (Array.isArray(value) && value.length > 0 && value.every(isSent)) {
    node.values = value;
    node.listed = true;
  } else if (Array.isArray(value) || isPlainObject(value)) {
    node.children = new Map(Object.entries(value).map(([key, item]) => [key, nodeOf(item)]));
  } else node.given = { value };
  return node;
}

export type Item = [key: string, item: FieldNode];

/** The items of a list, with the index under which each was sent. Gaps close, so a huge index costs nothing. */
export function listItems(node: FieldNode): Item[] | undefined {
  const indexed = [...(node.children ?? [])];
  if (!indexed.every((item) => isIndex(item[0]))) return undefined;
  const byIndex = (left: Item, right: Item): number => Number(left[0]) - Number(right[0]);
  const bare = node.values.map((value, index): Item => [String(node.valueIndexes?.[index] ?? index), itemNode(value)]);
  // Where two items claim one index, the indexes say nothing about those that were sent without one.
  if (bare.some(([key]) => node.children?.has(key))) return [...bare, ...indexed.sort(byIndex)];
  return [...bare, ...indexed].sort(byIndex);
}
