// A hash table of what JavaScript has answered. It may forget an entry, since the question can be asked again.

const SLOT_BITS = 13;
const SLOT_BYTES = 16;
const MAX_PROBES = 8;
const BYTES = ((1 << SLOT_BITS) + MAX_PROBES) * SLOT_BYTES;
/** Each slot has a key of 64 bits, which is 0 while it is free, and a value. */
const SLOTS = memory.data(BYTES, 16);

// Kinds of question.
export const FIRST_CHILD = 1;
export const FOLLOWER = 2;
export const ATTRIBUTE = 3;
export const SHAPE = 4;
export const SETTING = 5;

/** `owner` is an address that is a multiple of 8. */
export function keyOf(kind: i32, owner: usize, detail: i32): u64 {
  return ((<u64>(owner + kind)) << 32) | <u32>detail;
}

function firstSlotOf(key: u64): usize {
  return SLOTS + <usize>((key * 0x9e3779b97f4a7c15) >> (64 - SLOT_BITS)) * SLOT_BYTES;
}

/** Gives 0 for a key that it lacks. */
export function recall(key: u64): usize {
  let slot = inline.always(firstSlotOf(key));
  for (let probes = MAX_PROBES; load<u64>(slot) !== key; slot += SLOT_BYTES) if (--probes === 0) return 0;
  return load<usize>(slot, 8);
}

export function remember(key: u64, value: usize): usize {
  let slot = firstSlotOf(key);
  for (let probes = MAX_PROBES; load<u64>(slot) !== 0 && --probes > 0; ) slot += SLOT_BYTES;
  store<u64>(slot, key);
  store<usize>(slot, value, 8);
  return value;
}

export function forgetAll(): void {
  memory.fill(SLOTS, 0, BYTES);
}
