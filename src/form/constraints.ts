import type { Attributes } from "../template/attribute-list.js";
import type { Check, Control } from "./control.js";
import { timeStep } from "./times.js";

/** A unit of time, and how much of an ISO date it takes to write one. */
type Unit = readonly [milliseconds: number, length: number];

const DAY: Unit = [86_400_000, 10];
const MINUTE: Unit = [60_000, 16];
const SECOND: Unit = [1000, 19];
const TYPES_BY_FORMAT: Readonly<Record<string, string>> = { email: "email", url: "url", date: "date", time: "time" };

/** The `type` of an `<input>` for this control, unless it is plain text. `value` is what it will show. */
export function inputType({ kind, isMixed, item, checks }: Control, value: string): string | undefined {
  if (kind === "boolean") return "checkbox";
  if (kind === "file" || item?.kind === "file") return "file";
  if (isMixed) return undefined;
  if (kind === "number" || kind === "bigint") return "number";
  if (kind === "date") return value.includes("T") ? "datetime-local" : "date";
  if (checks.some(({ format, local }) => format === "datetime" && local)) return "datetime-local";
  const formats = (item?.checks.filter(({ format }) => format === "email") ?? checks).map(({ format = "" }) => format);
  return formats.map((format) => TYPES_BY_FORMAT[format]).find((type) => type !== undefined);
}

/** The attributes with which a browser checks an `<input>` of this type. None refuses what the schema accepts. */
export function constraints(control: Control, type: string | undefined, value: string): Attributes {
  const { kind, item, checks } = control;
  if (type === "file") {
    return {
      multiple: item !== undefined,
      accept: (item ?? control).checks.findLast(({ mime }) => mime)?.mime?.join(),
    };
  }
  if (item) return { multiple: type === "email" };
  if (type === "number" || type === "range") return numberBounds(control);
  if (type === "time" || type === "datetime-local") {
    const step = timeStep(value, checks.find(({ format }) => format?.endsWith("time"))?.precision);
    return { ...(kind === "date" && type !== "time" && dateBounds(checks, step ? SECOND : MINUTE)), step };
  }
  if (kind === "date") return type === "date" ? dateBounds(checks, DAY) : {};
  return kind === "string" && type !== "date" ? { ...lengths(control), pattern: patternOf(checks) } : {};
}

export function lengths({ kind, checks }: Control): Attributes {
  if (kind !== "string") return {};
  const least = Math.max(...checks.map(({ minimum, length }) => minimum ?? length ?? 0));
  const most = Math.min(...checks.map(({ maximum, length }) => maximum ?? length ?? Infinity));
  return { minlength: least > 1 && least, maxlength: most < Infinity && most };
}

function numberBounds({ kind, checks }: Control): Attributes {
  const isWhole = kind === "bigint" || checks.some(({ format }) => format?.includes("int"));
  const [min, max] = boundsOf(checks, isWhole ? 1 : 0);
  const [low, high] = isWhole ? [Math.ceil(min), Math.floor(max)] : [min, max];
  const divisor = Number(checks.find(({ check }) => check === "multiple_of")?.value);
  // A browser counts its steps from min.
  const isAligned = Number.isFinite(low) && Number.isInteger(low / divisor);
  return {
    min: Number.isFinite(low) && low,
    max: Number.isFinite(high) && high,
    step: isAligned ? divisor : !isWhole && "any",
  };
}

function dateBounds(checks: Check[], [unit, length]: Unit): Attributes {
  const [min, max] = boundsOf(checks, 1);
  const text = (time: number): string | false => Number.isFinite(time) && new Date(time).toISOString().slice(0, length);
  return { min: text(Math.ceil(min / unit) * unit), max: text(max) };
}

/** `gap` is how far inside an exclusive bound the nearest value lies. */
function boundsOf(checks: Check[], gap: number): [min: number, max: number] {
  const limits = (name: string, inward: number): number[] =>
    checks
      .filter(({ check }) => check === name)
      .map(({ value, inclusive }) => Number(value) + (inclusive || !Number.isInteger(Number(value)) ? 0 : inward));
  return [Math.max(...limits("greater_than", gap)), Math.min(...limits("less_than", -gap))];
}

/** A `pattern` must match the whole text, as typed, under the `v` flag. Only some expressions mean the same there. */
function patternOf(checks: Check[]): string | undefined {
  const pattern = checks.find(({ format }) => format === "regex")?.pattern;
  if (pattern === undefined || /[^u]/.test(pattern.flags) || checks.some(({ check }) => check === "overwrite")) {
    return undefined;
  }
  let outline = pattern.source.replace(/\\.|\[(?:\\.|[^\]\\])*\]/g, "x");
  while (/\([^()]*\)/.test(outline)) outline = outline.replace(/\([^()]*\)/g, "x");
  if (!/^\^[^|]*\$$/.test(outline)) return undefined;
  try {
    return new RegExp(pattern.source, "v").source.slice(1, -1);
  } catch {
    return undefined;
  }
}
