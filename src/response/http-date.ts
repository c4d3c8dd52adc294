const MONTHS = "JanFebMarAprMayJunJulAugSepOctNovDec";

/** Milliseconds for a date in any of the three forms of RFC 9110 §5.6.7. `Date.parse` reads one as local time. */
export function parseHttpDate(text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  const parts = (
    /^\w+, (?<day>\d\d?)[ -](?<month>\w{3})[ -](?<year>\d\d|\d{4}) (?<time>\d\d:\d\d:\d\d) GMT(?:; length=\d+)?$/.exec(
      text,
    ) ?? /^\w{3} (?<month>\w{3}) {1,2}(?<day>\d\d?) (?<time>\d\d:\d\d:\d\d) (?<year>\d{4})$/.exec(text)
  )?.groups as Record<"day" | "month" | "year" | "time", string> | undefined;
  if (parts === undefined) return undefined;
  const month = MONTHS.indexOf(parts.month) / 3;
  let year = Number(parts.year);
  if (parts.year.length === 2) year += 2000 + year > new Date().getUTCFullYear() + 50 ? 1900 : 2000;
  const day = new Date(Date.UTC(year, month, Number(parts.day)));
  const time = Date.parse(`1970-01-01T${parts.time}Z`);
  return day.getUTCMonth() === month && !Number.isNaN(time) ? day.getTime() + time : undefined;
}
