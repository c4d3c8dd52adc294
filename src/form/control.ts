import { formatRefuses, members, unwrap, type ZodSchema } from "../params/schema/zod-structure.js";

/** What a field's schema says of the control that fills it. */
export interface Control {
  /** The schema that receives the text, without its wrappers. */
  schema: ZodSchema;
  /** zod's name for its type. Whatever is ticked is a `"boolean"`, and a set is an `"array"`. */
  kind: string;
  /** Whether another option of a union makes it another kind. */
  isMixed?: boolean;
  /** Whether the schema refuses the control when it is left as it came. */
  isRequired: boolean;
  /** The control of each item of a list. */
  item: Control | undefined;
  choices: unknown[] | undefined;
  /** The definitions of its checks, such as `{ check: "max_length", maximum: 40 }`. */
  checks: Check[];
}

export interface Check {
  check?: string;
  format?: string;
  minimum?: number;
  maximum?: number;
  length?: number;
  size?: number;
  value?: number | bigint | Date;
  inclusive?: boolean;
  local?: boolean;
  precision?: number | null;
  pattern?: RegExp;
  mime?: string[];
}

const controls: WeakMap<ZodSchema, Control> = new WeakMap();

export function controlOf(schema: ZodSchema): Control {
  const control = controls.get(schema) ?? readControl(schema, false);
  controls.set(schema, control);
  return control;
}

/** An item's own items are not read, as a list may hold itself. */
function readControl(outer: ZodSchema, isItem: boolean): Control {
  const target = unwrap(outer);
  const { schema, definition, pipedTo } = target;
  const mayBeBlank = target.optional || target.nullable;
  const relaxed = (control: Control, isOptional: boolean): Control => ({
    ...control,
    isRequired: control.isRequired && !isOptional,
  });
  if (definition.type === "transform" && pipedTo[0]) return relaxed(readControl(pipedTo[0], isItem), mayBeBlank);
  const options = definition.options?.filter((option) => !isBlank(option));
  const hasBlankOption = options?.length !== definition.options?.length;
  if (options?.length === 1) return relaxed(readControl(options[0] as ZodSchema, isItem), mayBeBlank || hasBlankOption);

  const stages = [schema, ...pipedTo.map((next) => unwrap(next).schema)].filter(
    (stage) => typeOf(stage) === definition.type,
  );
  // After a transform, the checks are of something that the visitor did not type.
  const own = pipedTo.some((next) => typeOf(next) === "transform") ? [schema] : stages;
  const checks = own.flatMap((stage) => [stage, ...(stage._zod.def.checks ?? [])].map(({ _zod }) => _zod.def as Check));
  const choices = choicesOf(schema);
  const element = definition.element ?? (definition.type === "set" ? definition.valueType : undefined);
  const isTicked = [schema, ...pipedTo].some((stage) => typeOf(stage) === "boolean") || choices?.join() === "true";
  const kind = isTicked ? "boolean" : element ? "array" : definition.type;
  const hasMinimum = checks.some(({ minimum, length, size, check }) =>
    check === "min_size" && kind === "file" ? false : (minimum ?? length ?? size ?? 0) > 0,
  );
  let isRequired: boolean;
  if (kind === "boolean") isRequired = choices !== undefined && !mayBeBlank;
  else if (kind === "array") isRequired = hasMinimum;
  // A blank text is sent as "", which a plain string takes as it is.
  else if (kind === "string" && !formatRefuses(target, "")) isRequired = hasMinimum;
  else isRequired = !mayBeBlank && !choices?.includes("") && (choices !== undefined || TAKES_NO_BLANK.test(kind));
  return {
    schema,
    kind,
    isRequired: isRequired && !target.caught,
    item: element && !isItem ? readControl(element, true) : undefined,
    choices: kind === "boolean" ? undefined : choices,
    checks: target.caught ? [] : checks,
  };
}

const TAKES_NO_BLANK = /^(?:string|template_literal|number|bigint|date|file)$/;

function typeOf(schema: ZodSchema): string {
  return unwrap(schema).definition.type;
}

function isBlank(option: ZodSchema): boolean {
  return /^(?:null|undefined)$/.test(typeOf(option)) || choicesOf(option)?.every((choice) => choice === "") === true;
}

export function choicesOf(schema: ZodSchema): unknown[] | undefined {
  const { definition } = unwrap(schema);
  if (definition.type === "enum" || definition.type === "literal") return members(definition);
  const lists = definition.options?.map(choicesOf);
  return lists?.every((list) => list !== undefined) ? lists.flat() : undefined;
}
