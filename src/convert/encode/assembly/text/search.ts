// Finding the next byte that cannot be copied as it is.

export const QUOTE: u32 = 0x22;
export const BACKSLASH: u32 = 0x5c;
export const DELETE: u32 = 0x7f;
/** U+0080 to U+00BF begin with it, and the first half of those are controls. */
export const C1_LEAD: u32 = 0xc2;

function equal(block: v128, byte: u32): v128 {
  return i8x16.eq(block, i8x16.splat(<i8>byte));
}

/** The first byte that JSON may escape, or `end`. */
export function nextInJson(start: usize, end: usize): usize {
  let at = start;
  if (ASC_FEATURE_SIMD) {
    for (; at < end; at += 16) {
      const block = v128.load(at);
      const syntax = v128.or(equal(block, QUOTE), equal(block, BACKSLASH));
      const high = v128.or(equal(block, DELETE), equal(block, C1_LEAD));
      const marks = i8x16.bitmask(v128.or(v128.or(syntax, high), i8x16.lt_u(block, i8x16.splat(0x20))));
      if (marks) return min(at + <usize>ctz(marks), end);
    }
  } else {
    for (; at < end; at++) {
      const byte = <u32>load<u8>(at);
      if (byte < 0x20 || byte === QUOTE || byte === BACKSLASH || byte === DELETE || byte === C1_LEAD) return at;
    }
  }
  return end;
}

/** The first of any of these four bytes, or `end`. */
export function nextOf(start: usize, end: usize, a: u32, b: u32, c: u32, d: u32): usize {
  let at = start;
  if (ASC_FEATURE_SIMD) {
    for (; at < end; at += 16) {
      const block = v128.load(at);
      const marks = v128.or(v128.or(equal(block, a), equal(block, b)), v128.or(equal(block, c), equal(block, d)));
      if (v128.any_true(marks)) return min(at + <usize>ctz(i8x16.bitmask(marks)), end);
    }
  } else {
    for (; at < end; at++) {
      const byte = <u32>load<u8>(at);
      if (byte === a || byte === b || byte === c || byte === d) return at;
    }
  }
  return end;
}

export function isDigit(byte: u32): bool {
  return byte - 0x30 < 10;
}
