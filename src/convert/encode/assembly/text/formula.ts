// Text that a spreadsheet would run as a formula.

import { isDigit } from "./search";

/** The character at this place, if it has at most three bytes. */
function codeAt(at: usize): u32 {
  const lead = <u32>load<u8>(at);
  if (lead < 0x80 || lead >= 0xf0) return lead;
  const second = <u32>load<u8>(at + 1) & 63;
  return lead < 0xe0 ? ((lead & 31) << 6) | second : ((lead & 15) << 12) | (second << 6) | (load<u8>(at + 2) & 63);
}

/** As JavaScript's `\s`. */
function isSpace(code: u32): bool {
  if (code < 0x1680) return code === 0x20 || code - 9 < 5 || code === 0xa0;
  if (code < 0x2030) return code === 0x1680 || code - 0x2000 < 11 || code - 0x2028 < 2 || code === 0x202f;
  return code === 0x205f || code === 0x3000 || code === 0xfeff;
}

function isSign(code: u32): bool {
  return code === 0x2b || code === 0x2d;
}

/** One of `=+-@`, or its full-width form. */
function opensFormula(code: u32): bool {
  const narrow = code > 0xff00 ? code - 0xfee0 : code;
  return narrow === 0x3d || narrow === 0x40 || isSign(narrow);
}

function afterDigits(start: usize, end: usize): usize {
  let at = start;
  while (at < end && isDigit(load<u8>(at))) at++;
  return at;
}

/** Such as `12`, `.5` or `1.e-3`. */
function isUnsignedNumber(start: usize, end: usize): bool {
  let at = afterDigits(start, end);
  const hasPoint = at < end && load<u8>(at) === 0x2e;
  if (hasPoint) at = afterDigits(at + 1, end);
  if (at === start + usize(hasPoint)) return false;
  if (at === end) return true;
  if ((load<u8>(at++) | 0x20) !== 0x65) return false;
  if (at < end && isSign(load<u8>(at))) at++;
  return at < end && afterDigits(at, end) === end;
}

export function isFormula(start: usize, end: usize): bool {
  for (let at = start; at < end; ) {
    const code = codeAt(at);
    if (at === start && (code === 9 || code === 13)) return true;
    if (at === start && isSign(code)) return !isUnsignedNumber(at + 1, end);
    if (!isSpace(code)) return opensFormula(code);
    at += code < 0x80 ? 1 : code < 0x800 ? 2 : 3;
  }
  return false;
}
