import { asText, isText } from "../params/field.js";
import { descend, type FieldNode, itemNode, listItems, splitName, stepsTo } from "../params/schema/field-tree.js";
import { isPlainObject, layer } from "../params/schema/layers.js";
import { toMember } from "../params/schema/scalars.js";
import { shapeKeys, unwrap, type ZodSchema } from "../params/schema/zod-structure.js";
import { type Control, controlOf, defaultOf } from "./control.js";

/** One name in a form: its part of the schema, what was sent under it, and what it starts with. */
export class Place {
  readonly control: Control | undefined;
  readonly initial: unknown;
  /** Whether the schema refuses to do without it. */
  readonly isNeeded: boolean;

  /** `schema` is `undefined` where nothing is known, as with another library's. `given` is the author's default. */
  constructor(
    readonly path: readonly string[],
    schema: ZodSchema | undefined,
    readonly node: FieldNode | undefined,
    readonly given: unknown,
  ) {
    this.control = schema && controlOf(schema);
    this.isNeeded = schema !== undefined && !unwrap(schema).optional && !unwrap(schema).nullable;
    this.initial = layer(schema && defaultOf(schema), given);
  }

  get name(): string {
    return this.path.join(".");
  }

  /** The texts that were sent. */
  get sent(): string[] {
    const values = (this.node && (listItems(this.node) ?? [["", this.node] as const]))?.flatMap(
      ([, item]) => item.values,
    );
    return (values ?? []).map((value) => isText(value) && asText(value)).filter((text) => typeof text === "string");
  }

  /** The schemas that may describe what is here. A tagged union's comes first once its tag is known. */
  get #shapes(): ZodSchema[] {
    const flatten = (schema: ZodSchema): ZodSchema[] => {
      const { definition, schema: inner } = unwrap(schema);
      const { left, right, options = left && right && [left, right], discriminator } = definition;
      const isTagged = (option: ZodSchema): boolean => this.#hasTag(option, discriminator);
      return options ? [...options.filter(isTagged), ...options.filter((o) => !isTagged(o))].flatMap(flatten) : [inner];
    };
    return this.control ? flatten(this.control.schema) : [];
  }

  #hasTag(option: ZodSchema, discriminator: string | undefined): boolean {
    const tag = discriminator === undefined ? undefined : unwrap(option).definition.shape?.[discriminator];
    if (tag === undefined || discriminator === undefined) return false;
    const { choices = [] } = controlOf(tag);
    const [text] = new Place([], undefined, this.node?.children?.get(discriminator), undefined).sent;
    return choices.includes(text === undefined ? at(this.initial, discriminator) : toMember(text, choices));
  }

  /** The keys that the schema names here. `isCertain` leaves out those of a union's options that may not apply. */
  keys(isCertain: boolean = false): string[] {
    const { options, discriminator } = this.control?.schema._zod.def ?? {};
    const shapes = isCertain && options ? options.filter((o) => this.#hasTag(o, discriminator)) : this.#shapes;
    return [...new Set(shapes.flatMap((shape) => shapeKeys(unwrap(shape).definition).map(({ key }) => key)))];
  }

  /** The items of a list, under the indexes with which they were sent. */
  items(isSubmitted: boolean): Place[] {
    const initial = this.initial instanceof Set || Array.isArray(this.initial) ? [...this.initial] : [];
    if (!isSubmitted) return initial.flatMap((_item, index) => this.child(String(index)) ?? []);
    // With no schema to end it, a text would be a list of itself for ever.
    if (!this.control?.item && !this.node?.children && /^\d+$/.test(this.path.at(-1) ?? "")) return [];
    return ((this.node && listItems(this.node)) ?? []).flatMap(([key, node]) => this.child(key, node) ?? []);
  }

  /** `undefined` if the schema can have no such key. */
  child(key: string, node: FieldNode | undefined = this.#nodeAt(key)): Place | undefined {
    const isIndex = /^\d+$/.test(key);
    const schemas = this.#shapes.map(({ _zod: { def } }) => {
      if (def.shape && Object.hasOwn(def.shape, key)) return def.shape[key];
      const item = isIndex ? (def.element ?? def.items?.[Number(key)] ?? def.rest) : undefined;
      return item ?? def.valueType ?? (def.catchall?._zod.def.type === "never" ? undefined : def.catchall);
    });
    const schema = schemas.find(Boolean);
    const isOpen = this.control === undefined || /^(?:any|unknown|custom|transform)$/.test(this.control.kind);
    if (!schema && !isOpen) return undefined;
    // Once rows are sent, they are not the ones that the form began with.
    const given = isIndex && this.node && this.control?.item ? undefined : at(this.initial, key);
    return new Place([...this.path, key], schema ?? undefined, node, given);
  }

  /** A name as a form writes it. A key of the schema may itself look like one: "user.name" or "tags[]". */
  find(name: string): Place | undefined {
    if (this.keys().includes(name)) return this.child(name);
    return stepsTo(name).reduce<Place | undefined>((place, step) => place?.child(step), this);
  }

  #nodeAt(key: string): FieldNode | undefined {
    const { node } = this;
    if (node === undefined) return undefined;
    const bare = /^\d+$/.test(key) && !node.children ? node.values[Number(key)] : undefined;
    if (bare !== undefined) return itemNode(bare);
    return node.children?.get(key) ?? descend(node, splitName(key).filter(Boolean));
  }
}

function at(holder: unknown, key: string): unknown {
  const object = holder instanceof Set ? [...holder] : holder;
  const isHolder = Array.isArray(object) || isPlainObject(object);
  return isHolder && Object.hasOwn(object, key) ? (object as Record<string, unknown>)[key] : undefined;
}
