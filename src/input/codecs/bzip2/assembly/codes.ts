// A block's Huffman codes. Short codes are looked up; longer ones are found by comparing with each length's limit.

import { bits } from "./bits";

export const MAX_CODES: u32 = 6;
export const LONGEST: u32 = 20;
const QUICK_BITS: u32 = 10;
const MAX_SYMBOLS: u32 = 258;

// The parts of one code: u16 entries by the next bits, u32 limits and offsets by length, and u16 symbols by rank.
const LIMITS: u32 = 2 << QUICK_BITS;
const OFFSETS: u32 = LIMITS + 4 * (LONGEST + 1);
const SYMBOLS: u32 = OFFSETS + 4 * (LONGEST + 1);
const CODE_BYTES: u32 = SYMBOLS + 2 * MAX_SYMBOLS;

const CODES = memory.data(MAX_CODES * CODE_BYTES);
const LENGTHS = memory.data(MAX_SYMBOLS);

export function codeAt(index: u32): usize {
  return CODES + index * CODE_BYTES;
}

/** Each length is given as steps up or down from the one before. */
function readLengths(symbols: u32): bool {
  let length = bits(5);
  for (let symbol: u32 = 0; symbol < symbols; symbol++) {
    while (length - 1 < LONGEST && bits(1)) length += 1 - 2 * bits(1);
    if (length - 1 >= LONGEST) return false;
    store<u8>(LENGTHS + symbol, length);
  }
  return true;
}

export function readCode(code: usize, symbols: u32): bool {
  if (!readLengths(symbols)) return false;
  memory.fill(code, 0, LIMITS);
  let next: u32 = 0;
  let rank: u32 = 0;
  for (let length: u32 = 1; length <= LONGEST; length++) {
    store<u32>(code + 4 * length, rank - next, OFFSETS);
    // Codes beyond those that a length has room for can never be met.
    for (let symbol: u32 = 0; symbol < symbols && next >> length === 0; symbol++) {
      if (<u32>load<u8>(LENGTHS + symbol) !== length) continue;
      store<u16>(code + 2 * rank++, symbol, SYMBOLS);
      if (length <= QUICK_BITS) {
        const spare = QUICK_BITS - length;
        for (let at = next << spare; at < (next + 1) << spare; at++) store<u16>(code + 2 * at, (symbol << 5) | length);
      }
      next++;
    }
    store<u32>(code + 4 * length, next, LIMITS);
    next <<= 1;
  }
  return true;
}

/** `symbol << 5 | length` of the code at the top of `word`, or 0 if there is none. */
export function decode(code: usize, word: u32): u32 {
  const quick = <u32>load<u16>(code + 2 * (word >> (32 - QUICK_BITS)));
  if (quick) return quick;
  for (let length = QUICK_BITS + 1; length <= LONGEST; length++) {
    const value = word >> (32 - length);
    if (value >= load<u32>(code + 4 * length, LIMITS)) continue;
    const rank = value + load<u32>(code + 4 * length, OFFSETS);
    return ((<u32>load<u16>(code + 2 * rank, SYMBOLS)) << 5) | length;
  }
  return 0;
}
