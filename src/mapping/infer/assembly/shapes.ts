// A value's shape is all that the typing rules in ../values.ts look at: `12.50` and `34.70` have the same shape. So
// only a path's first value of each shape is passed to the rules. Text that is not plainly a number, a boolean or a
// date has no shape, and is always passed.

export const NO_SHAPE = 0;
const BOOLEAN = 1;
const DATE = 2;
const NUMBER = 3;

const ZERO = 0x30;
const MINUS = 0x2d;
const POINT = 0x2e;
const LETTER_Z = 0x5a;
/** With more digits than this, a number's type depends on its value. */
const MAX_WHOLE_DIGITS = 18;
const MAX_LENGTH = 64;

/** Each digit is the highest allowed at its position. A day ends after 10 characters, and a time after 19. */
const DATE_TEMPLATE = "9999-19-39T29:59:59.999";
const DAY_LENGTH = 10;
const TIME_LENGTH = 19;
const MAX_DATE_LENGTH = 23;

function unitAt(text: usize, index: i32): i32 {
  return load<u16>(text + (index << 1));
}

function afterDigits(text: usize, from: i32, length: i32): i32 {
  let at = from;
  while (at < length && <u32>(unitAt(text, at) - ZERO) < 10) at++;
  return at;
}

function twoDigitsAt(text: usize, index: i32): i32 {
  return (unitAt(text, index) - ZERO) * 10 + unitAt(text, index + 1) - ZERO;
}

function isBoolean(text: usize, length: i32): bool {
  if (length === 4) return load<u64>(text) === load<u64>(changetype<usize>("true"));
  const word = changetype<usize>("false");
  return length === 5 && load<u64>(text) === load<u64>(word) && unitAt(text, 4) === unitAt(word, 4);
}

function shapeOfDate(text: usize, length: i32): i32 {
  const isUtc = length > TIME_LENGTH && unitAt(text, length - 1) === LETTER_Z;
  const end = length - i32(isUtc);
  if (end !== DAY_LENGTH && end !== TIME_LENGTH && (end < TIME_LENGTH + 2 || end > MAX_DATE_LENGTH)) return NO_SHAPE;
  for (let at = 0; at < end; at++) {
    const wanted = unitAt(changetype<usize>(DATE_TEMPLATE), at);
    const unit = unitAt(text, at);
    if (<u32>(wanted - ZERO) < 10 ? <u32>(unit - ZERO) > <u32>(wanted - ZERO) : unit !== wanted) return NO_SHAPE;
  }
  const month = twoDigitsAt(text, 5);
  const day = twoDigitsAt(text, 8);
  // Which months have a 31st, and which years a leap day, is left to the rules.
  const isSurelyValid =
    twoDigitsAt(text, 0) > 0 &&
    <u32>(month - 1) < 12 &&
    <u32>(day - 1) < (month === 2 ? 28 : 30) &&
    (end === DAY_LENGTH || twoDigitsAt(text, 11) < 24);
  return isSurelyValid ? DATE | (i32(isUtc) << 2) | (end << 8) : NO_SHAPE;
}

function hasOnlyZeros(text: usize, length: i32): bool {
  for (let at = 0; at < length; at++) if (unitAt(text, at) > ZERO) return false;
  return true;
}

/** `text` is the address of `length` UTF-16 units, at least one. */
export function shapeOf(text: usize, length: i32): i32 {
  if (length > MAX_LENGTH) return NO_SHAPE;
  const start = i32(unitAt(text, 0) === MINUS);
  const point = inline.always(afterDigits(text, start, length));
  const hasFraction = point + 1 < length && unitAt(text, point) === POINT;
  const end = hasFraction ? inline.always(afterDigits(text, point + 1, length)) : point;
  if (point === start) return isBoolean(text, length) ? BOOLEAN : NO_SHAPE;
  if (end < length) return shapeOfDate(text, length);
  if (point - start > MAX_WHOLE_DIGITS) return NO_SHAPE;
  const beginsWithZero = unitAt(text, start) === ZERO;
  const endsInZero = unitAt(text, length - 1) === ZERO;
  const isZero = beginsWithZero && hasOnlyZeros(text, length);
  const marks = start | (i32(beginsWithZero) << 1) | (i32(endsInZero) << 2) | (i32(isZero) << 3);
  return NUMBER | (marks << 2) | (point << 8) | (length << 16);
}
