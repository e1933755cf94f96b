// XML Schema's spellings, and nothing else: no NaN, no lost digits, no guessed day and month.

import { asString } from "../selector/values.js";

const INTEGER = /^[ \t\r\n]*[+-]?\d+[ \t\r\n]*$/;
const DECIMAL = /^[ \t\r\n]*[+-]?(?=\.?\d)(\d*)(?:\.(\d*))?[ \t\r\n]*$/;
const BOOLEAN = /^[ \t\r\n]*(?:(true|1)|false|0)[ \t\r\n]*$/;
const DATE =
  /^[ \t\r\n]*(-?(?:\d{4}|[1-9]\d{4,5}))-(\d\d)-(\d\d)(?:T(\d\d):([0-5]\d):([0-5]\d)(?:\.(\d+))?)?(?:Z|([+-])(\d\d):([0-5]\d))?[ \t\r\n]*$/;
/** A double holds any decimal of this many digits. */
const SAFE_DIGITS = 15;

function refuse(reason: string): never {
  throw new RangeError(reason);
}

/** `xs:integer`, as far as a number holds it exactly. */
export function integer(text: string): number {
  if (!INTEGER.test(text)) refuse("expected an integer");
  const value = Number(text);
  if (!Number.isSafeInteger(value))
    refuse("a number cannot hold this integer exactly; keep it as a string, or convert it with BigInt");
  return value || 0;
}

/** `xs:decimal`, as far as the number prints with the same digits. */
export function decimal(text: string): number {
  const [, whole, fraction = ""] = DECIMAL.exec(text) ?? refuse("expected a decimal such as -1234.5");
  const value = Number(text);
  if (whole.length + fraction.length <= SAFE_DIGITS) return value;
  const lastDigit = [...fraction].findLastIndex((digit) => digit !== "0");
  const digits = (whole.replace(/^0+/, "") || "0") + (lastDigit < 0 ? "" : `.${fraction.slice(0, lastDigit + 1)}`);
  return asString(Math.abs(value)) === digits
    ? value
    : refuse("a number cannot hold all these digits; keep it as a string");
}

/** `xs:boolean`. */
export function boolean(text: string): boolean {
  return (BOOLEAN.exec(text) ?? refuse("expected true, false, 1 or 0"))[1] !== undefined;
}

/** `xs:date` or `xs:dateTime`. One with no zone is in UTC, so that every machine reads it alike. */
export function date(text: string): Date {
  const [
    ,
    year,
    month,
    day,
    hour = "0",
    minute = "0",
    second = "0",
    fraction = "",
    sign,
    zoneHour = "0",
    zoneMinute = "0",
  ] = DATE.exec(text) ?? refuse("expected a date such as 2025-04-03 or 2025-04-03T10:00:00Z");
  if (/[1-9]/.test(fraction.slice(3))) refuse("a Date holds no more than milliseconds; keep it as a string");
  const value = new Date(0);
  value.setUTCFullYear(+year, +month - 1, +day);
  if (value.getUTCMonth() !== +month - 1) refuse("there is no such day");
  const time = ((+hour * 60 + +minute) * 60 + +second) * 1000 + +fraction.slice(0, 3).padEnd(3, "0");
  const zone = +zoneHour * 60 + +zoneMinute;
  value.setTime(value.getTime() + time - (sign === "-" ? -zone : zone) * 60_000);
  return time > 86_400_000 || zone > 14 * 60 || Number.isNaN(value.getTime()) ? refuse("there is no such time") : value;
}

/** The spelling that those above read back, or null for a value that has none. */
export function spell(value: unknown): string | null {
  if (value instanceof Date) {
    if (Number.isNaN(value.getTime())) return null;
    return value
      .toISOString()
      .replace(/^(?:\+|(-))0{0,2}(?=\d{4})/, "$1")
      .replace(/T00:00:00\.000Z$|\.000(?=Z)/, "");
  }
  if (typeof value === "number") return Object.is(value, -0) ? "-0" : asString(value);
  return value === null || value === undefined || Object.getPrototypeOf(value) === Object.prototype
    ? null
    : String(value);
}
