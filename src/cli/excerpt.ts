import { decodeUtf8, joinBytes } from "../base/utf8.js";
import { ChunkQueue } from "../pump/chunk-queue.js";
import type { InputListener } from "../pump/pump.js";
import { harmless, widthOf } from "./terminal.js";

const KEPT_BYTES = 256 * 1024;
const SHOWN_BEFORE = 50;
const SHOWN_AFTER = 25;

/** Remembers the latest input, to show the place of an error even in a stream that cannot be read again. */
export class Excerpts implements InputListener {
  private queue = new ChunkQueue();
  private isInDocument = false;

  /** For a reading that begins at a checkpoint. */
  startAt(offset: number): void {
    this.queue = new ChunkQueue(offset);
  }

  /** The first begins where the reading does. */
  onDocument(): void {
    if (this.isInDocument) this.startAt(0);
    this.isInDocument = true;
  }

  onChunk(chunk: Uint8Array): void {
    const { queue } = this;
    queue.take(queue.offset + queue.length - KEPT_BYTES);
    queue.add(chunk);
  }

  onDeclaration(): void {}

  /** The line around the offset with a caret under it, or nothing when that is forgotten. */
  around(offset: number): string {
    const bytes = joinBytes(this.queue.chunks);
    const at = offset - this.queue.offset;
    if (at < 0 || at > bytes.length || bytes.length === 0) return "";
    const lines = (from: number, to: number) =>
      decodeUtf8(bytes.subarray(Math.max(0, from), to))
        .replaceAll("\t", " ")
        .split(/[\r\n]/);
    const before = harmless([...(lines(at - SHOWN_BEFORE * 5, at).pop() as string)].slice(-SHOWN_BEFORE).join(""));
    const after = harmless([...lines(at, at + SHOWN_AFTER * 5)[0]].slice(0, SHOWN_AFTER).join(""));
    return `  ${before}${after}\n  ${" ".repeat(widthOf(before))}^\n`;
  }
}
