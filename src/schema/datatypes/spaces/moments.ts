// Dates, times and their parts, 3.2.7 to 3.2.14. Each stands for the instant at which it starts.

import { DAY_SECONDS, daysBefore, daysInMonth, daysInMonths } from "./calendar.js";
import { afterDigits, beforeZeros, compareDigits, MINUS, numberIn, PLUS, POINT, ZERO } from "./digits.js";
import { type Comparison, order, type Space } from "./space.js";

const COLON = 0x3a;
const LETTER_T = 0x54;
const LETTER_Z = 0x5a;
const FARTHEST_ZONE = 14 * 3600;
/** For a type that has no year: a leap year, so that --02-29 is a day. */
const ANY_YEAR = 1972;
/** A number holds the seconds of a year of this many digits exactly. */
const SHORT_YEAR = 8;

type Field = "year" | "month" | "day" | "time";

/** Parses one type's values. The fields of the last value are kept here, so that parsing allocates nothing. */
class MomentReader {
  hasZone = false;
  /** The digits after the point, without zeros at the end. */
  fractionFrom = 0;
  fractionTo = 0;
  private readonly hasYear: boolean;
  private readonly hasMonth: boolean;
  private readonly hasDay: boolean;
  private readonly hasTime: boolean;
  /** For a long year, only the last digits, which are enough to tell a leap year. */
  private year = ANY_YEAR;
  private longYear: string | null = null;
  private month = 1;
  private day = 1;
  private time = 0;
  private zone = 0;

  constructor(fields: readonly Field[]) {
    this.hasYear = fields.includes("year");
    this.hasMonth = fields.includes("month");
    this.hasDay = fields.includes("day");
    this.hasTime = fields.includes("time");
  }

  /** Each step gives the index after what it read, or -1. */
  read(source: string, from: number, to: number): boolean {
    let at = from;
    if (this.hasMonth || this.hasDay || this.hasYear) {
      at = this.readDate(source, from, to);
      if (at >= 0 && this.hasTime) at = at < to && source.charCodeAt(at) === LETTER_T ? at + 1 : -1;
    }
    if (at >= 0 && this.hasTime) at = this.readTime(source, at, to);
    return at >= 0 && this.readZone(source, at, to);
  }

  /** Whole seconds on the time line, as if in UTC where there is no zone. */
  seconds(): number | bigint {
    const { year, longYear, month } = this;
    const inMonth = (this.day - 1) * DAY_SECONDS + this.time - this.zone;
    // There is no year 0, so the years before it move up.
    if (longYear === null) return (daysBefore(year, month) + (year < 0 ? 366 : 0)) * DAY_SECONDS + inMonth;
    const days = daysInMonths(BigInt(longYear) * 12n + BigInt(month - 1)) + (longYear[0] === "-" ? 366n : 0n);
    return days * BigInt(DAY_SECONDS) + BigInt(inMonth);
  }

  /** A hyphen stands for a missing year, and for a missing month before a day. */
  private readDate(source: string, from: number, to: number): number {
    let at = this.hasYear ? this.readYear(source, from, to) : afterHyphen(source, from, to);
    if (at < 0) return -1;
    if (this.hasMonth) {
      const month = fieldAt(source, at, to, MINUS);
      if (!(month >= 1 && month <= 12)) return -1;
      this.month = month;
      at += 3;
    } else if (this.hasDay) at = afterHyphen(source, at, to);
    if (at < 0 || !this.hasDay) return at;
    const day = fieldAt(source, at, to, MINUS);
    if (!(day >= 1 && day <= daysInMonth(this.year, this.month))) return -1;
    this.day = day;
    return at + 3;
  }

