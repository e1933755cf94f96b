// The scanner's memory: seven regions that each grow by doubling, and are never freed.
//
//   input      UTF-8 from the host, then PADDING zeros, so that a 16-byte load may pass the end and
//              every loop stops there without a test of its own
//   text       UTF-16 from which the host makes its strings
//   tape       words, as in tape/layout.ts
//   stack      for each open element: its name, and where its START is on this tape
//   entries    for each name: where it is spelled, its length, and the last tag that had it as an attribute
//   slots      the hash table over the entries, open-addressed
//   spellings  the names' bytes, each followed by a space, so that the host can decode many at once
//
// The last three belong to names.ts. Below them all lie the string literals, and the tables of vectors.ts and
// multibyte.ts.

export const PADDING: usize = 32;

/** A block of `capacity` bytes that may move when it grows. */
export function grown(block: usize, capacity: usize): usize {
  return block ? heap.realloc(block, capacity) : heap.alloc(capacity);
}

export namespace input {
  export let base: usize = 0;
  export let capacity: usize = 0;
  /** Where this scan began. Offsets, lines and columns count from here. */
  export let start: usize = 0;
  export let at: usize = 0;
  export let end: usize = 0;
  export let line: i32 = 0;
  /** Moves on with each continuation byte, so that `at - lineStart` counts characters. */
  export let lineStart: usize = 0;
  /** An entity's replacement text is whole, and its line ends are already normalised. */
  export let isEntity: bool = false;
  /** Nothing will follow `end`. */
  export let isLast: bool = false;
}

export namespace text {
  export let base: usize = 0;
  export let capacity: usize = 0;
  export let at: usize = 0;

  export function length(): i32 {
    return <i32>((at - base) >> 1);
  }

  export function truncate(units: i32): void {
    at = base + ((<usize>units) << 1);
  }

  export function push(unit: u32): void {
    store<u16>(at, unit);
    at += 2;
  }

  /** Makes room for `units`, and for all that the rest of the input can become. */
  export function reserve(units: usize): void {
    const used = at - base;
    const needed = used + ((units + input.end - input.at + PADDING) << 1);
    if (needed <= capacity) return;
    capacity = max(needed, min(capacity << 1, 1 << 29));
    base = grown(base, capacity);
    at = base + used;
  }
}

export namespace tape {
  export let base: usize = 0;
  export let capacity: i32 = 0;
  export let length: i32 = 0;

  export function address(index: i32): usize {
    return base + ((<usize>index) << 2);
  }

  /** Adds `words` words and gives their address. */
  export function add(words: i32): usize {
    const index = length;
    length = index + words;
    if (length > capacity) grow();
    return address(index);
  }

  function grow(): void {
    capacity = max(capacity << 1, 1 << 14);
    base = grown(base, (<usize>capacity) << 2);
  }
}

export namespace stack {
  let base: usize = 0;
  export let capacity: i32 = 0;
  export let depth: i32 = 0;
  /** Elements below this depth began outside the entity being scanned, and may not end in it. */
  export let floor: i32 = 0;
  /** Elements below this depth began on an earlier tape. */
  export let inherited: i32 = 0;

  export function push(name: i32, start: i32): void {
    if (depth === capacity) {
      capacity = max(capacity << 1, 64);
      base = grown(base, (<usize>capacity) << 3);
    }
    set(depth++, name, start);
  }

  export function set(level: i32, name: i32, start: i32): void {
    const frame = base + ((<usize>level) << 3);
    store<i32>(frame, name);
    store<i32>(frame, start, 4);
  }

  export function nameAt(level: i32): i32 {
    return load<i32>(base + ((<usize>level) << 3));
  }

  export function startAt(level: i32): i32 {
    return load<i32>(base + ((<usize>level) << 3), 4);
  }
}

export namespace options {
  export let recover: bool = false;
  export let multiple: bool = false;
  export let strictNamespaces: bool = false;
  export let comments: bool = false;
  export let instructions: bool = false;
  export let traces: bool = false;
  export let depth: i32 = 0;
  export let attributes: i32 = 0;
  export let nameBytes: usize = 0;
  export let valueBytes: usize = 0;
}

export namespace document {
  export let roots: i32 = 0;
  /** Whether a comment or instruction has come before the first root. */
  export let hasMisc: bool = false;
  export let isXml11: bool = false;
  /** The host has found that the next tag is no junk. */
  export let isRootAdmitted: bool = false;
}
