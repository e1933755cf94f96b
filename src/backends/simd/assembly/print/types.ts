// Whether a text is the plainest spelling of a value of its type. Any other is for the converters to judge.

import { AS_BIG_NUMBER, AS_BOOLEAN, AS_DAY, AS_LOCAL_TIME, AS_NUMBER } from "../../print-codes";
import { COLON, DOT, HYPHEN, ZERO } from "../ascii";
import { afterDigits, unitAt } from "./strings";

const UPPER_T: u32 = 0x54;
const UPPER_Z: u32 = 0x5a;
/** A double holds any decimal of this many digits. */
const SAFE_DIGITS: usize = 15;
const DAY_BYTES: usize = 20;
const TIME_BYTES: usize = 18;
const MONTH_LENGTHS = memory.data<u8>([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]);

export namespace numbers {
  /** Whether a big number may have more than `SAFE_DIGITS`. */
  export let allowsLong: bool = false;
}

function isZero(from: usize, to: usize): bool {
  for (let at = from; at < to; at += 2) if (unitAt(at, to) > ZERO) return false;
  return true;
}

function isNumber(from: usize, to: usize, scale: usize, isBig: bool): bool {
  const start = unitAt(from, to) === HYPHEN ? from + 2 : from;
  const point = afterDigits(start, to);
  if (point === start || (unitAt(start, to) === ZERO && point > start + 2)) return false;
  if (point < to && (unitAt(point, to) !== DOT || point + 2 === to || afterDigits(point + 2, to) < to)) return false;
  const fraction = point < to ? ((to - point) >> 1) - 1 : 0;
  if (fraction > scale || (start > from && isZero(start, to))) return false;
  return (isBig && numbers.allowsLong) || ((point - start) >> 1) + fraction <= SAFE_DIGITS;
}

function is(from: usize, to: usize, word: string): bool {
  const bytes = (<usize>word.length) << 1;
  return to - from === bytes && memory.compare(from, changetype<usize>(word), bytes) === 0;
}

/** The number that two digits make, or one that is too large for any part of a date. */
function pairAt(at: usize): u32 {
  const tens = <u32>load<u16>(at) - ZERO;
  const ones = <u32>load<u16>(at, 2) - ZERO;
  return tens < 10 && ones < 10 ? tens * 10 + ones : 10_000;
}

/** `2025-04-03` */
function isDayAt(at: usize): bool {
  const year = pairAt(at) * 100 + pairAt(at + 4);
  const month = pairAt(at + 10);
  if (year - 1 >= 9999 || month - 1 >= 12 || load<u16>(at, 8) !== HYPHEN || load<u16>(at, 14) !== HYPHEN) return false;
  const hasLeapDay = month === 2 && year % (year % 100 === 0 ? 400 : 4) === 0;
  return pairAt(at + 16) - 1 < <u32>load<u8>(MONTH_LENGTHS + month - 1) + u32(hasLeapDay);
}

/** `T10:00:00`, perhaps with milliseconds and `Z` */
function isTime(from: usize, to: usize): bool {
  const end = unitAt(to - 2, to) === UPPER_Z ? to - 2 : to;
  const point = from + TIME_BYTES;
  if (end < point || load<u16>(from) !== UPPER_T || load<u16>(from, 6) !== COLON || load<u16>(from, 12) !== COLON)
    return false;
  if (pairAt(from + 2) > 23 || pairAt(from + 8) > 59 || pairAt(from + 14) > 59) return false;
  if (end === point) return true;
  return load<u16>(point) === DOT && end > point + 2 && end <= point + 8 && afterDigits(point + 2, end) === end;
}

export function fitsType(from: usize, to: usize, type: i32, scale: i32): bool {
  if (type === AS_NUMBER || type === AS_BIG_NUMBER) return isNumber(from, to, scale, type === AS_BIG_NUMBER);
  if (type === AS_BOOLEAN) return is(from, to, "true") || is(from, to, "false");
  if (to - from < DAY_BYTES || !isDayAt(from)) return false;
  if (type === AS_LOCAL_TIME) return unitAt(to - 2, to) !== UPPER_Z && isTime(from + DAY_BYTES, to);
  return to - from === DAY_BYTES || (type !== AS_DAY && isTime(from + DAY_BYTES, to));
}