  private readYear(source: string, from: number, to: number): number {
    const start = Math.max(from, afterHyphen(source, from, to));
    const end = afterDigits(source, start, to);
    const digits = end - start;
    if (digits < 4 || (digits > 4 && source.charCodeAt(start) === ZERO)) return -1;
    const year = numberIn(source, Math.max(start, end - SHORT_YEAR), end);
    if (year === 0 && digits === 4) return -1;
    this.year = start > from ? -year : year;
    this.longYear = digits > SHORT_YEAR ? source.slice(from, end) : null;
    return end;
  }

  private readTime(source: string, from: number, to: number): number {
    let at = from + 8;
    if (at > to) return -1;
    const hour = numberIn(source, from, from + 2);
    const minute = fieldAt(source, from + 2, to, COLON);
    const second = fieldAt(source, from + 5, to, COLON);
    if (!(hour <= 24 && minute < 60 && second < 60)) return -1;
    const start = at < to && source.charCodeAt(at) === POINT ? at + 1 : at;
    if (start > at) {
      at = afterDigits(source, start, to);
      if (at === start) return -1;
    }
    this.fractionFrom = start;
    this.fractionTo = beforeZeros(source, start, at);
    if (hour === 24 && (minute > 0 || second > 0 || this.fractionTo > start)) return -1;
    this.time = ((this.hasDay ? hour : hour % 24) * 60 + minute) * 60 + second;
    return at;
  }

  private readZone(source: string, from: number, to: number): boolean {
    this.hasZone = from < to;
    this.zone = 0;
    if (from === to) return true;
    const sign = source.charCodeAt(from);
    if (sign === LETTER_Z) return from + 1 === to;
    if (from + 6 !== to || (sign !== PLUS && sign !== MINUS)) return false;
    const minutes = fieldAt(source, from + 3, to, COLON);
    const zone = (numberIn(source, from + 1, from + 3) * 60 + minutes) * 60;
    if (!(minutes < 60 && zone <= FARTHEST_ZONE)) return false;
    this.zone = sign === MINUS ? 0 - zone : zone;
    return true;
  }
}

const afterHyphen = (source: string, at: number, to: number): number =>
  at < to && source.charCodeAt(at) === MINUS ? at + 1 : -1;

/** Two digits after a separator, or NaN. */
const fieldAt = (source: string, at: number, to: number, separator: number): number =>
  at + 3 <= to && source.charCodeAt(at) === separator ? numberIn(source, at + 1, at + 3) : Number.NaN;

/** 3.2.7.4: a moment with a zone and one without are in order only if they are so in every zone. */
function comparisonWith(reader: MomentReader, bound: string): Comparison {
  reader.read(bound, 0, bound.length);
  const { hasZone } = reader;
  const fraction = bound.slice(reader.fractionFrom, reader.fractionTo);
  const [earliest, exact, latest] = [-FARTHEST_ZONE, 0, FARTHEST_ZONE].map((shift) => {
    const seconds = reader.seconds();
    return typeof seconds === "number" ? seconds + shift : seconds + BigInt(shift);
  });
  const compare = (source: string, seconds: number | bigint, limit: number | bigint) =>
    order(seconds, limit) || compareDigits(source, reader.fractionFrom, reader.fractionTo, fraction);
  return (source, from, to) => {
    reader.read(source, from, to);
    const seconds = reader.seconds();
    if (reader.hasZone === hasZone) return compare(source, seconds, exact);
    return compare(source, seconds, earliest) < 0 ? -1 : compare(source, seconds, latest) > 0 ? 1 : Number.NaN;
  };
}

export function momentSpace(expected: string, ...fields: Field[]): Space {
  const reader = new MomentReader(fields);
  return {
    spelling: { holds: (source, from, to) => reader.read(source, from, to), expected },
    keyOf(text) {
      reader.read(text, 0, text.length);
      const fraction = text.slice(reader.fractionFrom, reader.fractionTo);
      return `${reader.seconds().toString(16)}.${fraction}${reader.hasZone ? "Z" : ""}`;
    },
    comparisonWith: (bound) => comparisonWith(reader, bound),
    isMoment: true,
  };
}
