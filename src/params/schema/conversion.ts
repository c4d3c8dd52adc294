import { asFile, asText, isFile, OpenPart, type SentValue, Undecodable } from "../field.js";
import type { Limits } from "../limits.js";
import { type FieldNode, listItems } from "./field-tree.js";
import { setOwn } from "./layers.js";
import { partJson, partText } from "./open-parts.js";
import { Refusal } from "./scalars.js";
import type { SchemaIssue } from "./types.js";
import type { ZodSchema } from "./zod-structure.js";

export type Path = readonly string[];

/** A fault found before the schema ran. */
export interface Fault {
  path: Path;
  message: string;
  /** Reported only if the schema objects to the same field, which shows that it read it. */
  onlyIfRead?: boolean;
  /** Whether the message gives way to the author's or the locale's for the same field. */
  isDefault?: boolean;
  /** Whether the message is the author's or the locale's already. */
  isWorded?: boolean;
}

/** Converts what a preprocessor has made of some text, for the schema that comes after it. */
export type Reconvert = (value: unknown, faults: Fault[]) => unknown;

/** A value for a schema, and what went wrong in making it. */
export interface SchemaInput {
  value: unknown;
  faults: Fault[];
  /** The `z.preprocess` schemas that were given text. */
  preprocessed?: Map<ZodSchema, Reconvert>;
  /** By path, with dots: what else a part could be, for a schema that did not say and turns out to refuse it. */
  otherReadings?: Map<string, (() => unknown)[]>;
  /** Words an issue that neither the author nor a locale has. `message` is what a program would be told. */
  reword?: (issue: SchemaIssue, message: string, path: string) => string;
  /** Leaves to `reword` all that the schema itself has no message for, whatever `z.config` says. */
  ignoresLocale?: boolean | undefined;
}

/** What else makes up the input, beside the fields. */
export interface Surroundings {
  /** Lies under the fields. */
  defaults?: unknown;
  /** Lies over them. */
  json?: unknown;
  /** Whether the first layer is the query of a request with a body, and so may hold fields meant for others. */
  hasBody?: boolean;
  /** Whether a browser sent the fields, and so sent every control of the page, used or not. */
  isForm?: boolean;
  /** As in `SchemaInput`. */
  ignoresLocale?: boolean | undefined;
}

/** The state of one conversion. Each option of a union has its own `faults` and `liberties`. */
export interface Conversion
  extends Surroundings,
    Required<Pick<SchemaInput, "faults" | "preprocessed" | "otherReadings">> {
  limits: Readonly<Limits>;
  /** The paths of unused file inputs, with dots. */
  unused: Set<string>;
  /** How often something sent was left out or read as another kind, or something unsent was supplied. */
  liberties: { count: number };
}

/** For each list, the indexes under which its items were sent, so that an issue names the field as the form does. */
export const sentIndexes: WeakMap<object, string[]> = new WeakMap();

export function listOf(items: [key: string, value: unknown][], list: unknown[] = []): unknown[] {
  items.forEach(([, value], index) => {
    list[index] = value;
  });
  sentIndexes.set(
    list,
    items.map(([key]) => key),
  );
  return list;
}

/** The fields as strings, lists and objects, for a schema that does not say what it expects. */
export function untyped(node: FieldNode, path: Path, conversion: Conversion, onlyIfRead: boolean = false): unknown {
  if (node.given) return node.given.value;
  const { faults } = conversion;
  const below = (child: FieldNode, key: string): unknown => untyped(child, [...path, key], conversion, onlyIfRead);
  if (path.length > 0) {
    if (node.values.length === 1 && !node.listed && !node.children) {
      const sent = node.values[0] as SentValue;
      if (sent instanceof OpenPart) conversion.otherReadings.set(path.join("."), otherReadings(sent, conversion));
      const value = isFile(sent) ? asFile(sent) : asText(sent);
      if (value instanceof Undecodable) faults.push({ path, message: value.message, onlyIfRead });
      return value;
    }
    const items = listItems(node);
    if (items) return listOf(items.map(([key, item]) => [key, below(item, key)]));
    if (node.values.length > 0)
      faults.push({ path, message: "Sent both as a value and with fields below it", onlyIfRead });
  }
  const object: Record<string, unknown> = {};
  for (const [key, child] of node.children ?? []) setOwn(object, key, below(child, key));
  return object;
}

function otherReadings(part: OpenPart, { limits }: Conversion): (() => unknown)[] {
  const readings = [];
  if (part.kind !== "text") readings.push(() => partText(part));
  if (part.isJson) readings.push(() => partJson(part, limits));
  return readings.map((read) => () => {
    const value = read();
    return value instanceof Refusal ? undefined : value;
  });
}
