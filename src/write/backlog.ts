import type { Tap } from "../read/pump.js";
import { encodingOf } from "../source/encodings.js";
import { joinBytes } from "../utf8.js";
import type { Output } from "./destination.js";

/** The input that has been read, and is not yet copied to the output or replaced. */
export class Backlog implements Tap {
  /** The input before this is dealt with. */
  private offset = 0;
  private readonly chunks: Uint8Array[] = [];
  private readonly declarations: { offset: number; text: string }[] = [];
  private readonly output: Output;
  /** The last byte that was copied. */
  lastByte = 0;

  constructor(output: Output) {
    this.output = output;
  }

  onChunk(chunk: Uint8Array): void {
    if (chunk.length > 0) this.chunks.push(new Uint8Array(chunk));
  }

  /** The output is UTF-8, whatever the input was. */
  onDeclaration(encoding: string | null, offset: number, text: string): void {
    if (encoding !== null && encodingOf(encoding) !== "utf-8") this.declarations.push({ offset, text });
  }

  /** Takes out the input up to `offset`. */
  take(offset: number): Uint8Array {
    const parts = this.takeParts(offset);
    return parts.length === 1 ? parts[0] : joinBytes(parts);
  }

  /** Copies the input up to `offset`, if it has not been. */
  copy(offset: number): void {
    for (let next = this.declarations[0]; next && next.offset < offset; next = this.declarations[0]) {
      this.declarations.shift();
      this.copy(next.offset);
      this.take(next.offset + next.text.length);
      this.output.add(next.text.replace(/(encoding\s*=\s*["'])[^"']+/, "$1UTF-8"));
    }
    for (const part of this.takeParts(offset)) {
      this.output.add(part);
      this.lastByte = part[part.length - 1];
    }
  }

  private takeParts(offset: number): Uint8Array[] {
    const { chunks } = this;
    const parts: Uint8Array[] = [];
    while (this.offset < offset && parts.length < chunks.length) {
      const part = chunks[parts.length].subarray(0, offset - this.offset);
      this.offset += part.length;
      parts.push(part);
    }
    const last = parts.length - 1;
    const rest = last < 0 ? null : chunks[last].subarray(parts[last].length);
    chunks.splice(0, parts.length, ...(rest?.length ? [rest] : []));
    return parts;
  }
}
