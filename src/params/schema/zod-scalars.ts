import { forAuthor } from "../../status/advice.js";
import { asFile, asText, isFile, OpenPart, type SentValue, Undecodable } from "../field.js";
import type { Conversion, Path } from "./conversion.js";
import type { FieldNode } from "./field-tree.js";
import { isDefaultMessage, NO_LOCALE } from "./messages.js";
import { partJson, partText } from "./open-parts.js";
import { Refusal, toBigInt, toBoolean, toDate, toMember, toNumber } from "./scalars.js";
import { hasHooks } from "./zod-hooks.js";
import { formatRefuses, members, rebuilt, type Unwrapped, type ZodDefinition } from "./zod-structure.js";

const SCALARS = [
  "string",
  "template_literal",
  "number",
  "bigint",
  "boolean",
  "date",
  "enum",
  "literal",
  "null",
  "file",
];

export function isScalar({ type }: ZodDefinition): boolean {
  return SCALARS.includes(type);
}

/** Converts a field that should have one value. */
export function convertScalar(target: Unwrapped, node: FieldNode, path: Path, conversion: Conversion): unknown {
  const refuse = (refusal: Refusal, sent: unknown): unknown => refused(target, refusal, sent, path, conversion);
  if (node.values.length === 0) return refuse(new Refusal("Expected one value, not fields below this name"), {});
  // A hidden "0" followed by a checkbox is how forms send "unchecked".
  const values = isBoolean(target) ? node.values.slice(-1) : node.values;
  let first: unknown;
  for (let index = 0; index < values.length; index++) {
    const sent = values[index] as SentValue;
    const value = readScalar(target, sent, conversion);
    if (value instanceof Refusal) return refuse(value, typeof sent === "string" ? sent : Number.NaN);
    if (index === 0) first = value;
    else if (value?.valueOf() !== first?.valueOf()) {
      return refuse(new Refusal("Sent more than once, with different values"), values);
    }
  }
  return first;
}

/**
 * Records a fault, and gives a value that the schema refuses too. Then it words the issue as the author or the locale
 * would, and the refinements of the enclosing object do not run on a guess.
 */
export function refused(
  target: Unwrapped,
  refusal: Refusal,
  sent: unknown,
  path: Path,
  { faults, ignoresLocale }: Conversion,
): unknown {
  if (!target.definition.coerce) {
    faults.push({ path, ...refusal });
    return sent;
  }
  // This schema would make something of anything, so the words come from a twin that does not.
  const twin = hasHooks(target.schema) ? rebuilt(target.schema, { coerce: false, checks: [] }) : undefined;
  const result = twin?.safeParse(sent, ignoresLocale ? NO_LOCALE : undefined);
  const issue = refusal.isDefault && result?.success === false ? result.error.issues[0] : undefined;
  const isWorded = issue !== undefined && !isDefaultMessage(issue);
  faults.push({ path, message: isWorded ? issue.message : refusal.message, isWorded });
  return Number.NaN;
}

export function isBoolean({ definition, pipedTo }: Unwrapped): boolean {
  // In zod 4.0, a transform comes between the string and the boolean.
  const isStringBool = pipedTo.some(({ _zod }) => _zod.def.type === "boolean");
  const hasOnlyBooleans = definition.values?.every((value) => typeof value === "boolean") === true;
  return definition.type === "boolean" || isStringBool || hasOnlyBooleans;
}

function readScalar(target: Unwrapped, sent: SentValue, conversion: Conversion): unknown {
  const { type } = target.definition;
  if (sent instanceof Undecodable) return new Refusal(sent.message, false);
  if (typeof sent === "string") return readText(target, sent, conversion);
  if (type === "file" ? !isFile(sent) : isFile(sent)) conversion.liberties.count++;
  if (type === "file") return isFile(sent) || asText(sent) !== "" ? asFile(sent) : undefined;
  if (!(sent instanceof OpenPart)) return new Refusal("Expected text, not a file");
  const text = partText(sent);
  if (text instanceof Refusal) return text;
  // In JSON, a date or a member of an enum is in quotes, and a blank is null.
  const json = sent.isJson && type !== "string" ? partJson(sent, conversion.limits) : undefined;
  const isMember = json === null && members(target.definition).includes(text);
  return readText(target, typeof json === "string" ? json : json === null && !isMember ? "" : text, conversion);
}

function readText(target: Unwrapped, sent: string, conversion: Conversion): unknown {
  const { definition, nullable } = target;
  const { type } = definition;
  const text = sent.trim();
  if (type === "string" || type === "template_literal") {
    if (text !== "" || !formatRefuses(target, sent)) return sent;
    conversion.liberties.count++;
  }
  const choices = type === "enum" || type === "literal" ? members(definition) : undefined;
  if (choices?.includes(sent)) return sent;
  if (text === "")
    return type !== "file" && (nullable || type === "null" || choices?.includes(null)) ? null : undefined;
  if (choices) return toMember(text, choices);
  switch (type) {
    case "number":
      return toNumber(text);
    case "bigint":
      return toBigInt(text);
    case "boolean":
      return toBoolean(text);
    case "date":
      return toDate(text);
    case "file":
      return new Refusal(
        `Expected a file, not text. ${forAuthor('A form needs enctype="multipart/form-data" to send one')}`,
      );
    default:
      return text;
  }
}
