// Undoes the Burrows-Wheeler transform. The text is a chain through the sorted bytes, and each step waits on memory.
// So the chain is cut at evenly spaced positions, several walkers follow its pieces at once, and the pieces are joined.

const LARGEST_BLOCK: u32 = 900_000;
const SPACING: u32 = 2048;
const WALKERS: u32 = 8;

/** A u32 for each sorted byte: the byte, and above it the position of the one that follows it in the text. */
export const SORTED = memory.data(4 * LARGEST_BLOCK);
/** How often each byte is among them. */
export const COUNTS = memory.data(4 * 256);
export const UNSORTED = memory.data(LARGEST_BLOCK);

@unmanaged
class Piece {
  from: usize;
  to: usize;
  nextPosition: u32;
}

@unmanaged
class Walker {
  position: u32;
  /** Where its next byte goes. */
  to: usize;
  piece: Piece;
}

const RECORD_BYTES: u32 = 12;
const PIECES = memory.data(RECORD_BYTES * (LARGEST_BLOCK / SPACING + 1));
const TEAM = memory.data(RECORD_BYTES * WALKERS);
/** One walker may get nearly all of a block. What is never written takes no memory. */
const TRAILS = memory.data(WALKERS * LARGEST_BLOCK);

function pieceAt(position: u32): Piece {
  return changetype<Piece>(PIECES + RECORD_BYTES * (position / SPACING));
}

function link(length: u32): void {
  let sum: u32 = 0;
  for (let at = COUNTS; at < COUNTS + 4 * 256; at += 4) {
    const count = load<u32>(at);
    store<u32>(at, sum);
    sum += count;
  }
  for (let index: u32 = 0; index < length; index++) {
    const counter = COUNTS + 4 * <u32>load<u8>(SORTED + 4 * index);
    const position = load<u32>(counter);
    store<u32>(counter, position + 1);
    store<u32>(SORTED + 4 * position, load<u32>(SORTED + 4 * position) | (index << 8));
  }
}

function begin(walker: Walker, position: u32): void {
  walker.position = position;
  walker.piece = pieceAt(position);
  walker.piece.from = walker.to;
}

/**
 * Walks the pieces that begin at `firstCut` and every SPACING after it. No two steps lead to one place, so each ends.
 */
function walk(length: u32, firstCut: u32): void {
  let cut = firstCut;
  let teamEnd = TEAM;
  for (let index: u32 = 0; index < WALKERS && cut < length; index++, cut += SPACING, teamEnd += RECORD_BYTES) {
    changetype<Walker>(teamEnd).to = TRAILS + index * LARGEST_BLOCK;
    begin(changetype<Walker>(teamEnd), cut);
  }
  while (teamEnd > TEAM) {
    for (let at = TEAM; at < teamEnd; at += RECORD_BYTES) {
      const walker = changetype<Walker>(at);
      const entry = load<u32>(SORTED + 4 * walker.position);
      store<u8>(walker.to++, entry);
      walker.position = entry >> 8;
      if ((entry >> 8) % SPACING !== firstCut) continue;
      walker.piece.to = walker.to;
      walker.piece.nextPosition = walker.position;
      if (cut < length) {
        begin(walker, cut);
        cut += SPACING;
      } else {
        teamEnd -= RECORD_BYTES;
        memory.copy(at, teamEnd, RECORD_BYTES);
      }
    }
  }
}

/** Fills UNSORTED. In a text that repeats itself, the chain goes round the same pieces several times. */
export function unsort(length: u32, origin: u32): void {
  link(length);
  let position = load<u32>(SORTED + 4 * origin) >> 8;
  walk(length, position % SPACING);
  for (let written: u32 = 0; written < length; ) {
    const piece = pieceAt(position);
    const bytes = min(<u32>(piece.to - piece.from), length - written);
    memory.copy(UNSORTED + written, piece.from, bytes);
    written += bytes;
    position = piece.nextPosition;
  }
}
