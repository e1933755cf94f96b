import { decodeUtf8 } from "../base/utf8.js";
import type { InputListener } from "../pump/pump.js";
import { ByteBuffer } from "./byte-buffer.js";
import { harmless, widthOf } from "./terminal.js";

const KEPT_BYTES = 256 * 1024;
const SHOWN_BEFORE = 50;
const SHOWN_AFTER = 25;

/** Remembers the latest input, to show the place of an error even in a stream that cannot be read again. */
export class Excerpts implements InputListener {
  private readonly latest = new ByteBuffer();
  /** The offset at which they end. */
  private end = 0;
  private isInDocument = false;

  /** For a reading that begins at a checkpoint. */
  startAt(offset: number): void {
    this.latest.keepLast(0);
    this.end = offset;
  }

  /** The first begins where the reading does. */
  onDocument(): void {
    if (this.isInDocument) this.startAt(0);
    this.isInDocument = true;
  }

  onChunk(chunk: Uint8Array): void {
    const { latest } = this;
    if (latest.length > KEPT_BYTES * 2) latest.keepLast(KEPT_BYTES);
    latest.add(chunk);
    this.end += chunk.length;
  }

  onDeclaration(): void {}

  /** The line around the offset with a caret under it, or nothing when that is forgotten. */
  around(offset: number): string {
    const { bytes } = this.latest;
    const at = offset - (this.end - bytes.length);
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
