import { RowBuffer } from "../rows/buffer.js";

/** The blocks of any tables that wait to be written, in one piece of memory that is used again. */
export class Batch {
  private readonly buffer = new RowBuffer();
  private readonly blocks: { table: number; start: number; end: number }[] = [];

  get length(): number {
    return this.buffer.length;
  }

  add(table: number, bytes: Uint8Array): void {
    if (bytes.length === 0) return;
    const start = this.buffer.length;
    this.buffer.addBytes(bytes);
    this.blocks.push({ table, start, end: this.buffer.length });
  }

  /** Each table's blocks. They are views, until more is added. */
  take(): Map<number, Buffer[]> {
    const bytes = this.buffer.take() as Buffer;
    const byTable = new Map<number, Buffer[]>();
    for (const { table, start, end } of this.blocks.splice(0)) {
      if (!byTable.has(table)) byTable.set(table, []);
      byTable.get(table)?.push(bytes.subarray(start, end));
    }
    return byTable;
  }
}
