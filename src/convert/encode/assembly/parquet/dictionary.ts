import { Bytes } from "../bytes";
import { randomInteger } from "../host";
import { read } from "../unaligned";
import { bitsFor, putHybrid } from "./hybrid";

const ENTRY_WEIGHT: usize = 64;
const MAX_WEIGHT: usize = 1 << 21;
/** Fewer values say little of how often they repeat. */
const FAIR_SAMPLE = 2000;
const MULTIPLIER: u64 = 0x9e3779b97f4a7c15;

/** So that a document cannot be made of values that collide. The output does not depend on it. */
const seed = randomInteger();
const indexes = new Bytes();

/** The first 1 to 8 bytes. */
function prefixOf(at: usize, length: usize): u64 {
  return read<u64>(at) << (64 - ((<u64>length) << 3));
}

/** The distinct values of a chunk. Pages hold their indexes, until too many turn out to differ. */
@unmanaged
export class Dictionary {
  /** In the PLAIN encoding. */
  values: Bytes = new Bytes();
  size: i32 = 0;
  seen: f64 = 0;
  /** A hash table of pairs: an index plus one, and a place in `values`. */
  slots: Bytes = new Bytes();

  /** About how much memory it holds. */
  get weight(): usize {
    return this.values.length + <usize>this.size * ENTRY_WEIGHT;
  }

  get isWorthwhile(): bool {
    return this.weight < MAX_WEIGHT && (this.seen < FAIR_SAMPLE || <f64>this.size < this.seen * 0.9);
  }

  /** The value's own, or the empty one that it would get. */
  @inline slotFor(from: usize, length: usize): usize {
    const whole = (length - 1) & ~7;
    const tail = prefixOf(from + whole, length - whole);
    let hash: u64 = seed;
    for (let done: usize = 0; done < whole; done += 8) hash = rotl((hash ^ read<u64>(from + done)) * MULTIPLIER, 29);
    hash = (hash ^ tail ^ (tail >> 32)) * MULTIPLIER;
    const mask = this.slots.length - 8;
    let slot: usize = 0;
    for (let at = <usize>(hash >> 36); ; at += 8) {
      slot = this.slots.start + (at & mask);
      if (load<u32>(slot) === 0) break;
      // Texts begin with their length, so one of another length differs at once.
      const known = this.values.start + load<u32>(slot, 4);
      let done: usize = 0;
      while (done < whole && read<u64>(known + done) === read<u64>(from + done)) done += 8;
      if (done === whole && prefixOf(known + whole, length - whole) === tail) break;
    }
    return slot;
  }

  rehash(width: usize): void {
    const values = this.values;
    const bytes = (<usize>32) << bitsFor(this.size + 1);
    this.slots.release();
    memory.fill(this.slots.reserve(bytes), 0, bytes);
    this.slots.end += bytes;
    for (let at = values.start, number = 1; at < values.end; number++) {
      const length = width ? width : 4 + read<u32>(at);
      const slot = this.slotFor(at, length);
      store<u32>(slot, number);
      store<u32>(slot, at - values.start, 4);
      at += length;
    }
  }

  /** `width` is 0 for text. */
  putIndexes(to: Bytes, page: Bytes, count: i32, width: usize): void {
    let out = indexes.reserve((<usize>count) << 2);
    for (let at = page.start; at < page.end; out += 4) {
      if ((<usize>this.size) << 4 >= this.slots.length) this.rehash(width);
      const length = width ? width : 4 + read<u32>(at);
      const slot = this.slotFor(at, length);
      if (load<u32>(slot) === 0) {
        store<u32>(slot, ++this.size);
        store<u32>(slot, this.values.length, 4);
        this.values.append(at, length);
      }
      store<u32>(out, load<u32>(slot) - 1);
      at += length;
    }
    this.seen += count;
    const bits = bitsFor(max(1, this.size - 1));
    to.push<u8>(<u8>bits);
    putHybrid<u32>(to, indexes.start, 2, count, bits);
  }

  release(): void {
    this.values.release();
    this.slots.release();
    this.size = 0;
    this.seen = 0;
  }
}
