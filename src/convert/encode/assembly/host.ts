// What JavaScript does for the encoder. See ../instance.ts.

export declare function randomInteger(): u32;

export declare function parseDouble(from: usize, length: usize): f64;

/** Gives whether it wants to see no more long numbers of this table. */
export declare function noteLongNumber(table: i32, from: usize, length: usize): bool;

export declare function writePage(from: usize, length: usize): void;

/** Follows a chunk's pages. `bounds` is its least value and then its greatest, or nothing. */
export declare function noteChunk(
  entries: f64,
  nulls: f64,
  plainSize: f64,
  dictionarySize: usize,
  bounds: usize,
  boundsLength: usize,
): void;
