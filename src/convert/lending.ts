// A thread's output goes to the main thread in memory that is used again. Fresh memory would keep both collecting garbage.

/** A block begins with a word that is 1 while it is lent. */
const FLAG_BYTES = 4;
/** A block whose part was thrown away never comes back, so the oldest are forgotten. */
const MAX_BLOCKS = 8;

const blocks: SharedArrayBuffer[] = [];

const flagOf = (block: ArrayBufferLike): Int32Array => new Int32Array(block, 0, 1);

/** A copy that can be sent without another. */
export function lend(bytes: Uint8Array): Uint8Array {
  const needed = FLAG_BYTES + bytes.length;
  let block = blocks.find((one) => one.byteLength >= needed && Atomics.load(flagOf(one), 0) === 0);
  if (!block) {
    block = new SharedArrayBuffer(Math.ceil(needed * 1.25));
    if (blocks.push(block) > MAX_BLOCKS) blocks.shift();
  }
  Atomics.store(flagOf(block), 0, 1);
  const copy = new Uint8Array(block, FLAG_BYTES, bytes.length);
  copy.set(bytes);
  return copy;
}

/** The bytes must not be read after this. */
export function giveBack(lent: Uint8Array): void {
  Atomics.store(flagOf(lent.buffer), 0, 0);
}
