/**
 * Plain JavaScript and environment variables give options of any type. These read a value that has one clear meaning,
 * and throw for any other, so that a mistake is a logged 500 and never an open door.
 */

/** The value stays out of the message, as it may be a secret in the wrong place. */
export function wrongOption(subject: string, expected: string, value: unknown): TypeError {
  return new TypeError(`${subject} must be ${expected} (it was given: ${kindOf(value)}).`);
}

function kindOf(value: unknown): string {
  return value === "" ? "an empty string" : Object.prototype.toString.call(value).slice(8, -1).toLowerCase();
}

/**
 * A yes or a no, as a variable spells them too: the string "false" is truthy. `undefined` if it is unset or empty. Any
 * other text or number gives `harmless`, for a switch that has a position which opens no door.
 */
export function flagOption(value: unknown, subject: string, harmless?: boolean): boolean | undefined {
  if (typeof value === "boolean") return value;
  if (value === undefined || value === null || value === "") return undefined;
  const word = typeof value === "string" || typeof value === "number" ? String(value) : "";
  if (/^(?:true|yes|on|1)$/i.test(word)) return true;
  if (/^(?:false|no|off|0)$/i.test(word)) return false;
  if (word !== "" && harmless !== undefined) return harmless;
  throw wrongOption(subject, "true or false", value);
}

/** A finite number, or its digits. */
export function secondsOption(value: unknown, subject: string, least: number = 0): number {
  const seconds = typeof value === "string" && /^\d+$/.test(value) ? Number(value) : value;
  if (typeof seconds === "number" && Number.isFinite(seconds) && seconds >= least) return seconds;
  throw wrongOption(subject, `a number of seconds, such as 3600${least >= 0 ? `, and at least ${least}` : ""}`, value);
}

/** One string or a list of them, with none empty. */
export function listOption(value: unknown, subject: string): string[] {
  const items: unknown[] = Array.isArray(value) ? [...value] : [value];
  for (const item of items) {
    if (typeof item !== "string" || item === "") throw wrongOption(subject, "one or more strings", item);
  }
  return items as string[];
}

/** A list of what is allowed. A blank, as `"".split(",")` gives, allows nothing, so it is left out. */
export function allowListOption(value: unknown, subject: string): string[] {
  return listOption(
    [value].flat().filter((item) => item !== ""),
    subject,
  );
}

/** A string, list or promise in place of an object has none of its keys, and so would mean every default. */
export function requireObject(value: unknown, subject: string): void {
  if (!["object", "module"].includes(kindOf(value))) throw wrongOption(subject, "an object", value);
}

/** Refuses the names that other libraries have for an option, which would leave its check off without a word. */
export function refuseOtherNames(options: object, owner: string, otherNames: Readonly<Record<string, RegExp>>): void {
  for (const [name, pattern] of Object.entries(otherNames)) {
    const other = name in options ? undefined : Object.keys(options).find((key) => pattern.test(key));
    if (other !== undefined) throw new TypeError(`${owner} has no option "${other}". It is called "${name}".`);
  }
}
