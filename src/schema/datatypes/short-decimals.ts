// Most numbers are short, and well within their bounds. One pass over the digits shows that.

import type { FacetName, SimpleType } from "./simple-type.js";
import { afterSign, isDigit, MINUS, POINT, ZERO } from "./spaces/digits.js";

/** A double holds an integer of this many digits exactly. */
const MAX_DIGITS = 15;

/** Returns true if a range is certainly valid. False means that the full check must decide. */
export type Shortcut = (source: string, from: number, to: number) => boolean;

/** Rounding keeps the order, so a value is between its bounds if its nearest double is strictly between theirs. */
export function decimalShortcut(facets: SimpleType["facets"], isInteger: boolean): Shortcut {
  const limit = (name: FacetName, absent: number) => Number(facets.get(name)?.text ?? absent);
  const above = Math.max(limit("minInclusive", -Infinity), limit("minExclusive", -Infinity));
  const below = Math.min(limit("maxInclusive", Infinity), limit("maxExclusive", Infinity));
  const mostDigits = Math.min(limit("totalDigits", Infinity), MAX_DIGITS);
  const maxPlaces = limit("fractionDigits", Infinity);
  return (source, from, to) => {
    const start = afterSign(source, from, to);
    let point = -1;
    let scaled = 0;
    let scale = 1;
    for (let at = start; at < to; at++) {
      const unit = source.charCodeAt(at);
      if (isDigit(unit)) {
        scaled = scaled * 10 + (unit - ZERO);
        if (point >= 0) scale *= 10;
      } else if (unit === POINT && point < 0 && !isInteger) point = at;
      else return false;
    }
    const digits = to - start - (point < 0 ? 0 : 1);
    if (digits === 0 || digits > mostDigits || (point >= 0 && to - point - 1 > maxPlaces)) return false;
    const value = (source.charCodeAt(from) === MINUS ? -scaled : scaled) / scale;
    return value > above && value < below;
  };
}
