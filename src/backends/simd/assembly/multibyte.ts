// Converts non-ASCII text from UTF-8 to UTF-16 a block at a time. Like plain.ts it reports no errors: it stops before
// anything but a valid character of up to three bytes, and characters.ts examines that one.
//
// Each lane is decoded as if a character began there. Then the lanes where one does are moved together.

import { SPACE } from "./ascii";
import { input, text } from "./memory";
import { lanesEqual, splat } from "./vectors";

/** For each set of eight 16-bit lanes, the swizzle that gathers them at the front. */
const GATHERS = memory.data(256 << 4, 16);
for (let lanes = 0; lanes < 256; lanes++) {
  let to = GATHERS + (lanes << 4);
  for (let rest = lanes; rest; rest &= rest - 1, to += 2) store<u16>(to, 0x0100 + ctz(rest) * 0x0202);
}

function atLeast(block: v128, byte: u32): v128 {
  return i8x16.ge_u(block, splat(byte));
}

/** As signed bytes, 0x80 to 0xbf are the lowest. */
function areContinuations(block: v128): v128 {
  return i8x16.lt_s(block, splat(0xc0));
}

/** The lanes that begin a spelling that is too long, a surrogate, one of the last 64 of the plane, or four bytes. */
function areUnusual(lead: v128, second: v128): v128 {
  const isUpper = atLeast(second, 0xa0);
  const tooLong = v128.or(lanesEqual(v128.and(lead, splat(0xfe)), 0xc0), v128.andnot(lanesEqual(lead, 0xe0), isUpper));
  const surrogates = v128.and(lanesEqual(lead, 0xed), isUpper);
  const planeEnd = v128.and(lanesEqual(lead, 0xef), lanesEqual(second, 0xbf));
  return v128.or(v128.or(tooLong, surrogates), v128.or(planeEnd, atLeast(lead, 0xf0)));
}

/**
 * Stores those of eight characters that `lanes` names, from their bits in three parts, and returns the address after.
 */
function gather(to: usize, top: v128, middle: v128, low: v128, lanes: i32): usize {
  const codes = v128.or(v128.or(i16x8.shl(top, 12), i16x8.shl(middle, 6)), low);
  v128.store(to, i8x16.swizzle(codes, v128.load(lanes << 4, GATHERS)));
  return to + (popcnt(lanes) << 1);
}

/** Copies up to a delimiter, a control, an unusual character, or the end of a block of ASCII. */
export function copyMultibyte(first: u32, second: u32, third: u32): void {
  let at = input.at;
  let to = text.at;
  while (true) {
    const lead = v128.load(at);
    const next = v128.load(at, 1);
    const last = v128.load(at, 2);
    const hasTwo = atLeast(lead, 0xc0);
    const hasThree = atLeast(lead, 0xe0);
    const continuations = i8x16.bitmask(areContinuations(lead));
    const expected = (i8x16.bitmask(hasTwo) << 1) | (i8x16.bitmask(hasThree) << 2);

    const cut = v128.or(v128.andnot(hasTwo, areContinuations(next)), v128.andnot(hasThree, areContinuations(last)));
    const delimiters = v128.or(v128.or(lanesEqual(lead, first), lanesEqual(lead, second)), lanesEqual(lead, third));
    const controls = i8x16.le_u(lead, splat(SPACE - 1));
    const others = v128.or(v128.or(cut, inline.always(areUnusual(lead, next))), v128.or(delimiters, controls));
    const stops = i8x16.bitmask(others) | (continuations & ~expected);
    const starts = ~continuations & ((stops & -stops) - 1) & 0xffff;

    const top = v128.and(lead, hasThree);
    const middle = v128.and(v128.bitselect(next, v128.and(lead, hasTwo), hasThree), splat(0x3f));
    const low = v128.and(v128.bitselect(last, v128.bitselect(next, lead, hasTwo), hasThree), splat(0x7f));
    to = inline.always(
      gather(
        to,
        i16x8.extend_low_i8x16_u(top),
        i16x8.extend_low_i8x16_u(middle),
        i16x8.extend_low_i8x16_u(low),
        starts & 0xff,
      ),
    );
    to = inline.always(
      gather(
        to,
        i16x8.extend_high_i8x16_u(top),
        i16x8.extend_high_i8x16_u(middle),
        i16x8.extend_high_i8x16_u(low),
        starts >> 8,
      ),
    );

    // The last character may reach past the block.
    const length: i32 = stops ? ctz(stops) : 16 + popcnt(expected >> 16);
    at += length;
    if (stops || !expected) break;
  }
  input.lineStart += at - input.at - ((to - text.at) >> 1);
  input.at = at;
  text.at = to;
}
