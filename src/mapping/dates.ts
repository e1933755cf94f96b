// Parses and formats dates. Only formats that can mean exactly one instant are accepted; other text is a RangeError.

import { reject } from "./spellings.js";

/** The digits as they were written. What is absent is zero. */
type Written = Record<"year" | "month" | "day", string> &
  Partial<Record<"hour" | "minute" | "second" | "fraction" | "zone", string>>;

const SPACE = "[ \\t\\r\\n]";
const DAY = /(?<year>-?(?:\d{4}|[1-9]\d{4,5}))-(?<month>\d\d)-(?<day>\d\d)/.source;
const MINUTES = /:(?<minute>[0-5]\d)(?::(?<second>[0-5]\d)(?:[.,](?<fraction>\d+))?)?/.source;
const ZONE = /(?<zone>Z|UTC?|GMT|[+-]\d\d(?::?[0-5]\d)?)/.source;

const spelling = (...parts: string[]): RegExp => new RegExp(`^${SPACE}*${parts.join("")}${SPACE}*$`, "i");

const ISO_8601 = [
  spelling(DAY, "[T ](?<hour>\\d\\d)", MINUTES, `(?: ?${ZONE})?`),
  spelling(DAY, /(?<zone>Z|[+-]\d\d:?[0-5]\d)?/.source),
  spelling(
    /(?<year>\d{4})(?<month>\d\d)(?<day>\d\d)T(?<hour>\d\d)(?<minute>[0-5]\d)/.source,
    /(?:(?<second>[0-5]\d)(?:[.,](?<fraction>\d+))?)?/.source,
    `${ZONE}?`,
  ),
];
const RFC_822 = spelling(
  `(?:(?<weekday>[a-z]+)(?:,${SPACE}*|${SPACE}+))?`,
  `(?<day>\\d\\d?)${SPACE}+(?<month>[a-z]+)${SPACE}+(?<year>\\d{4}|\\d\\d(?=${SPACE}+\\d))`,
  `(?:${SPACE}+(?<hour>\\d\\d?)${MINUTES}`,
  `(?:${SPACE}*(?<zone>[a-z]+|[+-]\\d\\d:?[0-5]\\d)(?:${SPACE}*\\([^()]*\\))?)?)?`,
);

const MONTHS = "january february march april may june july august september october november december".split(" ");
const WEEKDAYS = "sunday monday tuesday wednesday thursday friday saturday".split(" ");
/** The names that RFC 822 defines, in hours. Others, such as IST, stand for several zones. */
const NAMED_ZONES = new Map(
  Object.entries({
    Z: 0,
    UT: 0,
    UTC: 0,
    GMT: 0,
    EST: -5,
    EDT: -4,
    CST: -6,
    CDT: -5,
    MST: -7,
    MDT: -6,
    PST: -8,
    PDT: -7,
  }),
);

const indexOfName = (names: readonly string[], word: string): number =>
  word.length < 3 ? -1 : names.findIndex((name) => name.startsWith(word.toLowerCase()));

function minutesAhead(zone: string): number {
  const [, sign, hours, minutes = "0"] = /^([+-])(\d\d):?(\d\d)?$/.exec(zone) ?? [];
  if (sign) return (sign === "-" ? -1 : 1) * (+hours * 60 + +minutes);
  return (
    60 *
    (NAMED_ZONES.get(zone.toUpperCase()) ??
      reject("expected a zone such as GMT or +0100; other names can mean several"))
  );
}

function midnightOf({ year, month, day }: Written): Date {
  const value = new Date(0);
  value.setUTCFullYear(+year, +month - 1, +day);
  return value.getUTCMonth() === +month - 1 ? value : reject("there is no such day");
}

