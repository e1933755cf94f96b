// Runs of digits in a range.

export const PLUS = 0x2b;
export const MINUS = 0x2d;
export const POINT = 0x2e;
export const ZERO = 0x30;

export const isDigit = (unit: number): boolean => unit >= ZERO && unit <= ZERO + 9;

export function afterSign(source: string, from: number, to: number): number {
  if (from === to) return from;
  const unit = source.charCodeAt(from);
  return unit === MINUS || unit === PLUS ? from + 1 : from;
}

export function afterDigits(source: string, from: number, to: number): number {
  let at = from;
  while (at < to && isDigit(source.charCodeAt(at))) at++;
  return at;
}

export function afterZeros(source: string, from: number, to: number): number {
  let at = from;
  while (at < to && source.charCodeAt(at) === ZERO) at++;
  return at;
}

export function beforeZeros(source: string, from: number, to: number): number {
  let at = to;
  while (at > from && source.charCodeAt(at - 1) === ZERO) at--;
  return at;
}

/** The number that a few digits spell, or NaN if one is no digit. */
export function numberIn(source: string, from: number, to: number): number {
  let value = 0;
  for (let at = from; at < to; at++) {
    const unit = source.charCodeAt(at);
    if (!isDigit(unit)) return Number.NaN;
    value = value * 10 + (unit - ZERO);
  }
  return value;
}

/** Compares the digits of a range with `digits`, as words in a dictionary. */
export function compareDigits(source: string, from: number, to: number, digits: string): number {
  const shared = Math.min(to - from, digits.length);
  for (let index = 0; index < shared; index++) {
    const difference = source.charCodeAt(from + index) - digits.charCodeAt(index);
    if (difference !== 0) return difference;
  }
  return to - from - digits.length;
}
