// Durations, 3.2.6: a number of months and a number of seconds.

import { DAY_SECONDS, daysInMonths } from "./calendar.js";
import { beforeZeros } from "./digits.js";
import { order, type Space } from "./space.js";

const SPELLING = /^-?P(?!$)(?:(\d+)Y)?(?:(\d+)M)?(?:(\d+)D)?(?:T(?!$)(?:(\d+)H)?(?:(\d+)M)?(?:(\d+)(?:\.(\d+))?S)?)?$/;

/** One duration is less than another only if it is so when added to each of these months (3.2.6.2). */
const STARTS = [1696n * 12n + 8n, 1697n * 12n + 1n, 1903n * 12n + 2n, 1903n * 12n + 6n];

interface Duration {
  readonly sign: bigint;
  readonly months: bigint;
  readonly seconds: bigint;
  /** The digits after the point, without zeros at the end. */
  readonly fraction: string;
}

function durationOf(text: string): Duration {
  const fields = SPELLING.exec(text) as RegExpExecArray;
  const [years, months, days, hours, minutes, seconds] = fields.slice(1, 7).map((digits) => BigInt(digits ?? 0));
  const fraction = fields[7] ?? "";
  return {
    sign: !/[1-9]/.test(text) ? 0n : text[0] === "-" ? -1n : 1n,
    months: years * 12n + months,
    seconds: ((days * 24n + hours) * 60n + minutes) * 60n + seconds,
    fraction: fraction.slice(0, beforeZeros(fraction, 0, fraction.length)),
  };
}

const endOf = ({ sign, months, seconds }: Duration, start: bigint): bigint =>
  daysInMonths(start + sign * months) * BigInt(DAY_SECONDS) + sign * seconds;

function compare(a: Duration, b: Duration): number {
  if (a.sign !== b.sign) return order(a.sign, b.sign);
  const byFraction = a.sign < 0 ? order(b.fraction, a.fraction) : order(a.fraction, b.fraction);
  const [first, ...others] = STARTS.map((start) => order(endOf(a, start), endOf(b, start)) || byFraction);
  return others.every((other) => other === first) ? first : Number.NaN;
}

export const DURATION: Space = {
  spelling: {
    holds: (source, from, to) => SPELLING.test(source.slice(from, to)),
    expected: "a duration such as P1Y2M3D or PT1H30M",
  },
  keyOf(text) {
    const { sign, months, seconds, fraction } = durationOf(text);
    return `${sign},${months.toString(16)},${seconds.toString(16)}.${fraction}`;
  },
  comparisonWith(text) {
    const bound = durationOf(text);
    return (source, from, to) => compare(durationOf(source.slice(from, to)), bound);
  },
};
