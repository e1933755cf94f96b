import { after, type Position } from "../base/position.js";
import { decodeUtf8, NO_BYTES } from "../base/utf8.js";
import { toUtf8 } from "../runtime/node.js";

/** The scanner wants this much before a place that it goes on from. */
const HISTORY = 256;

let singleBytes: TextDecoder | undefined;

/** One character for each byte. Which does not matter past ASCII, so long as they differ. */
function spelled(bytes: Uint8Array): string {
  singleBytes ??= new TextDecoder("latin1");
  return singleBytes.decode(bytes);
}

/** A name, as it appears in `RecentInput.text`. */
export const spellingOf = (name: string): string => spelled(toUtf8(name));

/** The input that may have to be read again, by its offsets. */
export class RecentInput {
  /** The offset after all that has come. */
  end: number;
  private bytes = NO_BYTES;
  /** The offsets of `bytes[0]`, and of the first byte that is still wanted. */
  private base: number;
  private wanted: number;
  /** Places in it whose line and column are known, in order. */
  private readonly places: Position[];

  constructor(start: Position) {
    this.end = this.base = this.wanted = start.offset;
    this.places = [start];
  }

  /** The first offset that can be read from. */
  get start(): number {
    return this.places[0].offset;
  }

  add(chunk: Uint8Array): void {
    if (this.end + chunk.length - this.base > this.bytes.length) {
      const held = this.slice(this.wanted, this.end);
      const size = 2 * (held.length + chunk.length);
      if (size > this.bytes.length || size * 4 < this.bytes.length) this.bytes = new Uint8Array(size);
      this.bytes.set(held);
      this.base = this.wanted;
    }
    this.bytes.set(chunk, this.end - this.base);
    this.end += chunk.length;
  }

  note(place: Position): void {
    const { places } = this;
    while (places.length > 1 && places[places.length - 1].offset >= place.offset) places.pop();
    places.push(place);
  }

  forgetBefore(offset: number): void {
    const { places } = this;
    while (places.length > 1 && places[1].offset <= offset) places.shift();
    this.wanted = Math.max(this.wanted, this.start - HISTORY);
  }

  slice(from: number, to: number): Uint8Array {
    return this.bytes.subarray(from - this.base, Math.min(to, this.end) - this.base);
  }

  before(offset: number): Uint8Array {
    return this.slice(Math.max(offset - HISTORY, this.wanted), offset);
  }

  text(from: number, to: number): string {
    return spelled(this.slice(from, to));
  }

  positionAt(offset: number): Position {
    const known = this.places.findLast((place) => place.offset <= offset) as Position;
    return { ...after(known, decodeUtf8(this.slice(known.offset, offset))), offset };
  }
}
