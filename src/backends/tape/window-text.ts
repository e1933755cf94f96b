import { ownSlice } from "../../util/strings.js";

/** After this many short slices, making one string of the window and slicing that is cheaper than further reads. */
const FEW_READS = 64;
const SHORT_SLICE = 128;

/** The text of a backend's tape. No slice of it keeps it alive. */
export class WindowText {
  readonly length: number;
  private whole: string | null;
  private readonly read: ((from: number, to: number) => string) | null;
  /** The UTF-16 in a backend's memory, if it has one. It lasts as long as the tape does. */
  readonly units: Uint16Array | null;
  private shortReads = 0;

  /** From a string, or from a function that makes strings of a backend's memory. */
  constructor(
    source: string | ((from: number, to: number) => string),
    length: number,
    units: Uint16Array | null = null,
  ) {
    this.length = length;
    this.units = units;
    this.whole = typeof source === "string" ? source : null;
    this.read = typeof source === "string" ? null : source;
  }

  /** Whether it is only whitespace. It makes no slice, since it may be asked between all records. */
  isBlank(from: number, to: number): boolean {
    const { units } = this;
    if (units) {
      for (let at = from; at < to; at++) if (units[at] > 0x20) return false;
      return true;
    }
    if (from === to) return true;
    this.whole ??= (this.read as (from: number, to: number) => string)(0, this.length);
    for (let at = from; at < to; at++) if (this.whole.charCodeAt(at) > 0x20) return false;
    return true;
  }

  slice(from: number, to: number): string {
    const { read } = this;
    if (from === to) return "";
    if (read && (to - from >= SHORT_SLICE || this.shortReads++ < FEW_READS)) return read(from, to);
    this.whole ??= (read as (from: number, to: number) => string)(0, this.length);
    return ownSlice(this.whole, from, to);
  }
}