function instantOf(written: Written): Date {
  const { hour = "0", minute = "0", second = "0", fraction = "", zone } = written;
  const time = ((+hour * 60 + +minute) * 60 + +second) * 1000 + +fraction.slice(0, 3).padEnd(3, "0");
  const ahead = zone === undefined ? 0 : minutesAhead(zone);
  const value = new Date(midnightOf(written).getTime() + time - ahead * 60_000);
  const isReal = time <= 86_400_000 && Math.abs(ahead) <= 14 * 60 && !Number.isNaN(value.getTime());
  return isReal ? value : reject("there is no such time");
}

function fromIso8601(text: string): Date | null {
  for (const form of ISO_8601) {
    const written = form.exec(text)?.groups;
    if (written) return instantOf(written as Written);
  }
  return null;
}

function fromRfc822(text: string): Date | null {
  const groups = RFC_822.exec(text)?.groups;
  const month = groups ? indexOfName(MONTHS, groups.month) + 1 : 0;
  if (!groups || month === 0) return null;
  // RFC 5322 gives two digits their century.
  const century = groups.year.length > 2 ? "" : +groups.year < 50 ? "20" : "19";
  const written = { ...groups, year: century + groups.year, month: String(month), day: groups.day };
  if (groups.weekday && indexOfName(WEEKDAYS, groups.weekday) !== midnightOf(written).getUTCDay())
    reject("that date falls on another day of the week");
  return instantOf(written);
}

function rejectFormat(text: string): never {
  const separator = /^\s*\d\d?([/.-])\d\d?\1\d{4}\s*$/.exec(text)?.[1];
  if (!separator) reject("expected a date such as 2025-04-03, 2025-04-03T10:00:00Z or Thu, 03 Apr 2025 10:00:00 GMT");
  reject(
    "day and month could be either way round; say which with a converter such as " +
      `(text) => { const [day, month, year] = text.split("${separator}"); ` +
      'return date([year, month.padStart(2, "0"), day.padStart(2, "0")].join("-")); }',
  );
}

/**
 * Converts `xs:date`, `xs:dateTime`, similar ISO 8601 forms and RFC 822 dates to a `Date`, cut to milliseconds. Text
 * with no zone is read as UTC, so that every machine gives the same result.
 *
 * @throws RangeError for other text, including ambiguous dates such as `03/04/2025`.
 * @example
 * one("pubDate", date); // reads "2025-04-03T10:00:00Z" and "Thu, 03 Apr 2025 10:00:00 GMT"
 */
export function date(text: string): Date {
  return fromIso8601(text) ?? fromRfc822(text) ?? rejectFormat(text);
}

const DAY_ALONE = spelling(DAY);

/**
 * Converts a day such as `2025-04-03` to a `Date` at midnight UTC.
 *
 * @throws RangeError for other text, including a day with a time or a zone.
 */
export function day(text: string): Date {
  return midnightOf((DAY_ALONE.exec(text)?.groups ?? reject("expected a day such as 2025-04-03")) as Written);
}

const TIME_ALONE = spelling(DAY, "[T ](?<hour>\\d\\d)", MINUTES);

/**
 * Converts a time with no zone, such as `2025-04-03T10:00:00`, to the `Date` that shows that time in UTC.
 *
 * @throws RangeError for other text, including a time with a zone.
 */
export function localTime(text: string): Date {
  const written = TIME_ALONE.exec(text)?.groups ?? reject("expected a time with no zone, such as 2025-04-03T10:00:00");
  return instantOf(written as Written);
}

/** Formats a date as `xs:dateTime`, or as `xs:date` if it is midnight UTC. Returns null for an invalid date. */
export function spellDate(value: Date): string | null {
  if (Number.isNaN(value.getTime())) return null;
  return value
    .toISOString()
    .replace(/^(?:\+|(-))0{0,2}(?=\d{4})/, "$1")
    .replace(/T00:00:00\.000Z$|\.000(?=Z)/, "");
}

export function spellLocalTime(value: Date): string | null {
  const text = spellDate(value);
  return text && (text.endsWith("Z") ? text.slice(0, -1) : `${text}T00:00:00`);
}
