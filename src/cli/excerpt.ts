import type { Tap } from "../read/pump.js";
import { decodeUtf8, joinBytes } from "../utf8.js";
import { harmless, widthOf } from "./terminal.js";

const KEPT_BYTES = 256 * 1024;
const SHOWN_BEFORE = 50;
const SHOWN_AFTER = 25;

/** Remembers the latest input, to show the place of an error even in a stream that cannot be read again. */
export class Excerpts implements Tap {
  /** The offset of the first chunk. */
  start = 0;
  private readonly chunks: Uint8Array[] = [];
  private length = 0;

  onChunk(chunk: Uint8Array): void {
    const { chunks } = this;
    while (chunks.length > 0 && this.length - chunks[0].length >= KEPT_BYTES) {
      const dropped = (chunks.shift() as Uint8Array).length;
      this.start += dropped;
      this.length -= dropped;
    }
    chunks.push(new Uint8Array(chunk));
    this.length += chunk.length;
  }

  onDeclaration(): void {}

  /** The line around the offset with a caret under it, or nothing when that is forgotten. */
  around(offset: number): string {
    const at = offset - this.start;
    if (at < 0 || at > this.length || this.length === 0) return "";
    const bytes = joinBytes(this.chunks);
    const lines = (from: number, to: number) =>
      decodeUtf8(bytes.subarray(Math.max(0, from), to))
        .replaceAll("\t", " ")
        .split(/[\r\n]/);
    const before = harmless([...(lines(at - SHOWN_BEFORE * 5, at).pop() as string)].slice(-SHOWN_BEFORE).join(""));
    const after = harmless([...lines(at, at + SHOWN_AFTER * 5)[0]].slice(0, SHOWN_AFTER).join(""));
    return `  ${before}${after}\n  ${" ".repeat(widthOf(before))}^\n`;
  }
}
