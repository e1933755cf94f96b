/** Copies of the input's chunks, until they are taken out again in order. */
export class ChunkQueue {
  /** The bytes that it holds. */
  length = 0;
  /** Where the first of them is in the input. */
  offset: number;
  readonly chunks: Uint8Array[] = [];

  constructor(offset = 0) {
    this.offset = offset;
  }

  add(chunk: Uint8Array): void {
    if (chunk.length > 0) this.chunks.push(new Uint8Array(chunk));
    this.length += chunk.length;
  }

  /** Takes out what it has before `offset`. */
  take(offset: number): Uint8Array[] {
    const { chunks } = this;
    const parts: Uint8Array[] = [];
    while (this.offset < offset && parts.length < chunks.length) {
      const part = chunks[parts.length].subarray(0, offset - this.offset);
      this.offset += part.length;
      this.length -= part.length;
      parts.push(part);
    }
    const last = parts.length - 1;
    const rest = last < 0 ? null : chunks[last].subarray(parts[last].length);
    chunks.splice(0, parts.length, ...(rest?.length ? [rest] : []));
    return parts;
  }
}
