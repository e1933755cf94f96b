// The Gregorian calendar, carried on without end in both directions.

export const DAY_SECONDS = 86_400;

/** The calendar repeats after 400 years. */
const CYCLE_DAYS = 146_097n;
const CYCLE_MONTHS = 4800n;
const DAYS_BEFORE_MONTH = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365];

const isLeap = (year: number): boolean => year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);

export const daysInMonth = (year: number, month: number): number =>
  month === 2 && isLeap(year) ? 29 : DAYS_BEFORE_MONTH[month] - DAYS_BEFORE_MONTH[month - 1];

/** The days from the start of the year 0 to the start of a month. */
export function daysBefore(year: number, month: number): number {
  const leapDays = Math.ceil(year / 4) - Math.ceil(year / 100) + Math.ceil(year / 400);
  return year * 365 + leapDays + DAYS_BEFORE_MONTH[month - 1] + (month > 2 && isLeap(year) ? 1 : 0);
}

/** The days in any number of months from the start of the year 0. */
export function daysInMonths(months: bigint): bigint {
  const rest = Number(months % CYCLE_MONTHS);
  const year = Math.floor(rest / 12);
  return (months / CYCLE_MONTHS) * CYCLE_DAYS + BigInt(daysBefore(year, rest - year * 12 + 1));
}
