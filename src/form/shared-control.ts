import { type Check, type Control, choicesOf } from "./control.js";

/**
 * One control for a name that several options of a union have. The visitor may change the option after the page is
 * made, so it offers what any of them offers, and demands only what all of them demand.
 */
export function sharedControl(likeliest: Control, all: Control[], isCertain: boolean): Control {
  if (all.length === 1 && isCertain) return likeliest;
  const choices = [...new Set(all.flatMap(({ schema }) => choicesOf(schema) ?? []))];
  const isYesOrNo = all.length > 1 && choices.length === 2 && choices.every((choice) => typeof choice === "boolean");
  const isEverywhere = (check: Check): boolean =>
    all.every(({ checks }) => checks.some((other) => demandOf(other) === demandOf(check)));
  const items = all.flatMap(({ item }) => item ?? []);
  return {
    ...likeliest,
    kind: isYesOrNo ? "boolean" : likeliest.kind,
    isMixed: all.some(({ kind }) => kind !== likeliest.kind),
    isRequired: isCertain && !isYesOrNo && all.every(({ isRequired }) => isRequired),
    item: likeliest.item && sharedControl(likeliest.item, items, true),
    choices: likeliest.choices || isYesOrNo ? choices : undefined,
    checks: all.length === 1 ? likeliest.checks : likeliest.checks.filter(isEverywhere),
  };
}

function demandOf(check: Check): string {
  const { format, minimum, maximum, length, size, value, inclusive, local, precision, pattern, mime } = check;
  return [
    check.check,
    format,
    minimum,
    maximum,
    length,
    size,
    Number(value),
    inclusive,
    local,
    precision,
    pattern,
    mime,
  ].join("|");
}
