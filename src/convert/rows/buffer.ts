import { MIB } from "../../util/limits.js";

/** Memory that one large record has needed is not kept. */
const LARGEST_KEPT = 4 * MIB;
/** Up to here a loop is quicker than a call into Node. */
const SHORT_TEXT = 24;

/** Gathers bytes in memory that it uses again. */
export class RowBuffer {
  /** It may be set back, to drop what was added since. */
  length = 0;
  bytes: Buffer = Buffer.allocUnsafeSlow(0);

  /** Gives where to write them. */
  add(length: number): number {
    const at = this.length;
    this.reserve(length);
    this.length = at + length;
    return at;
  }

  addBytes(bytes: Uint8Array): void {
    const at = this.add(bytes.length);
    this.bytes.set(bytes, at);
  }

  addInteger(value: number): void {
    const at = this.add(4);
    this.bytes.writeInt32LE(value, at);
  }

  /** As UTF-8. */
  addText(text: string): void {
    const { length } = text;
    this.reserve(length < MIB ? length * 3 : Buffer.byteLength(text));
    const { bytes, length: at } = this;
    let done = 0;
    if (length <= SHORT_TEXT)
      for (let unit = text.charCodeAt(0); unit < 0x80; unit = text.charCodeAt(++done)) bytes[at + done] = unit;
    this.length += done === length ? length : bytes.write(text, at);
  }

  /** A view, until more is added. */
  take(): Uint8Array {
    const taken = this.bytes.subarray(0, this.length);
    if (this.bytes.length > LARGEST_KEPT) this.bytes = Buffer.allocUnsafeSlow(0);
    this.length = 0;
    return taken;
  }

  private reserve(more: number): void {
    const { bytes, length } = this;
    if (length + more <= bytes.length) return;
    this.bytes = Buffer.allocUnsafeSlow(Math.max(length + more + 1024, length * 2));
    bytes.copy(this.bytes, 0, 0, length);
  }
}
