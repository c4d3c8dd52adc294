import type { Place } from "./place.js";

const TIME = /^((?:\d{4}-\d\d-\d\dT)?\d\d:\d\d)(?::(\d\d)(?:\.(\d+))?)?(Z|[+-]\d\d:\d\d)?$/;

/** The text as an `<input>` of this type can show it. It would show any other as empty. */
export function shownIn(type: string | undefined, text: string): string {
  if (/^\d{4}-\d\d-\d\d(?:T|$)/.test(text)) {
    if (type === "date" || type === "month") return text.slice(0, type === "date" ? 10 : 7);
    if (type === "datetime-local" && text.length === 10) return `${text}T00:00`;
  }
  const [, minute, seconds, fraction] = type === "time" || type === "datetime-local" ? (TIME.exec(text) ?? []) : [];
  if (minute === undefined) return text;
  const millis = fraction?.slice(0, 3) ?? "";
  return `${minute}${seconds ? `:${seconds}` : ""}${Number(millis) > 0 ? `.${millis}` : ""}`;
}

/** A browser counts whole minutes from the value that it was given, unless it has a step. */
export function timeStep(shown: string, precision: number | null | undefined): number | false {
  const [, , seconds, fraction] = TIME.exec(shown) ?? [];
  if (fraction) return 0.001;
  return (seconds !== undefined || (precision ?? -1) >= 0) && 1;
}

/** Puts back what a browser's control leaves off a time: the zone that its default had, and zero seconds. */
export function completeTimes(place: Place): void {
  for (const child of place.sentChildren()) completeTimes(child);
  const { node, initial, control } = place;
  const [sent, other] = node?.values ?? [];
  if (!node || typeof sent !== "string" || other !== undefined) return;
  const [, minute, seconds, fraction = "", ownZone] = TIME.exec(sent) ?? [];
  if (minute === undefined || ownZone) return;
  const zone = typeof initial === "string" && minute.includes("T") ? (TIME.exec(initial)?.[4] ?? "") : "";
  const precision = control?.checks.find(({ format }) => format?.endsWith("time"))?.precision;
  const instant = (text: string): number => Date.parse(`${shownIn("datetime-local", text)}Z`);
  if (zone && instant(sent) === instant(initial as string)) node.values = [initial as string];
  else if (precision === -1) node.values = [sent + zone];
  else if (zone || typeof precision === "number") {
    const digits = fraction.padEnd(precision ?? 0, "0");
    node.values = [`${minute}:${seconds ?? "00"}${digits && `.${digits}`}${zone}`];
  }
}
