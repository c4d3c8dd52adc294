/** Why a text is not what its field needs. */
export class Refusal {
  constructor(
    readonly message: string,
    /** Whether the author's or the locale's message may take its place. Theirs could not name a fault in the bytes. */
    readonly isDefault: boolean = true,
  ) {}
}

export function toNumber(text: string): number | Refusal {
  if (!/^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i.test(text)) {
    return new Refusal("Expected a decimal number, such as 42 or 1.5, with no grouping or unit");
  }
  const value = Number(text);
  const losesDigits = Math.abs(value) > Number.MAX_SAFE_INTEGER && !/e/i.test(text);
  return losesDigits || !Number.isFinite(value) ? new Refusal("This number is too large to be held exactly") : value;
}

export function toBigInt(text: string): bigint | Refusal {
  // Conversion takes more than linear time, hence the cap.
  if (/^[+-]?\d{1,4096}$/.test(text)) return BigInt(text);
  return new Refusal("Expected a whole decimal number, such as 42, of up to 4096 digits");
}

export function toBoolean(text: string): boolean | Refusal {
  if (/^(?:on|true|yes|1)$/i.test(text)) return true;
  if (/^(?:off|false|no|0)$/i.test(text)) return false;
  return new Refusal("Expected on, true, yes or 1, or else off, false, no or 0");
}

export function toDate(text: string): Date | Refusal {
  // The month and week controls mean their first day, as their valueAsDate does.
  if (/^\d{4}-\d\d$/.test(text)) return toDate(`${text}-01`);
  if (/^\d{4}-W\d\d$/.test(text)) return mondayOf(text.slice(0, 4), Number(text.slice(6)));
  const match = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(:\d\d(?:[.,]\d+)?)?(?:Z|([+ -]\d\d)(?::?(\d\d))?)?)?$/i.exec(
    text,
  );
  if (match === null) return new Refusal("Expected an ISO 8601 date, such as 2026-03-04 or 2026-03-04T15:30:00Z");
  const [, day, time = "00:00", seconds = ":00", zoneHours = "+00", zoneMinutes = "00"] = match;
  if (zoneHours.startsWith(" ")) return new Refusal('The "+" of the time zone arrived as a space; write it as %2B');
  const date = new Date(`${day}T${time}${seconds.replace(",", ".")}${zoneHours}:${zoneMinutes}`);
  // Date rolls 30 February over into March.
  const dayExists = new Date(`${day}T00:00Z`).getUTCDate() === Number(day?.slice(8));
  return dayExists && !Number.isNaN(date.getTime()) ? date : new Refusal("There is no such date or time");
}

/** Week 1 is the one with 4 January in it, and a week belongs to the year of its Thursday (ISO 8601). */
function mondayOf(year: string, week: number): Date | Refusal {
  const day = 86_400_000;
  const fourth = new Date(`${year}-01-04T00:00Z`);
  const monday = fourth.getTime() + ((week - 1) * 7 - ((fourth.getUTCDay() + 6) % 7)) * day;
  const exists = new Date(monday + 3 * day).getUTCFullYear() === Number(year);
  return exists ? new Date(monday) : new Refusal("There is no such week");
}

/** The member that the text spells, or the text itself for the schema to refuse in its own words. */
export function toMember(text: string, members: unknown[]): unknown {
  const spells = (member: unknown): boolean => {
    if (typeof member === "number") return toNumber(text) === member;
    if (typeof member === "bigint") return toBigInt(text) === member;
    return typeof member === "boolean" && toBoolean(text) === member;
  };
  return members.includes(text) ? text : (members.find(spells) ?? text);
}
