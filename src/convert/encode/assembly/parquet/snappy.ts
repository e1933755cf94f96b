// Snappy's raw format: literals, and copies of what came earlier in the same 64 KiB.

import { copy, read, write } from "../unaligned";

const BLOCK: usize = 65536;
const MAX_BITS = 14;
/** By the hash of four bytes, where in the block they were last seen. */
const SEEN = memory.data(2 << MAX_BITS, 16);

function slotOf(at: usize, shift: u32): usize {
  return SEEN + (((read<u32>(at) * 0x1e35a7bd) >> shift) << 1);
}

function putLiteral(start: usize, from: usize, length: usize): usize {
  let out = start;
  if (length <= 60) store<u8>(out++, (length - 1) << 2);
  else {
    write<u32>(out, (61 << 2) | ((<u32>length - 1) << 8));
    out += 3;
  }
  inline.always(copy(out, from, length));
  return out + length;
}

function putCopy(start: usize, offset: u32, total: u32): usize {
  let out = start;
  let length = total;
  for (; length > 64; length -= 60, out += 3) write<u32>(out, 2 | (59 << 2) | (offset << 8));
  const isShort = u32(length < 12) & u32(offset < 2048);
  const short = 1 | ((length - 4) << 2) | ((offset >> 8) << 5) | ((offset & 255) << 8);
  write<u32>(out, select<u32>(short, 2 | ((length - 1) << 2) | (offset << 8), isShort));
  return out + 3 - isShort;
}

/** How many bytes are the same in both places, up to `most`. */
function matchLength(a: usize, b: usize, most: usize): usize {
  let length: usize = 0;
  if (ASC_FEATURE_SIMD) {
    for (let same: usize = 16; same === 16 && length < most; length += same)
      same = <usize>ctz(~i8x16.bitmask(i8x16.eq(v128.load(a + length), v128.load(b + length))));
  } else while (length < most && load<u8>(a + length) === load<u8>(b + length)) length++;
  return min(length, most);
}

function putBlock(start: usize, from: usize, end: usize): usize {
  // A short block clears only a small table.
  const shift = max<u32>(32 - MAX_BITS, clz(<u32>(end - from)));
  memory.fill(SEEN, 0, 2 << (32 - shift));
  let out = start;
  let literal = from;
  // The longer nothing has matched, the more is skipped.
  let misses: usize = 32;
  for (let at = from + 1; at + 4 <= end; ) {
    const slot = inline.always(slotOf(at, shift));
    const earlier = from + load<u16>(slot);
    store<u16>(slot, at - from);
    if (read<u32>(earlier) !== read<u32>(at)) {
      at += misses++ >> 5;
      continue;
    }
    if (literal < at) out = inline.always(putLiteral(out, literal, at - literal));
    const length = inline.always(matchLength(at, earlier, end - at));
    out = inline.always(putCopy(out, <u32>(at - earlier), <u32>length));
    literal = at += length;
    misses = 32;
    store<u16>(inline.always(slotOf(at - 1, shift)), at - 1 - from);
  }
  return literal < end ? putLiteral(out, literal, end - literal) : out;
}

/** The most room that `compress` needs. */
export function compressedBound(length: usize): usize {
  return length + length / 6 + 32;
}

/** Gives the end of what it wrote. The length that a stream begins with is left to the caller. */
export function compress(to: usize, from: usize, length: usize): usize {
  let out = to;
  for (let at = from; at < from + length; at += BLOCK) out = putBlock(out, at, min(at + BLOCK, from + length));
  return out;
}
