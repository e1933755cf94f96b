// Numbers and dates, from the spellings of row bytes to what Parquet stores.

import { BOOLEAN, DAY, DOUBLE, INT128, TIME } from "../../kinds";
import { Bytes } from "../bytes";
import { Field } from "../fields";
import { parseDouble } from "../host";
import { isDigit } from "../text/search";

const MINUS: u8 = 0x2d;
const POINT: u8 = 0x2e;
/** Those that a double holds exactly. */
const POWERS_OF_TEN = memory.data<f64>([
  1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20,
  1e21, 1e22,
]);
const MAX_POWER = 22;
/** A double holds every integer below 2⁵³. */
const EXACT_LIMIT: f64 = 9007199254740992;

/** The number times ten to the power of `scale`. */
function unitsOf(start: usize, end: usize, scale: i32): i64 {
  const isNegative = load<u8>(start) === MINUS;
  let at = start + usize(isNegative);
  let units: i64 = 0;
  for (; at < end && load<u8>(at) !== POINT; at++) units = units * 10 + (load<u8>(at) & 15);
  for (let place = 0; place < scale; place++) units = units * 10 + (++at < end ? load<u8>(at) & 15 : 0);
  return isNegative ? -units : units;
}

/** The same in 128 bits, with the highest byte first. */
function putLongUnits(to: Bytes, start: usize, end: usize, scale: i32): void {
  const isNegative = load<u8>(start) === MINUS;
  let point = start;
  while (point < end && load<u8>(point) !== POINT) point++;
  let high: u64 = 0;
  let low: u64 = 0;
  for (let at = start + usize(isNegative); at <= point + scale; at++) {
    if (at === point) continue;
    const bottom = (low & 0xffffffff) * 10 + (at < end ? load<u8>(at) & 15 : 0);
    const top = (low >> 32) * 10 + (bottom >> 32);
    high = high * 10 + (top >> 32);
    low = (top << 32) | (bottom & 0xffffffff);
  }
  to.push<u64>(bswap<u64>(isNegative ? ~high + u64(low === 0) : high));
  to.push<u64>(bswap<u64>(isNegative ? -low : low));
}

/** If the digits and the power of ten are both exact, one division rounds correctly (Clinger's fast path). */
function doubleOf(start: usize, end: usize): f64 {
  const isNegative = load<u8>(start) === MINUS;
  let digits: f64 = 0;
  let places = 0;
  for (let at = start + usize(isNegative); at < end; at++) {
    const byte = load<u8>(at);
    if (isDigit(byte)) digits = digits * 10 + <f64>(byte & 15);
    else if (byte === POINT) places = <i32>(end - at - 1);
    else return parseDouble(start, end - start);
  }
  if (digits >= EXACT_LIMIT || places > MAX_POWER) return parseDouble(start, end - start);
  const value = digits / load<f64>(POWERS_OF_TEN + (places << 3));
  return isNegative ? -value : value;
}

function twoDigits(at: usize): i32 {
  return <i32>(load<u8>(at) & 15) * 10 + <i32>(load<u8>(at + 1) & 15);
}

/** Since 1970. Years are counted from March, so that a leap day is the last. */
function daysOf(at: usize): i32 {
  const month = twoDigits(at + 5);
  const year = twoDigits(at) * 100 + twoDigits(at + 2) - i32(month <= 2);
  const inYear = (153 * (month + (month > 2 ? -3 : 9)) + 2) / 5 + twoDigits(at + 8) - 1;
  return year * 365 + year / 4 - year / 100 + year / 400 + inYear - 719468;
}

/** Of `10:30`. */
function minutesOf(at: usize): i32 {
  return twoDigits(at) * 60 + twoDigits(at + 3);
}

function millisecondsOf(start: usize, end: usize): i64 {
  let at = start + 10;
  let time = 0;
  if (at < end && load<u8>(at) === 0x54) {
    time = (minutesOf(at + 1) * 60 + twoDigits(at + 7)) * 1000;
    at += 9;
  }
  if (at < end && load<u8>(at) === POINT)
    for (let unit = 100; ++at < end && isDigit(load<u8>(at)); unit /= 10) time += <i32>(load<u8>(at) & 15) * unit;
  // What is left is nothing, a Z, or an offset.
  if (at + 1 < end) time += minutesOf(at + 1) * (load<u8>(at) === MINUS ? 60000 : -60000);
  return <i64>daysOf(start) * 86400000 + time;
}

/** For a field that is neither text nor a struct. */
export function putStored(to: Bytes, field: Field, start: usize, end: usize): void {
  const kind = field.kind;
  if (kind === BOOLEAN) to.push<u8>(u8(end - start === 4));
  else if (kind === DAY) to.push<i32>(daysOf(start));
  else if (kind === TIME) to.push<i64>(millisecondsOf(start, end));
  else if (kind === DOUBLE) to.push<f64>(doubleOf(start, end));
  else if (kind === INT128) putLongUnits(to, start, end, field.scale);
  else to.push<i64>(unitsOf(start, end, field.scale));
}
