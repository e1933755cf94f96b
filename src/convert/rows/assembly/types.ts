// Whether a text is the plainest spelling of a value of its type. Any other is for the converters to judge.

import * as codes from "../walk-codes";
import { spells } from "./elements";
import { word } from "./memory";

const PLUS: u32 = 0x2b;
const HYPHEN: u32 = 0x2d;
const DOT: u32 = 0x2e;
const ZERO: u32 = 0x30;
const COLON: u32 = 0x3a;
const UPPER_E: u32 = 0x45;
const UPPER_T: u32 = 0x54;
const UPPER_Z: u32 = 0x5a;
const LOWER_E: u32 = 0x65;
const DAY_BYTES: usize = 20;
const TIME_BYTES: usize = 18;
const ZONE_BYTES: usize = 12;
const MONTH_LENGTHS = memory.data<u8>([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]);

function unitAt(at: usize, to: usize): u32 {
  return at < to ? load<u16>(at) : 0;
}

function afterDigits(from: usize, to: usize): usize {
  let at = from;
  while (unitAt(at, to) - ZERO < 10) at += 2;
  return at;
}

function isZero(from: usize, to: usize): bool {
  for (let at = from; at < to; at += 2) if (unitAt(at, to) > ZERO) return false;
  return true;
}

/** With two digits at most, a double neither overflows nor loses precision near zero. */
function isExponent(from: usize, to: usize): bool {
  const digits = from + (unitAt(from + 2, to) === PLUS || unitAt(from + 2, to) === HYPHEN ? 4 : 2);
  const isMarked = unitAt(from, to) === LOWER_E || unitAt(from, to) === UPPER_E;
  return isMarked && digits < to && to <= digits + 4 && afterDigits(digits, to) === to;
}

function isNumber(member: usize, from: usize, to: usize, isDouble: bool): bool {
  const start = unitAt(from, to) === HYPHEN ? from + 2 : from;
  const point = inline.always(afterDigits(start, to));
  const end = unitAt(point, to) === DOT ? inline.always(afterDigits(point + 2, to)) : point;
  if (point === start || end === point + 2 || (unitAt(start, to) === ZERO && point > start + 2)) return false;
  if (isDouble ? end < to && !isExponent(end, to) : end < to || (start > from && isZero(start, to))) return false;
  const whole = <i32>((point - start) >> 1);
  const fraction = max(<i32>((end - point) >> 1) - 1, 0);
  if (whole > word(member, codes.MEMBER_WHOLE_DIGITS) || fraction > word(member, codes.MEMBER_SCALE)) return false;
  return whole + fraction <= word(member, codes.MEMBER_DIGITS);
}

/** 1 or 0, and -1 for what is neither. */
export function booleanOf(from: usize, to: usize): i32 {
  if (spells(from, to, "true") || spells(from, to, "1")) return 1;
  return spells(from, to, "false") || spells(from, to, "0") ? 0 : -1;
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

/** Where a zone such as `Z` or `+02:00` begins at the end of the text; `to` if there is none. */
function zoneStart(to: usize): usize {
  if (load<u16>(to - 2) === UPPER_Z) return to - 2;
  const at = to - ZONE_BYTES;
  const hasSign = load<u16>(at) === PLUS || load<u16>(at) === HYPHEN;
  return hasSign && pairAt(at + 2) < 14 && load<u16>(at, 6) === COLON && pairAt(at + 8) < 60 ? at : to;
}

/** `T10:00:00`, perhaps with milliseconds */
function isTime(from: usize, to: usize): bool {
  const point = from + TIME_BYTES;
  if (to < point || load<u16>(from) !== UPPER_T || load<u16>(from, 6) !== COLON || load<u16>(from, 12) !== COLON)
    return false;
  if (pairAt(from + 2) > 23 || pairAt(from + 8) > 59 || pairAt(from + 14) > 59) return false;
  if (to === point) return true;
  return load<u16>(point) === DOT && to > point + 2 && to <= point + 8 && afterDigits(point + 2, to) === to;
}

export function fitsType(member: usize, from: usize, to: usize): bool {
  const type = word(member, codes.MEMBER_TYPE);
  if (type === codes.AS_NUMBER || type === codes.AS_DOUBLE)
    return inline.always(isNumber(member, from, to, type === codes.AS_DOUBLE));
  if (type === codes.AS_BOOLEAN) return booleanOf(from, to) >= 0;
  if (type === codes.AS_UNSUPPORTED || to - from < DAY_BYTES || !isDayAt(from)) return false;
  if (type === codes.AS_LOCAL_TIME) return isTime(from + DAY_BYTES, to);
  return to - from === DAY_BYTES || (type !== codes.AS_DAY && isTime(from + DAY_BYTES, zoneStart(to)));
}
