// The input, read from each byte's highest bit down. Reading past its end is safe, and is noticed afterwards.

export const INPUT_BYTES: u32 = 256 * 1024;
export const INPUT = memory.data(INPUT_BYTES + 8);

/** Both are in bits. */
export let position: u32 = 0;
export let end: u32 = 0;

export function seek(to: u32): void {
  position = to;
}

export function setEnd(bytes: u32): void {
  end = bytes << 3;
}

/** At least 25 bits, at the top of the word. */
export function wordAt(at: u32): u32 {
  return bswap<u32>(load<u32>(INPUT + (at >> 3), 0, 1)) << (at & 7);
}

/** Up to 24 bits. Past the end they are zeros, which end every loop that reads them. */
export function bits(count: u32): u32 {
  position += count;
  return position > end ? 0 : wordAt(position - count) >> (32 - count);
}

export function word(): u32 {
  const high = bits(16);
  return (high << 16) | bits(16);
}
