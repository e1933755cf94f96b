// Rows to the bytes of a Parquet file. hyparquet-writer gives the footer, page headers, run lengths and Snappy.
// Its own way from rows to pages would hold a whole row group as objects; here they are compressed as they come.

import { ByteWriter } from "hyparquet-writer/src/bytewriter.js";
import { ParquetWriter } from "hyparquet-writer/src/parquet-writer.js";
import type { Column } from "../columns.js";
import { Chunk } from "./chunk.js";
import { Shredder } from "./shred.js";

const MEGABYTE = 2 ** 20;
/** Rows wait until they weigh this much, and then become one page of each leaf. */
const PAGES_WEIGHT = MEGABYTE / 2;
const PAGE_WEIGHT_A_LEAF = 8192;
/** A row group ends at the first of these. The last two are for readers, who work a group at a time. */
const GROUP_WEIGHT = 24 * MEGABYTE;
const GROUP_PLAIN_SIZE = 128 * MEGABYTE;
const GROUP_ROWS = 500_000;

export class ParquetEncoder {
  /** Then it is time to `take`. */
  isFull = false;
  private readonly shredder: Shredder;
  private readonly pagesWeight: number;
  private readonly file = new ByteWriter();
  private readonly body = new ByteWriter();
  private readonly footer: ParquetWriter;
  private chunks: Chunk[];
  private groupRows = 0;
  private waitingRows = 0;
  private waitingWeight = 0;

  constructor(columns: readonly Column[]) {
    this.shredder = new Shredder(columns);
    const { schema, leaves } = this.shredder;
    this.pagesWeight = Math.min(GROUP_WEIGHT, Math.max(PAGES_WEIGHT, leaves.length * PAGE_WEIGHT_A_LEAF));
    this.footer = new ParquetWriter({ writer: this.file, schema, createdBy: "xml-node-stream" });
    this.chunks = leaves.map((leaf) => new Chunk(leaf));
  }

  /** If it throws, nothing of the row is kept, and others can still be added. */
  add(row: unknown): void {
    try {
      this.waitingWeight += this.shredder.shred(row);
    } catch (error) {
      for (const { page } of this.shredder.leaves) page.keepRows(this.waitingRows);
      throw error;
    }
    this.waitingRows++;
    if (this.waitingWeight >= this.pagesWeight) this.endPages();
  }

  /** Throws what `add` would, and keeps nothing. */
  check(row: unknown): void {
    try {
      this.shredder.shred(row);
    } finally {
      for (const { page } of this.shredder.leaves) page.keepRows(this.waitingRows);
    }
  }

  /** Ends the row group, and gives the file's next bytes. */
  take(): Uint8Array {
    this.endGroup();
    return this.drain();
  }

  /** The rest of the file. */
  finish(): Uint8Array {
    this.endGroup();
    this.footer.finish();
    return this.drain();
  }

  private endPages(): void {
    let weight = 0;
    let plainSize = 0;
    for (const chunk of this.chunks) {
      chunk.addPage(this.body);
      weight += chunk.weight;
      plainSize += chunk.plainSize;
    }
    this.groupRows += this.waitingRows;
    this.waitingRows = 0;
    this.waitingWeight = 0;
    this.isFull = weight >= GROUP_WEIGHT || plainSize >= GROUP_PLAIN_SIZE || this.groupRows >= GROUP_ROWS;
  }

  private endGroup(): void {
    if (this.waitingRows > 0) this.endPages();
    if (this.groupRows === 0) return;
    const { chunks, file, footer } = this;
    const start = file.offset;
    file.ensure(chunks.reduce((sum, { weight }) => sum + weight, 0));
    const columns = chunks.map((chunk) => chunk.writeTo(file));
    footer.row_groups.push({
      columns,
      num_rows: BigInt(this.groupRows),
      total_byte_size: BigInt(chunks.reduce((sum, { plainSize }) => sum + plainSize, 0)),
      total_compressed_size: BigInt(file.offset - start),
    });
    footer.num_rows += BigInt(this.groupRows);
    this.chunks = this.shredder.leaves.map((leaf) => new Chunk(leaf));
    this.groupRows = 0;
    this.isFull = false;
  }

  /** The bytes become the caller's, and the writer goes on in new memory. */
  private drain(): Uint8Array {
    const bytes = this.file.getBytes();
    Object.assign(this.file, new ByteWriter(), { offset: this.file.offset });
    return bytes;
  }
}

/** For rows of the mapping that has these columns. */
export const parquetEncoder = (columns: readonly Column[]): ParquetEncoder => new ParquetEncoder(columns);
