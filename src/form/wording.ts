import type { ZodIssue } from "../params/schema/messages.js";
import type { Control } from "./control.js";

const FORMATS: Readonly<Record<string, string>> = {
  email: "an email address, such as name@example.com",
  url: "a web address, such as https://example.com",
  date: "a date, such as 2026-03-04",
  time: "a time, such as 15:30",
  datetime: "a date and time",
  e164: "a phone number with its country code, such as +442079460000",
};

const TYPES: Readonly<Record<string, string>> = {
  number: "a number, such as 42 or 1.5",
  int: "a whole number",
  bigint: "a whole number",
  date: FORMATS.date as string,
};

/** An issue in words for a visitor. `message` is what a program would be told, and stays where it says more. */
export function forVisitor(issue: ZodIssue, message: string, control: Control | undefined): string {
  const { code, expected = "", format = "", values = [] } = issue;
  if (message === "Required") return whatIsMissing(control);
  if (code === "invalid_type") {
    return /^(?:Expected an? (?:decimal|whole|ISO)|Invalid input)/.test(message) && Object.hasOwn(TYPES, expected)
      ? `Enter ${TYPES[expected]}.`
      : message.replace(/^Invalid input.*/, "This is not valid").replace(/\.?$/, ".");
  }
  if (code === "too_small" || code === "too_big") return outOfBounds(issue, control);
  if (code === "not_multiple_of") return `Enter a multiple of ${issue.divisor}.`;
  if (code === "invalid_format") {
    return Object.hasOwn(FORMATS, format) ? `Enter ${FORMATS[format]}.` : "This is not in the expected form.";
  }
  if (code === "invalid_value" && (control?.item ?? control)?.kind === "file") {
    const names = values.map((type) => String(type).replace(/^.*\/(?:x-)?|\+.*$/g, ""));
    const isShort = names.every((name) => /^\w{2,5}$/.test(name) && name !== "plain");
    return isShort
      ? `Choose a ${names.join().toUpperCase().replaceAll(",", " or ")} file.`
      : "Choose a file of another type.";
  }
  if (code === "unrecognized_keys") return "The form has changed. Load the page again.";
  if (control?.kind === "boolean") return whatIsMissing(control);
  return code === "invalid_value" || control?.choices ? "Choose one of the options." : "This is not valid.";
}

function whatIsMissing(control: Control | undefined): string {
  if (control?.kind === "boolean") return "Tick this box to continue.";
  if ((control?.item ?? control)?.kind === "file") return "Choose a file.";
  if (control?.item) return control.item.choices ? "Choose at least one." : "Add at least one.";
  return control?.choices ? "Choose one of the options." : "Fill in this field.";
}

function outOfBounds({ code, origin, inclusive, exact, minimum, maximum }: ZodIssue, control?: Control): string {
  const isLow = code === "too_small";
  const bound = Number(isLow ? minimum : maximum);
  const extent = exact ? "exactly" : isLow ? "at least" : "at most";
  const isList = origin === "array" || origin === "set";
  if (isLow && bound === 1 && !exact && (origin === "string" || isList)) return whatIsMissing(control);
  if (origin === "string") return `Use ${extent} ${bound} character${bound === 1 ? "" : "s"}.`;
  if (isList) return `Choose ${extent} ${bound}.`;
  if (origin === "file") return `Choose a file of ${extent} ${inUnits(bound)}.`;
  if (origin === "date") {
    const day = new Date(bound).toISOString().slice(0, 10);
    return `Enter a date ${inclusive === false ? "" : "on or "}${isLow ? "after" : "before"} ${day}.`;
  }
  const text = String(isLow ? minimum : maximum);
  if (inclusive === false) return `Enter a number ${isLow ? "above" : "below"} ${text}.`;
  return `Enter ${text} or ${isLow ? "more" : "less"}.`;
}

function inUnits(bytes: number): string {
  // Authors write both 5_000_000 and 5 * 1024 * 1024, and mean "5 MB".
  const base = bytes % 1000 !== 0 && bytes % 1024 === 0 ? 1024 : 1000;
  const power = [3, 2, 1].find((exponent) => bytes >= base ** exponent) ?? 0;
  return `${Math.floor((bytes / base ** power) * 10) / 10} ${["bytes", "kB", "MB", "GB"][power]}`;
}
