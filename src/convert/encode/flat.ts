// The encoders for databases, whose tables have no lists or structs.

import { noCaveats } from "../caveats.js";
import type { Column } from "../columns.js";
import { RowBuffer } from "../rows/buffer.js";
import type { Block, Encoder, Encoding } from "./encoder.js";

export const headAt = (bytes: Uint8Array, at: number): number =>
  bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);

/** Adds the row whose columns lie from `start` to `end` of `rows`. */
export type RowEncoder = (out: RowBuffer, columns: readonly Column[], rows: Buffer, start: number, end: number) => void;

/** Up to here a loop is quicker than a call into Node. */
const SHORT_ROW = 64;
const MAX_SPARE_BUFFERS = 32;

/** The format "rows": row bytes, without the table's index. */
export const copyRow: RowEncoder = (out, _columns, rows, start, end) => {
  let to = out.add(end - start);
  const { bytes } = out;
  if (end - start > SHORT_ROW) rows.copy(bytes, to, start, end);
  else for (let at = start; at < end; at++) bytes[to++] = rows[at];
};

export class FlatEncoder implements Encoder {
  private readonly tables: Encoding["tables"];
  private readonly encodeRow: RowEncoder;
  /** Only of the tables that have rows now, so that memory does not grow with the number of tables. */
  private readonly buffers: (RowBuffer | null)[];
  private readonly spareBuffers: RowBuffer[] = [];

  constructor({ tables }: Encoding, encodeRow: RowEncoder) {
    this.tables = tables;
    this.encodeRow = encodeRow;
    this.buffers = tables.map(() => null);
  }

  add(bytes: Uint8Array): void {
    const rows = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    for (let at = 0; at < rows.length; ) {
      const table = headAt(rows, at);
      const columns = this.tables[table];
      at += 4;
      const start = at;
      for (let left = columns.length; left > 0; left--) at += 4 + Math.max(0, headAt(rows, at));
      this.buffers[table] ??= this.spareBuffers.pop() ?? new RowBuffer();
      this.encodeRow(this.buffers[table], columns, rows, start, at);
    }
  }

  isFull(table: number): boolean {
    return this.buffers[table] !== null;
  }

  take(table: number): Block | null {
    const buffer = this.buffers[table];
    if (!buffer) return null;
    this.buffers[table] = null;
    if (this.spareBuffers.length < MAX_SPARE_BUFFERS) this.spareBuffers.push(buffer);
    return { bytes: buffer.take(), caveats: noCaveats() };
  }
}
