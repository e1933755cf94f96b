// Parquet's hybrid of run lengths and bit-packing, for levels and for indexes into a dictionary.

import { Bytes } from "../bytes";
import { write, writeVarint } from "../unaligned";

/** With more, a header would need a second byte. */
const MAX_GROUPS = 63;

export function bitsFor(most: i32): i32 {
  return 32 - clz(most);
}

/** The numbers lie `1 << shift` bytes apart, and have at most 24 bits. */
export function putHybrid<T>(to: Bytes, from: usize, shift: i32, count: i32, bits: i32): void {
  for (let index = 0; index < count; ) {
    let out = to.reserve(MAX_GROUPS * bits + 8);
    const first = load<T>(from + (index << shift));
    let end = index + 1;
    while (end < count && load<T>(from + (end << shift)) === first) end++;
    if (end - index >= 8) {
      out = writeVarint(out, (end - index) << 1);
      write<u32>(out, first);
      to.end = out + ((bits + 7) >> 3);
      index = end;
      continue;
    }
    const header = out++;
    let groups = 0;
    for (let isRunNext = false; index < count && groups < MAX_GROUPS && !isRunNext; groups++) {
      let held: u32 = 0;
      let filled = 0;
      for (let lane = 0; lane < 8; lane++, index++) {
        if (index < count) held |= (<u32>load<T>(from + (index << shift))) << filled;
        filled += bits;
        write<u32>(out, held);
        out += filled >> 3;
        held >>= filled & ~7;
        filled &= 7;
      }
      // A run is worth its header only if it is longer than a group.
      isRunNext = index + 16 <= count;
      for (let lane = 1; lane < 16 && isRunNext; lane++)
        isRunNext = load<T>(from + ((index + lane) << shift)) === load<T>(from + (index << shift));
    }
    store<u8>(header, (groups << 1) | 1);
    to.end = out;
  }
}
