import type { ZodIssue } from "../params/schema/messages.js";
import type { Control } from "./control.js";
import type { FormMessages } from "./messages.js";

type Sentence = { [Key in keyof FormMessages]: FormMessages[Key] extends string ? Key : never }[keyof FormMessages];

const FORMATS: Readonly<Record<string, Sentence>> = {
  email: "email",
  url: "url",
  date: "date",
  time: "time",
  datetime: "dateTime",
  e164: "phone",
};

const TYPES: Readonly<Record<string, Sentence>> = { number: "number", int: "integer", bigint: "integer", date: "date" };

/** An issue in words for a visitor. `message` is what a program would be told, and stays where it says more. */
export function forVisitor(
  issue: ZodIssue,
  message: string,
  control: Control | undefined,
  words: FormMessages,
): string {
  const { code, expected = "", format = "", values = [] } = issue;
  if (message === "Required") return whatIsMissing(control, words);
  if (code === "invalid_type") {
    const isGeneral = /^(?:Expected (?:an? (?:decimal|whole|ISO)|\w+$)|Invalid input)/.test(message);
    if (!isGeneral) return words.unreadable(message.replace(/\.?$/, "."));
    return words[(Object.hasOwn(TYPES, expected) && TYPES[expected]) || "invalid"];
  }
  if (code === "too_small" || code === "too_big") return outOfBounds(issue, control, words);
  if (code === "not_multiple_of") return words.multipleOf(issue.divisor as number);
  if (code === "invalid_format") return words[(Object.hasOwn(FORMATS, format) && FORMATS[format]) || "format"];
  if (code === "invalid_value" && (control?.item ?? control)?.kind === "file") {
    const names = values.map((type) => String(type).replace(/^.*\/(?:x-)?|\+.*$/g, ""));
    const isShort = names.every((name) => /^\w{2,5}$/.test(name) && name !== "plain");
    return isShort ? words.fileType(names.map((name) => name.toUpperCase())) : words.otherFileType;
  }
  if (code === "unrecognized_keys") return words.changed;
  if (control?.kind === "boolean") return words.tick;
  return code === "invalid_value" || control?.choices ? words.chooseOne : words.invalid;
}

function whatIsMissing(control: Control | undefined, words: FormMessages): string {
  if (control?.kind === "boolean") return words.tick;
  if ((control?.item ?? control)?.kind === "file") return words.chooseFile;
  if (control?.item) return control.item.choices ? words.chooseSome : words.addSome;
  return control?.choices ? words.chooseOne : words.required;
}

function outOfBounds(issue: ZodIssue, control: Control | undefined, words: FormMessages): string {
  const { code, origin, inclusive, exact } = issue;
  const isLow = code === "too_small";
  const given = isLow ? issue.minimum : issue.maximum;
  const bound = Number(given);
  const side = isLow ? "min" : "max";
  const extent = exact ? "exact" : side;
  const isList = origin === "array" || origin === "set";
  if (extent === "min" && bound === 1 && (origin === "string" || isList)) return whatIsMissing(control, words);
  if (origin === "string") return words[`${extent}Length`](bound);
  if (isList) return words[`${extent}Items`](bound);
  if (origin === "file") return words[`${extent}Size`](inUnits(bound), bound);
  if (origin === "date") {
    const day = new Date(bound).toISOString().slice(0, 10);
    return inclusive === false ? words[isLow ? "after" : "before"](day) : words[`${side}Date`](day);
  }
  return words[inclusive === false ? (isLow ? "above" : "below") : side](typeof given === "bigint" ? given : bound);
}

export function inUnits(bytes: number): string {
  // Authors write both 5_000_000 and 5 * 1024 * 1024, and mean "5 MB".
  const base = bytes % 1000 !== 0 && bytes % 1024 === 0 ? 1024 : 1000;
  const power = [3, 2, 1].find((exponent) => bytes >= base ** exponent) ?? 0;
  return `${Math.floor((bytes / base ** power) * 10) / 10} ${["bytes", "kB", "MB", "GB"][power]}`;
}
