// Memory at any address. WebAssembly allows that anyway, but its translation to JavaScript must be told.

export function read<T>(at: usize): T {
  return load<T>(at, 0, 1);
}

export function write<T>(at: usize, value: T): void {
  store<T>(at, value, 0, 1);
}

/** It may read and write up to 16 bytes too many. */
export function copy(to: usize, from: usize, length: usize): void {
  if (ASC_FEATURE_SIMD) {
    v128.store(to, v128.load(from));
    for (let done: usize = 16; done < length; done += 16) v128.store(to + done, v128.load(from + done));
  } else if (length > 64) memory.copy(to, from, length);
  else for (let done: usize = 0; done < length; done++) store<u8>(to + done, load<u8>(from + done));
}

/** Gives its end. */
export function writeVarint(start: usize, value: usize): usize {
  let at = start;
  let rest = value;
  for (; rest > 127; rest >>= 7) store<u8>(at++, rest | 128);
  store<u8>(at, rest);
  return at + 1;
}
