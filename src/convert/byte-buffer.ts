import { flattened } from "../util/strings.js";

/** Gathers text and bytes in memory that it uses again, since fresh memory costs several times what a copy does. */
export class ByteBuffer {
  private memory = Buffer.alloc(0);
  private filled = 0;
  /** What follows the bytes. It is encoded in one go. */
  private text = "";

  /** In bytes, except that text counts by its UTF-16 units until `bytes` is next read. */
  get length(): number {
    return this.filled + this.text.length;
  }

  /** A view, until `clear` is next called. */
  get bytes(): Uint8Array {
    this.encode();
    return this.memory.subarray(0, this.filled);
  }

  add(part: string | Uint8Array): void {
    if (typeof part === "string") this.text += flattened(part);
    else {
      this.encode();
      this.reserve(part.length);
      this.memory.set(part, this.filled);
      this.filled += part.length;
    }
  }

  clear(): void {
    this.text = "";
    this.filled = 0;
  }

  private encode(): void {
    const { text } = this;
    if (text === "") return;
    this.reserve(Buffer.byteLength(text));
    this.filled += this.memory.write(text, this.filled);
    this.text = "";
  }

  private reserve(more: number): void {
    const { memory, filled } = this;
    if (filled + more <= memory.length) return;
    this.memory = Buffer.alloc(Math.ceil((filled + more) * 1.5));
    memory.copy(this.memory, 0, 0, filled);
  }
}
