import { asText, isText } from "../params/field.js";
import { descend, type FieldNode, itemNode, listItems, splitName, stepsTo } from "../params/schema/field-tree.js";
import { isPlainObject, layer } from "../params/schema/layers.js";
import { toMember } from "../params/schema/scalars.js";
import { defaultOf, shapeKeys, type ZodDefinition, type ZodSchema } from "../params/schema/zod-structure.js";
import { type Control, controlOf } from "./control.js";
import { matchRows } from "./saved-rows.js";
import { type Slot, schemaAt, shapesOf, slotBelow, type TagTest, tagsOf } from "./shapes.js";
import { sharedControl } from "./shared-control.js";

/** By the list's node. Rows are matched once, before anything is supplied for them. */
const savedRows: WeakMap<FieldNode, Map<string, unknown>> = new WeakMap();

/** One name in a form: its part of the schema, what was sent under it, and what it starts with. */
export class Place {
  readonly control: Control | undefined;
  readonly initial: unknown;
  readonly #slot: Slot;

  /**
   * `schema` is the likeliest of the slot's, or `undefined` where nothing is known, as with another library's. `given`
   * is the author's default.
   */
  constructor(
    readonly path: readonly string[],
    readonly schema: ZodSchema | undefined,
    readonly node: FieldNode | undefined,
    readonly given: unknown,
    slot: Slot = { schemas: schema ? [schema] : [], isCertain: true },
  ) {
    this.#slot = slot;
    this.control = schema && sharedControl(controlOf(schema), slot.schemas.map(controlOf), slot.isCertain);
    this.initial = layer(schema && defaultOf(schema), given);
  }

  get name(): string {
    return this.path.join(".");
  }

  /** The texts that were sent. */
  get sent(): string[] {
    return textsIn(this.node);
  }

  withNode(node: FieldNode | undefined): Place {
    return new Place(this.path, this.schema, node, this.given, this.#slot);
  }

  readonly #hasTag: TagTest = (name, values) => {
    const [text] = textsIn(this.node?.children?.get(name));
    return values.includes(text === undefined ? at(this.initial, name) : toMember(text, values));
  };

  /** Without the options of a union that are not chosen, or may not be. */
  get #chosenShapes(): ZodDefinition[] {
    return this.schema ? shapesOf(this.schema, this.#hasTag) : [];
  }

  /** The keys that the schema names here, in any option of a union. */
  keys(): string[] {
    return keysOf(this.#slot.schemas.flatMap((schema) => shapesOf(schema)));
  }

  /** The keys that apply to what was sent. A union's tag comes first, as the others depend on it. */
  *chosenKeys(): Generator<string> {
    if (this.schema) yield* tagsOf(this.schema, this.#hasTag);
    yield* keysOf(this.#chosenShapes);
  }

  /** The items of a list, under the indexes with which they were sent. */
  items(isSubmitted: boolean): Place[] {
    if (!isSubmitted) return itemsOf(this.initial).flatMap((_item, index) => this.#initialItem(String(index)) ?? []);
    // With no schema to end it, a text would be a list of itself for ever.
    if (!this.control?.item && !this.node?.children && /^\d+$/.test(this.path.at(-1) ?? "")) return [];
    return ((this.node && listItems(this.node)) ?? []).flatMap(([key, node]) => this.child(key, node) ?? []);
  }

  #initialItem(index: string): Place | undefined {
    return (this.node ? this.withNode(undefined) : this).child(index);
  }

  /** The fields and numbered items below it for which something was sent. */
  sentChildren(): Place[] {
    return [...(this.node?.children ?? [])].flatMap(([key, node]) => this.child(key, node) ?? []);
  }

  /** `undefined` if the schema can have no such key. */
  child(key: string, node: FieldNode | undefined = this.#nodeAt(key)): Place | undefined {
    const slot = slotBelow(this.#slot, key);
    const chosen = slot.schemas.length > 1 ? this.#chosenShapes.map((shape) => schemaAt(shape, key)) : [];
    const schema = chosen.find(Boolean) ?? slot.schemas[0];
    const isOpen = this.control === undefined || /^(?:any|unknown|custom|transform)$/.test(this.control.kind);
    return schema || isOpen ? new Place([...this.path, key], schema, node, this.#givenAt(key), slot) : undefined;
  }

  /** A name as a form writes it. A key of the schema may itself look like one: "user.name" or "tags[]". */
  find(name: string): Place | undefined {
    if (this.keys().includes(name)) return this.child(name);
    return stepsTo(name).reduce<Place | undefined>((place, step) => place?.child(step), this);
  }

  /** Once rows are sent, they need not be the ones that the form began with. */
  #givenAt(key: string): unknown {
    const { node, control } = this;
    if (!node || !control?.item) return at(this.initial, key);
    if (!savedRows.has(node)) savedRows.set(node, matchRows(node, itemsOf(this.initial), textKeysOf(control.item)));
    return savedRows.get(node)?.get(key);
  }

  #nodeAt(key: string): FieldNode | undefined {
    const { node } = this;
    if (node === undefined) return undefined;
    const bare = /^\d+$/.test(key) && !node.children ? node.values[Number(key)] : undefined;
    if (bare !== undefined) return itemNode(bare);
    return node.children?.get(key) ?? descend(node, splitName(key).filter(Boolean));
  }
}

function textsIn(node: FieldNode | undefined): string[] {
  const values = (node && (listItems(node) ?? [["", node] as const]))?.flatMap(([, item]) => item.values);
  return (values ?? []).map((value) => isText(value) && asText(value)).filter((text) => typeof text === "string");
}

function keysOf(shapes: ZodDefinition[]): string[] {
  return [...new Set(shapes.flatMap((shape) => shapeKeys(shape).map(({ key }) => key)))];
}

function textKeysOf(row: Control): string[] {
  const fields = shapesOf(row.schema).flatMap(shapeKeys);
  return fields.filter(({ schema }) => controlOf(schema).kind === "string").map(({ key }) => key);
}

function itemsOf(list: unknown): unknown[] {
  return list instanceof Set || Array.isArray(list) ? [...list] : [];
}

function at(holder: unknown, key: string): unknown {
  const object = holder instanceof Set ? [...holder] : holder;
  const isHolder = Array.isArray(object) || isPlainObject(object);
  return isHolder && Object.hasOwn(object, key) ? (object as Record<string, unknown>)[key] : undefined;
}
