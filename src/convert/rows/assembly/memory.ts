// The walk's memory: regions that each grow by doubling, and are never freed.

/** Room for a 16-byte load or store to pass a region's end. */
const SLACK: usize = 64;

@unmanaged
export class Region {
  base: usize = 0;
  at: usize = 0;
  end: usize = 0;

  @inline get length(): usize {
    return this.at - this.base;
  }

  /** Gives where to write them. The region may move. */
  @inline reserve(more: usize): usize {
    if (this.at + more >= this.end) this.grow(more);
    return this.at;
  }

  grow(more: usize): void {
    const length = this.length;
    const capacity = max((length + more) << 1, 4096);
    const base = heap.alloc(capacity + SLACK);
    memory.copy(base, this.base, length);
    this.base = base;
    this.at = base + length;
    this.end = base + capacity;
  }

  /** Gives the address of the bytes that it adds. */
  @inline add(length: usize): usize {
    const at = this.reserve(length);
    this.at = at + length;
    return at;
  }

  @inline push<T>(value: T): void {
    store<T>(this.add(sizeof<T>()), value);
  }

  append(from: usize, to: usize): void {
    const at = this.add(to - from);
    for (let done: usize = 0; from + done < to; done += 16) v128.store(at + done, v128.load(from + done));
  }

  @inline clear(): void {
    this.at = this.base;
  }
}

export const output = new Region();

export namespace walk {
  /** Once a record is declined, what is written of it counts for nothing. */
  export let isDeclined: bool = false;
  /** The record's first token, and where the text that its tokens refer to begins. */
  export let record: usize = 0;
  export let text: usize = 0;
}

/** Leaves the record to the slow path, which also finds the words for what is wrong with it. */
export function decline(): void {
  walk.isDeclined = true;
}

export function word(address: usize, index: i32): i32 {
  return load<i32>(address + ((<usize>index) << 2));
}

export function setWord(address: usize, index: i32, value: i32): void {
  store<i32>(address + ((<usize>index) << 2), value);
}
