// Sixteen bytes at a time.

import { LF, SPACE, TAB } from "./ascii";

/** Sixteen of each byte. V8 builds a vector constant anew at each use, which costs more than loading it. */
const SPLATS = memory.data(256 << 4, 16);
for (let byte = 0; byte < 256; byte++) v128.store(SPLATS + (byte << 4), i8x16.splat(<i8>byte));

export function splat(byte: u32): v128 {
  return v128.load(byte << 4, SPLATS);
}

export function lanesEqual(block: v128, byte: u32): v128 {
  return i8x16.eq(block, splat(byte));
}

/** Stores the bytes as UTF-16, all sixteen of them. The caller keeps as many as it wants. */
export function widen(block: v128, to: usize): void {
  v128.store(to, i16x8.extend_low_i8x16_u(block));
  v128.store(to, i16x8.extend_high_i8x16_u(block), 16);
}

/**
 * A bit for each byte that is a delimiter, or not printable ASCII. Outside an attribute value, tabs and line feeds
 * pass.
 */
export function stopsIn(block: v128, first: u32, second: u32, third: u32, inAttribute: bool): i32 {
  // As signed bytes, controls and all of non-ASCII are below the space.
  let others = i8x16.lt_s(block, splat(SPACE));
  if (!inAttribute) others = v128.andnot(others, v128.or(lanesEqual(block, LF), lanesEqual(block, TAB)));
  return i8x16.bitmask(
    v128.or(v128.or(others, lanesEqual(block, first)), v128.or(lanesEqual(block, second), lanesEqual(block, third))),
  );
}

/** A bit for each line feed before the first stop. */
export function lineFeedsIn(block: v128, stops: i32): i32 {
  return i8x16.bitmask(lanesEqual(block, LF)) & ((stops & -stops) - 1);
}
