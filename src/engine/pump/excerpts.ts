// The input around an error, for the option `excerpts`. A stream cannot be read again, so its latest bytes are kept.

import type { ErrorExcerpt } from "../../util/errors.js";
import { decodeUtf8, NO_BYTES } from "../../util/utf8.js";

const KEPT_BYTES = 384 * 1024;
const CHARACTERS_BEFORE = 50;
const CHARACTERS_AFTER = 25;
/** One more than UTF-8 needs, so that a character that the range cuts is never shown. */
const BYTES_PER_CHARACTER = 5;

/** One document's latest input: the chunk being scanned, and a copy of what came just before it. */
export class Excerpts {
  /** Borrowed from the source, so that of a large chunk only the end need be copied. */
  private chunk = NO_BYTES;
  /** The offset of the chunk in the document. */
  private offset: number;
  private readonly firstOffset: number;
  /** A ring buffer. It grows to `KEPT_BYTES` before it wraps. */
  private ring = NO_BYTES;

  constructor(offset: number) {
    this.offset = this.firstOffset = offset;
  }

  borrow(chunk: Uint8Array): void {
    this.chunk = chunk;
  }

  /** Must be called before the source is asked for more, since it may write over its chunk. */
  giveBack(): void {
    const tail = this.chunk.subarray(-KEPT_BYTES);
    this.offset += this.chunk.length;
    this.chunk = NO_BYTES;
    const total = this.offset - this.firstOffset;
    if (this.ring.length < Math.min(total, KEPT_BYTES)) {
      const grown = new Uint8Array(Math.min(Math.max(total, this.ring.length * 2), KEPT_BYTES));
      grown.set(this.ring);
      this.ring = grown;
    }
    const at = (total - tail.length) % KEPT_BYTES;
    this.ring.set(tail.subarray(0, KEPT_BYTES - at), at);
    this.ring.set(tail.subarray(KEPT_BYTES - at));
  }

  /** Nodes refer to this object, and may outlive their document. */
  release(): void {
    this.ring = this.chunk = NO_BYTES;
  }

  readonly around = (offset: number): ErrorExcerpt | undefined => {
    const start = Math.max(this.firstOffset, this.offset - this.ring.length);
    const end = this.offset + this.chunk.length;
    if (offset < start || offset > end || start === end) return undefined;
    const before = this.linesIn(Math.max(start, offset - CHARACTERS_BEFORE * BYTES_PER_CHARACTER), offset);
    const after = this.linesIn(offset, Math.min(end, offset + CHARACTERS_AFTER * BYTES_PER_CHARACTER));
    return {
      before: [...before[before.length - 1]].slice(-CHARACTERS_BEFORE).join(""),
      after: [...after[0]].slice(0, CHARACTERS_AFTER).join(""),
    };
  };

  private linesIn(from: number, to: number): string[] {
    const { chunk, ring, offset, firstOffset } = this;
    const byteAt = (at: number) => (at < offset ? ring[(at - firstOffset) % KEPT_BYTES] : chunk[at - offset]);
    return decodeUtf8(Uint8Array.from({ length: to - from }, (_, index) => byteAt(from + index))).split(/[\r\n]/);
  }
}
