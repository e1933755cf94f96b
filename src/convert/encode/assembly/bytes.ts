import { copy, write } from "./unaligned";

/** Room for whole vectors to be read and written past the end. */
const SLACK: usize = 32;
/** Above this, doubling would waste too much. */
const LARGE: usize = 1 << 22;

/** Bytes that grow. They take no memory until they are written. */
@unmanaged
export class Bytes {
  start: usize = 0;
  end: usize = 0;
  limit: usize = 0;

  @inline get length(): usize {
    return this.end - this.start;
  }

  /** Gives where to write that many more. */
  @inline reserve(more: usize): usize {
    if (more >= this.limit - this.end) this.grow(more);
    return this.end;
  }

  grow(more: usize): void {
    const length = this.length;
    const needed = length + more;
    const capacity = needed + (needed < LARGE ? needed : needed >> 3) + 16;
    this.start = this.start ? heap.realloc(this.start, capacity + SLACK) : heap.alloc(capacity + SLACK);
    this.end = this.start + length;
    this.limit = this.start + capacity;
  }

  @inline push<T>(value: T): void {
    const at = this.reserve(sizeof<T>());
    write<T>(at, value);
    this.end = at + sizeof<T>();
  }

  @inline append(from: usize, length: usize): void {
    const at = this.reserve(length);
    inline.always(copy(at, from, length));
    this.end = at + length;
  }

  @inline clear(): void {
    this.end = this.start;
  }

  /** Empties it, and gives its memory back. */
  release(): void {
    if (this.start) heap.free(this.start);
    this.start = this.end = this.limit = 0;
  }
}

/** What the host has put in for the current call. */
export const input = new Bytes();

export function reserveInput(length: usize): usize {
  if (length >= input.limit - input.start) input.release();
  input.clear();
  input.end = input.reserve(length) + length;
  return input.start;
}
