import { joinBytes, NO_BYTES } from "../../util/utf8.js";
import { cutArchive, type Format } from "../compression.js";
import type { Chunks } from "../peek.js";

/**
 * A codec's input, read by counts of bytes. A source may reuse its buffer, so a result is valid until the next call.
 */
export class Lookahead {
  /** What has arrived and is not yet used. */
  bytes: Uint8Array = NO_BYTES;
  private readonly chunks: AsyncIterator<Uint8Array>;

  constructor(
    readonly format: Format,
    chunks: Chunks,
  ) {
    this.chunks = chunks[Symbol.asyncIterator]();
  }

  /** Waits until `bytes` has this many. False if the input ends first. */
  async has(count: number): Promise<boolean> {
    while (this.bytes.length < count) {
      this.bytes = new Uint8Array(this.bytes);
      const { done, value } = await this.chunks.next();
      if (done) return false;
      this.bytes = this.bytes.length > 0 ? joinBytes([this.bytes, value]) : value;
    }
    return true;
  }

  skip(count: number): void {
    this.bytes = this.bytes.subarray(count);
  }

  /** The next bytes, which stay unused. */
  async peek(count: number): Promise<Uint8Array> {
    if (!(await this.has(count))) throw cutArchive(this.format);
    return this.bytes.subarray(0, count);
  }

  async take(count: number): Promise<Uint8Array> {
    const taken = await this.peek(count);
    this.skip(count);
    return taken;
  }

  /** The next bytes, in pieces as they arrive. */
  async *pass(count: number): AsyncGenerator<Uint8Array> {
    for (let left = count; left > 0; ) {
      await this.peek(1);
      const piece = this.bytes.subarray(0, left);
      this.skip(piece.length);
      left -= piece.length;
      yield piece;
    }
  }
}

export const littleEndian = (bytes: Uint8Array): number => bytes.reduceRight((sum, byte) => sum * 256 + byte, 0);
