import { mayBeLeftOut } from "../params/schema/blank-groups.js";
import type { ZodDefinition, ZodSchema } from "../params/schema/zod-structure.js";
import { choicesOf, controlOf } from "./control.js";

/** The schemas that one name may have: several if it is in several options of a union. */
export interface Slot {
  schemas: ZodSchema[];
  /** Whether one of them applies, whatever the visitor chooses or leaves blank. */
  isCertain: boolean;
}

/** Whether a union's tag of this name is now one of these values. */
export type TagTest = (name: string, values: unknown[]) => boolean;

function definitionOf(schema: ZodSchema): ZodDefinition {
  return controlOf(schema).schema._zod.def;
}

/** What unions and intersections come down to. With `hasTag`, a union gives only the option that is chosen. */
export function shapesOf(schema: ZodSchema, hasTag?: TagTest): ZodDefinition[] {
  const definition = definitionOf(schema);
  const { left, right, options, discriminator } = definition;
  const chosen = hasTag ? options?.filter((option) => isChosen(option, discriminator, hasTag)) : options;
  return (chosen ?? (left && right && [left, right]))?.flatMap((part) => shapesOf(part, hasTag)) ?? [definition];
}

function isChosen(option: ZodSchema, name: string | undefined, hasTag: TagTest): boolean {
  if (name === undefined) return false;
  return shapesOf(option).some(({ shape }) => shape?.[name] && hasTag(name, choicesOf(shape[name]) ?? []));
}

/** The names of the fields that choose between its options. */
export function tagsOf(schema: ZodSchema, hasTag: TagTest): string[] {
  const { left, right, options = [], discriminator } = definitionOf(schema);
  const parts = left && right ? [left, right] : options.filter((option) => isChosen(option, discriminator, hasTag));
  return [...(discriminator === undefined ? [] : [discriminator]), ...parts.flatMap((part) => tagsOf(part, hasTag))];
}

export function schemaAt(definition: ZodDefinition, key: string): ZodSchema | undefined {
  const { shape, element, items, rest, valueType, catchall } = definition;
  if (shape && Object.hasOwn(shape, key)) return shape[key];
  const item = /^\d+$/.test(key) ? (element ?? items?.[Number(key)] ?? rest) : undefined;
  return item ?? valueType ?? (catchall?._zod.def.type === "never" ? undefined : catchall);
}

export function slotBelow({ schemas, isCertain }: Slot, key: string): Slot {
  const slots = schemas.map((schema) => slotIn(schema, key));
  return {
    schemas: [...new Set(slots.flatMap((slot) => slot.schemas))],
    isCertain: isCertain && slots.every((slot) => slot.isCertain),
  };
}

function slotIn(schema: ZodSchema, key: string): Slot {
  const definition = definitionOf(schema);
  const { left, right, options, type } = definition;
  const isCertain = /^(?:array|set|tuple)$/.test(type) || !mayBeLeftOut(schema);
  if (options) return slotBelow({ schemas: options, isCertain }, key);
  if (left && right) {
    const [first, second] = [left, right].map((side) => slotBelow({ schemas: [side], isCertain }, key)) as [Slot, Slot];
    return first.schemas.length > 0 ? first : second;
  }
  const own = schemaAt(definition, key);
  return own ? { schemas: [own], isCertain } : { schemas: [], isCertain: false };
}
