import { toBoolean } from "../params/schema/scalars.js";
import { type Attributes, attributeList } from "../template/attribute-list.js";
import type { Html } from "../template/markup.js";
import { constraints, inputType, lengths } from "./constraints.js";
import type { Place } from "./place.js";
import { shownIn } from "./times.js";

/**
 * One field of a form, ready to be shown.
 *
 * @example
 * const { id, attributes, error, errorId } = form.field("email");
 * html`<label for="${id}">Email</label><input ${attributes}><p id="${errorId}">${error}</p>`;
 */
export interface FormField<Choice extends string = string> {
  readonly name: string;
  readonly id: string;
  /** The text that was typed, or else the default. `""` for a password or a file. */
  readonly value: string;
  /** Every text, for a list. */
  readonly values: string[];
  /** Whether a checkbox is ticked. */
  readonly checked: boolean;
  /** Its first issue. */
  readonly error: string | undefined;
  /** The id for the element that shows `error`. `attributes` points to it. */
  readonly errorId: string;
  /**
   * Its name, id, state and constraints, as they suit the `<input>`, `<textarea>` or `<select>` that they are in. A zod
   * schema implies `type`, `required`, `minlength`, `maxlength`, `pattern`, `min`, `max`, `step`, `accept` and `multiple`.
   * `z.literal(true)` is a box that must be ticked. An error adds `aria-invalid` and `aria-describedby`.
   */
  readonly attributes: Html;
  /** One for each member of its enum. Any other choice can still be added to the list. */
  readonly choices: FormChoice<Choice>[] & FormChoice[];
  /** The fields below it, by key. */
  readonly fields: Readonly<Record<string, FormField>>;
  /** The rows of a list. */
  readonly items: FormField[];
  /** One choice, for a value that the schema does not list. */
  choice(value: string | number | boolean): FormChoice;
}

/**
 * A radio button, a checkbox of a group, or an option of a select.
 *
 * @example
 * form.field("size").choices.map(({ attributes, value }) => html`<option ${attributes}>${value}</option>`);
 */
export interface FormChoice<Value extends string = string> {
  /** Text, even for a number: `"1" | "2"` for `z.literal([1, 2])`. */
  readonly value: Value;
  readonly id: string;
  readonly checked: boolean;
  /** For an `<input>` or an `<option>`. */
  readonly attributes: Html;
}

/** @internal What all the fields of a form share. */
export interface FormContext {
  isSubmitted: boolean;
  /** Whether only its beginning arrived. The fields after that are shown as they were at first. */
  isCut?: boolean;
  idPrefix: string;
  /** The first issue of each field. A list has those of its plain items too. */
  errors: ReadonlyMap<string, string>;
  isSecret(place: Place): boolean;
}

/** @internal */
export function fieldAt(place: Place, form: FormContext): FormField {
  const { name, control } = place;
  const id = form.idPrefix + asId(name);
  const errorId = `${id}-error`;
  const error = form.errors.get(name);
  const isSecret = form.isSecret(place);
  const isSent = form.isSubmitted && (!form.isCut || place.node !== undefined);
  const values = isSecret ? [] : textsAt(place, isSent);
  const isBoolean = control?.kind === "boolean";
  const value = values[0] ?? "";
  // A hidden "0" may come before a checkbox.
  const checked = toBoolean(values.at(-1) ?? "") === true || (!isBoolean && values.some((text) => text !== ""));
  const identity = { name, id };
  const validity = {
    "aria-invalid": error !== undefined && "true",
    "aria-describedby": error !== undefined && errorId,
  };
  const required = control?.isRequired === true;

  const attributesFor = (tag: string, ownType: string | undefined): Attributes => {
    if (tag === "select") return { ...identity, required, multiple: control?.item !== undefined, ...validity };
    if (tag === "textarea") return { ...identity, required, ...(control && lengths(control)), ...validity };
    if (tag !== "input" && tag !== "button") return { id, ...validity };
    const type = ownType ?? (isSecret ? "password" : control && inputType(control, value));
    if (type === "hidden" || tag === "button") return { ...identity, value };
    const text = control?.item && type === "email" ? values.join() : shownIn(type, value);
    const state =
      type === "checkbox" ? { checked } : { value: type !== "password" && type !== "file" && text !== "" && text };
    const limits = control && type !== "checkbox" ? constraints(control, type, text) : {};
    return { type: ownType === undefined && type, ...identity, ...state, required, ...limits, ...validity };
  };

  const choice = (member: string | number | boolean): FormChoice => {
    const text = String(member);
    const own = {
      value: text,
      id: `${id}-${asId(text)}`,
      checked: isBoolean ? values.length > 0 && toBoolean(text) === checked : values.includes(text),
    };
    const attributes = attributeList((tag, ownType) => {
      if (tag === "option") return { value: text, selected: own.checked };
      const type = ownType ?? (control?.item ? "checkbox" : "radio");
      // On a checkbox, it would demand that very one.
      return { type: !ownType && type, name, ...own, required: required && type === "radio", ...validity };
    });
    return { ...own, attributes };
  };

  return {
    ...identity,
    value,
    values,
    checked,
    error,
    errorId,
    attributes: attributeList(attributesFor),
    choice,
    get choices(): FormChoice[] {
      return ((control?.item ?? control)?.choices ?? []).map((member) => choice(String(member ?? "")));
    },
    get fields(): Record<string, FormField> {
      return fieldsBelow(place, form);
    },
    get items(): FormField[] {
      const items = place.items(isSent);
      return [...items, ...(form.isCut && isSent ? itemsAfter(items, place) : [])].map((item) => fieldAt(item, form));
    },
  };
}

/** @internal Each is made when it is first read. Without a shape to go by, every name is a field. */
export function fieldsBelow(place: Place, form: FormContext): Record<string, FormField> {
  const keys = place.keys();
  const made = new Map<string, FormField | undefined>();
  const fieldNamed = (key: string | symbol): FormField | undefined => {
    if (typeof key === "symbol") return undefined;
    // The language itself looks these up.
    if ((key in Object.prototype || key === "toJSON" || key === "then") && !keys.includes(key)) return undefined;
    if (!made.has(key)) {
      const child = place.child(key);
      made.set(key, child && fieldAt(child, form));
    }
    return made.get(key);
  };
  return new Proxy(Object.fromEntries(keys.map((key) => [key, undefined as never])), {
    get: (target, key) => fieldNamed(key) ?? Reflect.get(target, key),
    has: (_target, key) => fieldNamed(key) !== undefined,
  });
}

/** The rows that a list began with, and that would have come after those that arrived. */
function itemsAfter(arrived: Place[], list: Place): Place[] {
  return list.node?.children ? list.items(false).slice(Number(arrived.at(-1)?.path.at(-1) ?? -1) + 1) : [];
}

function textsAt(place: Place, isSubmitted: boolean): string[] {
  const value = isSubmitted ? place.node?.given?.value : place.initial;
  if (isSubmitted && value === undefined) return place.sent;
  return (Array.isArray(value) || value instanceof Set ? [...value] : [value]).flatMap((item: unknown) => {
    if (item instanceof Date) return item.toJSON()?.replace(/T00:00:00\.000Z$|(?::00)?\.\d+Z$/, "") ?? [];
    return item === undefined || typeof item === "object" ? [] : String(item);
  });
}

/** Distinct names stay distinct, and none has a space or anything else that a selector would trip on. */
function asId(text: string): string {
  return text.replace(/[^\p{L}\p{N}_.-]/gu, (sign) => `_${sign.codePointAt(0)?.toString(16)}`).replaceAll(".", "-");
}
