// Bytes, written in hexadecimal or Base64.

import { isSpace } from "../../../util/grammar.js";
import { isDigit, PLUS } from "./digits.js";
import type { Space } from "./space.js";
import { isLetter } from "./strings.js";

const SLASH = 0x2f;
const EQUALS = 0x3d;
/** By the number of `=`: what may come before them, since the bits left over must be zero. */
const BEFORE_PADDING = ["", "AEIMQUYcgkosw048", "AQgw"];

const isHexDigit = (unit: number): boolean => isDigit(unit) || ((unit | 0x20) >= 0x61 && (unit | 0x20) <= 0x66);

function isHex(source: string, from: number, to: number): boolean {
  for (let at = from; at < to; at++) if (!isHexDigit(source.charCodeAt(at))) return false;
  return (to - from) % 2 === 0;
}

/** -1 if the range is not Base64. */
function bytesInBase64(source: string, from: number, to: number): number {
  let digits = 0;
  let padding = 0;
  let last = from;
  for (let at = from; at < to; at++) {
    const unit = source.charCodeAt(at);
    if (isLetter(unit) || isDigit(unit) || unit === PLUS || unit === SLASH) {
      if (padding > 0) return -1;
      digits++;
      last = at;
    } else if (unit === EQUALS) padding++;
    else if (!isSpace(unit)) return -1;
  }
  if ((digits + padding) % 4 !== 0 || padding > 2) return -1;
  return padding === 0 || BEFORE_PADDING[padding].includes(source[last]) ? ((digits + padding) / 4) * 3 - padding : -1;
}

export const HEX_BINARY: Space = {
  spelling: { holds: isHex, expected: "pairs of hexadecimal digits such as 0FB7" },
  keyOf: (text) => text.toUpperCase(),
  measure: { unit: "byte", lengthOf: (_, from, to) => (to - from) / 2 },
};

export const BASE64_BINARY: Space = {
  spelling: { holds: (source, from, to) => bytesInBase64(source, from, to) >= 0, expected: "Base64 such as SGVsbG8=" },
  keyOf: (text) => text.replaceAll(" ", ""),
  measure: { unit: "byte", lengthOf: bytesInBase64 },
};
