import { ChunkQueue } from "../engine/pump/chunk-queue.js";
import type { InputListener } from "../engine/pump/pump.js";
import { encodingOf } from "../input/encodings.js";
import { decodeUtf8, joinBytes } from "../util/utf8.js";
import type { Output } from "./destination.js";

const [QUOTE, APOSTROPHE, GREATER_THAN] = [0x22, 0x27, 0x3e];

/** The input that has been read, and is not yet copied to the output or replaced. */
export class Backlog implements InputListener {
  private readonly queue = new ChunkQueue();
  private readonly declarations: { offset: number; text: string }[] = [];
  private readonly output: Output;
  /** The last byte that was copied. */
  lastByte = 0;

  constructor(output: Output) {
    this.output = output;
  }

  onChunk(chunk: Uint8Array): void {
    this.queue.add(chunk);
  }

  /** The output is UTF-8, whatever the input was. */
  onDeclaration(encoding: string | null, offset: number, text: string): void {
    if (encoding !== null && encodingOf(encoding) !== "utf-8") this.declarations.push({ offset, text });
  }

  /** Takes out the input up to `offset`. */
  take(offset: number): Uint8Array {
    const parts = this.queue.take(offset);
    return parts.length === 1 ? parts[0] : joinBytes(parts);
  }

  get nextByte(): number | undefined {
    return this.queue.chunks[0]?.[0];
  }

  /** Takes out the tag that is next. */
  takeTag(): string {
    let end = this.queue.offset;
    let quote = 0;
    for (const chunk of this.queue.chunks) {
      for (let at = 0; at < chunk.length; at++) {
        const byte = chunk[at];
        if (quote !== 0) quote = byte === quote ? 0 : quote;
        else if (byte === QUOTE || byte === APOSTROPHE) quote = byte;
        else if (byte === GREATER_THAN) return decodeUtf8(this.take(end + at + 1));
      }
      end += chunk.length;
    }
    throw new Error("A tag that has been read has no end");
  }

  /** Copies the input up to `offset`, if it has not been. */
  copy(offset: number): void {
    for (let next = this.declarations[0]; next && next.offset < offset; next = this.declarations[0]) {
      this.declarations.shift();
      this.copy(next.offset);
      this.take(next.offset + next.text.length);
      this.output.add(next.text.replace(/(encoding\s*=\s*["'])[^"']+/, "$1UTF-8"));
    }
    for (const part of this.queue.take(offset)) {
      this.output.add(part);
      this.lastByte = part[part.length - 1];
    }
  }
}
